package simplex

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/linalg/lu"
)

const nonbasic = -1

// Basis is a basis of a linear program, with its point. The exported methods
// need it to be optimal and leave it as it is. They share scratch space, so
// they must not run at the same time.
type Basis struct {
	*matrix
	cost, lower, upper []float64

	basic    []int // the variable at each position
	position []int // of each variable, or nonbasic
	factor   *lu.LU

	x, d []float64
	// xTolerance and dTolerance say what counts as zero in each entry of x and d.
	xTolerance, dTolerance []float64

	edges []float64 // by variable, once measureEdges has been called

	*scratch
}

type scratch struct {
	column     []float64 // of the tableau B⁻¹[A −I], by position
	row        []float64 // of the tableau, by variable
	inverseRow []float64
	blockers   []blocker
}

// newBasis scales the problem. It has yet to be given basic variables and a point.
func newBasis(p *Problem) *Basis {
	a := newMatrix(p)
	vector := func() []float64 { return make([]float64, a.n+a.m) }
	b := &Basis{
		matrix: a, cost: vector(), lower: vector(), upper: vector(), position: make([]int, a.n+a.m),
		x: vector(), d: vector(), xTolerance: vector(), dTolerance: vector(),
		scratch: &scratch{column: make([]float64, a.m), row: vector(), inverseRow: make([]float64, a.m)},
	}
	copy(b.cost, p.Cost)
	for k, unit := range a.unit {
		b.cost[k], b.lower[k], b.upper[k] = b.cost[k]*unit, p.Lower[k]/unit, p.Upper[k]/unit
	}
	return b
}

func (b *Basis) clone() *Basis {
	c := *b
	c.edges = nil // a copy is made to be pivoted
	for _, v := range []*[]float64{&c.cost, &c.lower, &c.upper, &c.x, &c.d, &c.xTolerance, &c.dTolerance} {
		*v = slices.Clone(*v)
	}
	c.basic, c.position, c.factor = slices.Clone(b.basic), slices.Clone(b.position), b.factor.Clone()
	c.factor.Vectorise = true // a copy's basis is never reported, so rounding may decide its ties
	return &c
}

// Point returns the vertex and its reduced costs.
func (b *Basis) Point() Point { return b.unscale(b.x, b.d) }

// IsBasic reports whether variable k is in the basis.
func (b *Basis) IsBasic(k int) bool { return b.position[k] != nonbasic }

func (b *Basis) canRise(k int) bool  { return b.x[k] < b.upper[k] }
func (b *Basis) canFall(k int) bool  { return b.x[k] > b.lower[k] }
func (b *Basis) isInside(k int) bool { return b.canRise(k) && b.canFall(k) }

func (b *Basis) isFree(k int) bool { return math.IsInf(b.lower[k], 0) && math.IsInf(b.upper[k], 0) }

// clamp returns the point within the bounds of variable k that is nearest to its value.
func (b *Basis) clamp(k int) float64 {
	if b.x[k] < b.lower[k] {
		return b.lower[k]
	}
	if b.x[k] > b.upper[k] {
		return b.upper[k]
	}
	return b.x[k]
}

// nearestBound is infinite for a free variable.
func (b *Basis) nearestBound(k int) float64 {
	if b.x[k]-b.lower[k] <= b.upper[k]-b.x[k] {
		return b.lower[k]
	}
	return b.upper[k]
}

// boundToward returns the bound that variable k meets if it moves with the sign of direction.
func (b *Basis) boundToward(k int, direction float64) float64 {
	if direction > 0 {
		return b.upper[k]
	}
	return b.lower[k]
}

// violation returns how far variable k is outside its bounds, or 0 within the tolerance.
func (b *Basis) violation(k int) float64 {
	if excess := math.Abs(b.x[k] - b.clamp(k)); excess > b.xTolerance[k] {
		return excess
	}
	return 0
}

// gain returns the rate at which moving variable k lowers the objective, or 0 within the tolerance.
func (b *Basis) gain(k int) float64 {
	if d := b.d[k]; d < -b.dTolerance[k] && b.canRise(k) || d > b.dTolerance[k] && b.canFall(k) {
		return math.Abs(d)
	}
	return 0
}

// choose makes a basis of as many of the candidates as are independent to the
// tolerance, and of logicals for the rest. No value changes.
func (b *Basis) choose(ctx context.Context, candidates []int, tolerance float64) error {
	columns := make([][]lu.Entry, len(candidates))
	for at, k := range candidates {
		columns[at] = b.columns[k]
	}
	factor, chosen, err := lu.Factor(ctx, b.m, columns, tolerance)
	if err != nil {
		return err
	}
	for k := range b.position {
		b.position[k] = nonbasic
	}
	factor.Vectorise = b.factor != nil && b.factor.Vectorise
	b.factor, b.basic = factor, make([]int, b.m)
	for p, at := range chosen {
		if b.basic[p] = b.n + p; at >= 0 {
			b.basic[p] = candidates[at]
		}
		b.position[b.basic[p]] = p
	}
	return nil
}

// singular is the pivot below which a column of unit size has lost too many digits to stay basic.
const singular = 1e-11

// refactor may reorder the positions, and replaces dependent columns with logicals.
func (b *Basis) refactor(ctx context.Context) error { return b.choose(ctx, b.basic, singular) }

// loadColumn computes the column of the tableau for variable k: as k rises by
// one, the basic variables fall by that.
func (b *Basis) loadColumn(k int) {
	clear(b.column)
	for _, e := range b.columns[k] {
		b.column[e.Index] = e.Value
	}
	b.factor.Solve(b.column)
}

// loadInverseRow computes the row of B⁻¹ for the basic variable k.
func (b *Basis) loadInverseRow(k int) {
	clear(b.inverseRow)
	b.inverseRow[b.position[k]] = 1
	b.factor.SolveTrans(b.inverseRow)
}

// loadRow computes the row of the tableau for the basic variable k: as its cost
// rises by one, the other reduced costs fall by that.
func (b *Basis) loadRow(k int) {
	b.loadInverseRow(k)
	b.combineRows(b.row, b.inverseRow)
	for _, other := range b.basic {
		b.row[other] = 0
	}
	b.row[k] = 1
}

// movePrimal raises variable k, whose column is loaded, by step.
func (b *Basis) movePrimal(k int, step float64) {
	for p, rate := range b.column {
		b.x[b.basic[p]] -= step * rate
	}
	b.x[k] += step
}

// moveDual takes step times the loaded row from the reduced costs.
func (b *Basis) moveDual(step float64) { floats.AddScaled(b.d, -step, b.row) }

// pivotAgreement is how closely a pivot from a row and from a column must
// agree. A larger relative difference shows that the updates have lost accuracy.
const pivotAgreement = 1e-7

// pivotIsSound compares the loaded row and column. A fresh factor is as good as can be had.
func (b *Basis) pivotIsSound(entering, leaving int) bool {
	byColumn, byRow := b.column[b.position[leaving]], b.row[entering]
	return math.Abs(byColumn-byRow) <= pivotAgreement*math.Abs(byRow) || b.factor.Updates() == 0 && byColumn*byRow > 0
}

// exchange swaps two variables, given the column of the entering one.
func (b *Basis) exchange(entering, leaving int) {
	p := b.position[leaving]
	b.factor.Update(p, b.column)
	b.basic[p], b.position[entering], b.position[leaving] = entering, p, nonbasic
	b.d[entering] = 0
}
