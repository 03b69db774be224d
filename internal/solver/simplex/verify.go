package simplex

import (
	"fmt"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/lu"
)

// verifyTolerance bounds the residual of each equation, relative to 1 plus the
// sizes of its terms. It is a tenth of what the interior-point method promises.
const verifyTolerance = 1e-9

// verify checks, on the caller's unscaled data and without the factor, that the
// settled basis is optimal. Only the equations get a tolerance: the bounds,
// the signs and complementarity must hold exactly.
func (b *Basis) verify(p *Problem) error {
	point := b.Point()
	for k, x := range point.X {
		d, rises, falls := point.D[k], x < p.Upper[k], x > p.Lower[k]
		switch {
		case !(p.Lower[k] <= x && x <= p.Upper[k]):
			return fmt.Errorf("%s is outside its bounds", b.describe(k))
		case d < 0 && rises || d > 0 && falls || d != 0 && b.IsBasic(k):
			return fmt.Errorf("%s has a price that it should not have", b.describe(k))
		case b.needsPrimalPush(k) && !b.isFree(k):
			return fmt.Errorf("%s is neither basic nor at a bound", b.describe(k))
		}
	}
	for i, row := range lu.Transpose(p.Columns, b.m) {
		if err := b.checkEquation(b.n+i, -point.X[b.n+i], row, point.X); err != nil {
			return err
		}
	}
	for j, column := range p.Columns {
		if err := b.checkEquation(j, point.D[j]-p.Cost[j], column, point.D[b.n:]); err != nil {
			return err
		}
	}
	return nil
}

func (b *Basis) checkEquation(k int, start float64, entries []lu.Entry, v []float64) error {
	residual, size := accurateDot(start, entries, v)
	if relative := math.Abs(residual) / (1 + size); !(relative <= verifyTolerance) {
		return fmt.Errorf("%s has a relative residual of %.1e, expected at most %.0e", b.describe(k), relative, verifyTolerance)
	}
	return nil
}

func (b *Basis) describe(k int) string {
	if k < b.n {
		return fmt.Sprintf("column %d", k)
	}
	return fmt.Sprintf("row %d", k-b.n)
}
