package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

const (
	// maxRefinements bounds the directions that one refinement keeps.
	maxRefinements = 12
	// nullResponse is the singular value, in units, below which the system is
	// taken not to respond to a move: the residual is then outside its range.
	nullResponse = 1e-13
)

// refiner removes the error of regularisation and rounding from a solution. It
// is iterative refinement with the generalised conjugate residual method on
// top, which converges even along the few directions that ρ and δ dominate.
type refiner struct {
	metric stacked // weights of the residual's norm
}

func (r *refiner) layOut(s *sides, from *arena) { r.metric = s.stack(from) }

// weighResiduals sets the metric for the current Θ. A side's equation counts
// for less the looser the side, as its size then grows with Θ.
func (k *newton) weighResiduals() {
	p, m := k.program, k.refiner.metric
	ratio := p.divide(p.dualUnit, p.primalUnit)
	dense.Mul(m.z, k.theta, p.scale.z)
	dense.ScaleProduct(m.z, &ratio, m.z, p.scale.z)
	dense.Shift(m.z, &one, m.z)
	dense.Div(m.z, p.scale.z, m.z)
	ratio = p.perLane(func(k int) float64 { return ratio[k] * ratio[k] })
	dense.ScaleProduct(m.z, &ratio, m.z, m.z)
	dense.Mul(m.x, p.scale.x, p.scale.x)
}

func (r *refiner) inner(l lanewise, a, b stacked) scalar {
	return l.total(dense.WeightedDot(r.metric.all, a.all, b.all))
}

// squaredLength measures a move in the norm that is dual to the metric.
func (r *refiner) squaredLength(p *program, move stacked) scalar {
	tmp := p.borrow()
	defer tmp.release()
	weighted := tmp.like(move.all)
	dense.Div(weighted, move.all, r.metric.all)
	length := p.dot(weighted, move.all)
	return p.perLane(func(k int) float64 {
		ratio := p.dualUnit[k] / p.primalUnit[k]
		return length[k] * ratio * ratio
	})
}

// solveTwice solves the factored system for d and takes one plain step of
// refinement, which is all that a well-conditioned system needs.
func (k *newton) solveTwice(d, rhs stacked) {
	k.solve(d, rhs)
	tmp := k.program.borrow()
	defer tmp.release()
	defect, correction := tmp.stack(), tmp.stack()
	k.findDefect(defect, d, rhs)
	k.solve(correction, defect)
	dense.Add(d.all, d.all, correction.all)
}

func (k *newton) findDefect(defect, d, rhs stacked) {
	k.multiply(defect, d)
	dense.Sub(defect.all, rhs.all, defect.all)
}

// refine improves d until its residual is at most the share goal of rhs, and
// returns the lanes in which it did not get there. The metric must be current.
func (k *newton) refine(d, rhs stacked, goal float64, steps int) (failed scalar) {
	p, r, l := k.program, k.refiner, k.program.lanewise
	tmp := p.borrow()
	defer tmp.release()
	defect := tmp.stack()
	k.findDefect(defect, d, rhs)
	size, live := r.inner(l, rhs, rhs), one
	var basis [maxRefinements]conjugate
	for step := 0; ; step++ {
		left := r.inner(l, defect, defect)
		failed = l.perLane(func(k int) float64 { return indicator(!(left[k] <= goal*goal*size[k])) })
		live = l.perLane(func(k int) float64 { return live[k] * failed[k] })
		if step == steps || none(live) {
			return failed
		}
		next := &basis[step]
		next.move, next.response = tmp.stack(), tmp.stack()
		k.findConjugate(next, defect, basis[:step])
		length := r.squaredLength(p, next.move)
		live = l.perLane(func(k int) float64 {
			return live[k] * indicator(next.strength[k] > nullResponse*nullResponse*length[k])
		})
		along := l.quotient(r.inner(l, defect, next.response), next.strength, live, 1)
		dense.AddScaled(d.all, d.all, &along, next.move.all)
		against := l.times(-1, along)
		dense.AddScaled(defect.all, defect.all, &against, next.response.all)
	}
}

// conjugate is a move, the system's response to it, and the squared norm of that.
type conjugate struct {
	move, response stacked
	strength       scalar
}

// findConjugate solves for the defect, and makes the response of the next move orthogonal to the earlier ones.
func (k *newton) findConjugate(next *conjugate, defect stacked, earlier []conjugate) {
	r, l := k.refiner, k.program.lanewise
	k.solve(next.move, defect)
	k.multiply(next.response, next.move)
	for i := range earlier {
		c := &earlier[i]
		overlap := l.quotient(r.inner(l, next.response, c.response), c.strength, one, -1)
		dense.AddScaled(next.response.all, next.response.all, &overlap, c.response.all)
		dense.AddScaled(next.move.all, next.move.all, &overlap, c.move.all)
	}
	next.strength = r.inner(l, next.response, next.response)
}
