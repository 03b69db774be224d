package sensitivity

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/linalg/lu"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/internal/solver/simplex"
	"github.com/optlayer/optlayer/ipm"
)

// quadratic is what an Analysis keeps of a quadratic program. Its degeneracy is
// a matter of linear programs on the cone of directions in which the optimum can move.
type quadratic struct {
	solver *ipm.Solver
	// hessian holds the columns of Q + Qᵀ.
	hessian [][]lu.Entry
	// lower and upper bound the cone: each is 0 at an active side and otherwise infinite.
	lower, upper []float64
	// priceError is how far each multiplier may be off.
	priceError []float64
	// These are found when they are first needed.
	diagnosed, smooth bool
	linearised, flat  *simplex.Basis
}

// symmetricColumns returns the columns of Q + Qᵀ, or nil if that is zero.
func symmetricColumns(q mat.Matrix) (columns [][]lu.Entry) {
	sums := make([]map[int]float64, problem.Rows(q))
	for j := range sums {
		sums[j] = map[int]float64{}
	}
	problem.EachEntry(q, func(i, j int, value float64) {
		sums[j][i] += value
		sums[i][j] += value
	})
	for j, sum := range sums {
		for _, i := range slices.Sorted(maps.Keys(sum)) {
			if sum[i] == 0 {
				continue
			}
			if columns == nil {
				columns = make([][]lu.Entry, len(sums))
			}
			columns[j] = append(columns[j], lu.Entry{Index: i, Value: sum[i]})
		}
	}
	return columns
}

const (
	// touching is the distance from a side, relative to the terms of the
	// constraint, within which the variable is put on it.
	touching = 1e-9
	// nearly is the same for a side to be active though it has no multiplier. Nothing
	// then holds the variable to it, so the solver's error there is well above its tolerance.
	nearly = 1e-6
	// solved is the relative accuracy that the solver promises by default.
	solved = 1e-8
	// weakRatio bounds a relative slack over its relative multiplier at an active side.
	// At a weakly active one, an interior point has both near the square root of
	// the tolerance, so that comparing them evenly would be a toss-up.
	weakRatio = 100
)

// findActive decides which sides are active, and clears the multipliers of the others.
func (a *Analysis) findActive() {
	x, d, n := a.point.X, a.point.D, len(a.columns)
	// A row's size turns the units of the columns into its own.
	sizes, terms := a.merge(slices.Repeat([]float64{1}, n), nil, nil), a.merge(nil, nil, nil)
	for j, column := range a.lp.Columns {
		terms[j] = math.Abs(x[j])
		for _, e := range column {
			k := a.logical(e.Index)
			sizes[k], terms[k] = max(sizes[k], math.Abs(e.Value)), terms[k]+math.Abs(e.Value*x[j])
		}
	}
	xSize, dSize := max(1, floats.Norm(x[:n], math.Inf(1))), max(1, floats.Norm(a.lp.Cost, math.Inf(1)))
	for k := range d {
		dSize = max(dSize, math.Abs(d[k])*sizes[k])
	}
	// limit returns the cone's bound on the side, ±1, of variable k.
	limit := func(k, side int, bound float64) float64 {
		slack, pressure := float64(side)*(bound-x[k]), -float64(side)*d[k]
		switch {
		case a.lp.Lower[k] == a.lp.Upper[k] || slack <= touching*(terms[k]+sizes[k]):
			x[k] = bound
			return 0
		case slack <= nearly*terms[k] || slack*dSize < weakRatio*pressure*xSize*sizes[k]*sizes[k]:
			return 0
		case pressure > 0:
			d[k] = 0
		}
		return math.Inf(side)
	}
	for k := range x {
		if math.Abs(d[k])*sizes[k] <= cancellation*dSize {
			d[k] = 0
		}
		a.curved.priceError = append(a.curved.priceError, solved*dSize/cmp.Or(sizes[k], 1))
		a.curved.lower = append(a.curved.lower, limit(k, -1, a.lp.Lower[k]))
		a.curved.upper = append(a.curved.upper, limit(k, +1, a.lp.Upper[k]))
	}
}

// cone returns the linear program on the cone, without costs.
func (a *Analysis) cone() *simplex.Problem {
	return &simplex.Problem{
		Columns: slices.Clone(a.lp.Columns), Cost: make([]float64, len(a.columns)),
		Lower: slices.Clone(a.curved.lower), Upper: slices.Clone(a.curved.upper),
	}
}

// pricing returns a basis with the model's prices. For a quadratic program it is
// that of the cone under the objective's gradient, which has the same set of multipliers.
func (a *Analysis) pricing(ctx context.Context) (basis *simplex.Basis, err error) {
	if basis = cmp.Or(a.basis, a.curved.linearised); basis != nil {
		return basis, nil
	}
	// Qx + c itself would be off by the solver's tolerance, and the cone then unbounded.
	p := a.cone()
	for j, column := range p.Columns {
		p.Cost[j] = a.point.D[j]
		for _, e := range column {
			p.Cost[j] += e.Value * a.point.D[a.logical(e.Index)]
		}
	}
	a.curved.linearised, err = simplex.Crossover(ctx, p, simplex.Point{X: make([]float64, len(p.Lower)), D: a.point.D})
	return a.curved.linearised, err
}

// face returns a basis whose optimum is unique if the model's is. For a quadratic
// program it is that of the cone's directions which have neither slope nor curvature.
func (a *Analysis) face(ctx context.Context) (basis *simplex.Basis, err error) {
	if basis = cmp.Or(a.basis, a.curved.flat); basis != nil {
		return basis, nil
	}
	p := a.cone()
	for k, d := range a.point.D {
		if d != 0 {
			p.Lower[k], p.Upper[k] = 0, 0
		}
	}
	for j, column := range a.curved.hessian {
		p.Columns[j] = slices.Clone(p.Columns[j])
		for _, e := range column {
			p.Columns[j] = append(p.Columns[j], lu.Entry{Index: len(a.rows) + e.Index, Value: e.Value})
		}
		p.Lower, p.Upper = append(p.Lower, 0), append(p.Upper, 0)
	}
	origin := make([]float64, len(p.Lower))
	a.curved.flat, err = simplex.Crossover(ctx, p, simplex.Point{X: origin, D: origin})
	return a.curved.flat, err
}

// isStrict reports whether each active inequality is met exactly and has a price.
func (a *Analysis) isStrict() bool {
	for k, x := range a.point.X {
		lower, upper := a.curved.lower[k], a.curved.upper[k]
		if (lower == 0) != (upper == 0) && (a.point.D[k] == 0 || x != a.lp.Lower[k] && x != a.lp.Upper[k]) {
			return false
		}
	}
	return true
}

// isSmooth reports whether the model is a quadratic program whose optimum is
// differentiable. Most are, and they need no cone: their plan and prices are unique.
func (a *Analysis) isSmooth(ctx context.Context) (bool, error) {
	q := &a.curved
	if !a.Linear() && !q.diagnosed {
		degeneracy, err := diff.Diagnose(ctx, q.solver)
		if err != nil {
			return false, err
		}
		q.diagnosed, q.smooth = true, degeneracy == diff.Degeneracy{} && a.isStrict()
	}
	return q.smooth, ctx.Err()
}
