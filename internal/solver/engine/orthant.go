package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// orthant is what a step needs of the set that s and z lie in. Here each
// pair is alone, so Θ is diagonal. A cone whose scaling is a block would answer
// the same calls on its own sides. Every vector is on the pairs.
type orthant struct {
	inverseS, inverseZ []float64
	storage            [2][]float64
}

func (o *orthant) layOut(s *sides, from *arena) {
	o.storage = [2][]float64{s.onSides(from), s.onSides(from)}
}

// linearise sets theta, which is on all sides, to s/z.
func (o *orthant) linearise(theta []float64, pt *point) {
	o.inverseS, o.inverseZ = pt.pairs(o.storage[0]), pt.pairs(o.storage[1])
	dense.Reciprocal(o.inverseS, pt.pairs(pt.slack))
	dense.Reciprocal(o.inverseZ, pt.pairs(pt.z))
	clear(theta[:pt.firstPair])
	dense.Mul(pt.pairs(theta), pt.pairs(pt.slack), o.inverseZ)
}

// aimAt sets the shift that takes every product to the goal, to first order.
func (o *orthant) aimAt(shift []float64, goal *scalar, pt *point) {
	dense.ScaleSub(shift, goal, o.inverseZ, pt.pairs(pt.slack))
}

// aimAllowingFor is like aimAt, but adds a multiple of the second-order term of
// d to the goal, and lets no goal fall below least.
func (o *orthant) aimAllowingFor(shift []float64, goal, multiple, least *scalar, d *direction, pt *point) {
	dense.SecondOrder(shift, least, goal, multiple, pt.pairs(d.slack), pt.pairs(d.z), o.inverseZ, pt.pairs(pt.slack))
}

// complete finds the slacks of d from its multipliers, and how far it can go.
func (o *orthant) complete(d *direction, l lanewise, shift, theta []float64, pt *point) {
	ds, dz := pt.pairs(d.slack), pt.pairs(d.z)
	dense.SubMul(ds, shift, theta, dz)
	d.primal, d.dual = reach(l, ds, o.inverseS), reach(l, dz, o.inverseZ)
}

// reach returns how far a positive vector, given by its inverse, can move before an entry is zero.
func reach(l lanewise, move, inverse []float64) scalar {
	fall := l.least(dense.MinProduct(move, inverse))
	return l.perLane(func(k int) float64 { return 1 / math.Abs(fall[k]) })
}

// guessActive marks, in the given lanes of pt, the sides whose slack the step d
// shrank by a larger factor than their multiplier. This is Tapia's indicator;
// unlike comparing s with z, it does not depend on their units.
func (o *orthant) guessActive(pt *point, p *program, d *direction, lanes scalar) {
	dense.BlendLessProduct(p.inequalities(pt.active), &lanes, p.inequalities(d.slack), o.inverseS, p.inequalities(d.z), o.inverseZ)
}

// doubt returns how far the step d leaves some side from showing whether it is active.
// Near a solution, either the slack or the multiplier of each hardly changes.
func (o *orthant) doubt(p *program, d *direction) scalar {
	return p.largest(dense.MaxLesserProduct(p.inequalities(d.slack), o.inverseS, p.inequalities(d.z), o.inverseZ))
}

// shiftOutliers adds to the shift what would make every s∘z acceptable after steps of the given lengths along d.
func (o *orthant) shiftOutliers(shift []float64, p *program, pt *point, d *direction, primal, dual, target scalar) {
	tmp := p.borrow()
	defer tmp.release()
	products, change, ceiling := tmp.like(shift), tmp.like(shift), tmp.like(shift)
	dense.AddScaled(products, pt.pairs(pt.slack), &primal, pt.pairs(d.slack))
	dense.AddScaled(change, pt.pairs(pt.z), &dual, pt.pairs(d.z))
	dense.Mul(products, products, change)

	low, high, deepest := p.times(1.0/outlier, target), p.times(outlier, target), p.times(-outlier, target)
	dense.Fill(ceiling, &high)
	dense.AtLeast(change, &low, products)
	dense.Min(change, change, ceiling)
	dense.Sub(change, change, products)
	// A very large product blocks no step, and must not dominate the correction.
	dense.AtLeast(change, &deepest, change)
	dense.MulAdd(shift, change, o.inverseZ, shift)
}
