package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// maxRefinements bounds the directions that one refinement keeps.
	maxRefinements = 12
	// maxRounds bounds the times that it starts afresh.
	maxRounds = 4
	// nullResponse is as small a singular value as rounding lets a refinement use safely.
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
	dense.Damped(m.z, &k.ratio, k.theta, p.scale.z)
	dense.Mul(m.z, m.z, m.z)
	dense.Mul(m.x, p.scale.x, p.scale.x)
}

func (r *refiner) inner(l lanewise, a, b stacked) scalar {
	return l.total(dense.WeightedDot(r.metric.all, a.all, b.all))
}

// squaredLength measures a move in the norm that is dual to the metric.
func (k *newton) squaredLength(move stacked) scalar {
	p, ratio := k.program, &k.ratio
	tmp := p.borrow()
	defer tmp.release()
	weighted := tmp.like(move.all)
	dense.Div(weighted, move.all, k.refiner.metric.all)
	length := p.dot(weighted, move.all)
	return p.perLane(func(k int) float64 { return length[k] * ratio[k] * ratio[k] })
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

// refinement says how far to refine.
type refinement struct {
	goal  float64 // the residual's share of the right-hand side
	steps int
	// null is the singular value, in units, below which the system is taken not
	// to respond to a move: the residual is then outside its range.
	null float64
}

// refine improves d as a solution for rhs. The metric must be current.
func (k *newton) refine(d, rhs stacked, how refinement) {
	tmp := k.program.borrow()
	defer tmp.release()
	defect := tmp.stack()
	k.findDefect(defect, d, rhs)
	k.removeDefect(d, defect, k.squaredNorm(rhs), one, how)
}

// removeDefect improves the live lanes of d and their defect, for a right-hand side of the given squared norm.
func (k *newton) removeDefect(d, defect stacked, size, live scalar, how refinement) {
	l := k.program.lanewise
	tmp := k.program.borrow()
	defer tmp.release()
	var basis [maxRefinements]conjugate
	for step := range how.steps {
		left := k.squaredNorm(defect)
		if live = l.perLane(func(k int) float64 { return live[k] * indicator(!(left[k] <= how.goal*how.goal*size[k])) }); none(live) {
			return
		}
		next := &basis[step]
		next.move, next.response = tmp.stack(), tmp.stack()
		k.findConjugate(next, defect, basis[:step])
		length := k.squaredLength(next.move)
		live = l.perLane(func(k int) float64 { return live[k] * indicator(next.strength[k] > how.null*how.null*length[k]) })
		along := l.quotient(k.refiner.inner(l, defect, next.response), next.strength, live, 1)
		dense.AddScaled(d.all, d.all, &along, next.move.all)
		against := l.times(-1, along)
		dense.AddScaled(defect.all, defect.all, &against, next.response.all)
	}
}

// converge solves for the given lanes of d, and returns their residuals as
// shares of rhs. A solution within enough needs no refinement. Any other is
// refined in rounds, each judged by its true residual, while that halves.
func (k *newton) converge(d, rhs stacked, lanes, enough scalar, how refinement) (share scalar) {
	l := k.program.lanewise
	tmp := k.program.borrow()
	defer tmp.release()
	trial, defect, size := tmp.stack(), tmp.stack(), k.squaredNorm(rhs)
	k.solveTwice(trial, rhs)
	for round := 0; ; round++ {
		k.findDefect(defect, trial, rhs)
		left, last := k.squaredNorm(defect), share
		now := l.perLane(func(k int) float64 { return math.Sqrt(left[k] / max(size[k], math.SmallestNonzeroFloat64)) })
		better := l.perLane(func(k int) float64 { return lanes[k] * indicator(round == 0 || now[k] < last[k]) })
		dense.Blend(d.all, &better, trial.all)
		share = l.choose(better, now, last)
		lanes = l.perLane(func(k int) float64 {
			return lanes[k] * indicator(now[k] > enough[k] && (round == 0 || now[k] < last[k]/2))
		})
		if none(lanes) || round == maxRounds {
			return share
		}
		k.removeDefect(trial, defect, size, lanes, how)
		enough = dense.Splat(how.goal)
	}
}

func (k *newton) squaredNorm(v stacked) scalar { return k.refiner.inner(k.program.lanewise, v, v) }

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
