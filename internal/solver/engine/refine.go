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
	defect stacked // the residual that the last refinement left
	spill  stacked

	directions       int // how many of these are laid out; most solves need none
	basis            [maxRefinements]arena
	moves, responses [maxRefinements]stacked
}

func (r *refiner) layOut(in *Instance, a *arena) {
	r.metric, r.defect, r.spill = in.stack(a), in.stack(a), in.stack(a)
	r.directions = 0
}

// weighResiduals sets the metric for the current Θ. A side's equation counts
// for less the looser the side, as its size then grows with Θ.
func (s *Solver) weighResiduals() {
	m := s.metric
	ratio := s.divide(s.dualUnit, s.primalUnit)
	dense.Mul(m.z, s.theta, s.scale.z)
	dense.ScaleProduct(m.z, &ratio, m.z, s.scale.z)
	dense.Shift(m.z, &one, m.z)
	dense.Div(m.z, s.scale.z, m.z)
	ratio = s.perLane(func(k int) float64 { return ratio[k] * ratio[k] })
	dense.ScaleProduct(m.z, &ratio, m.z, m.z)
	dense.Mul(m.x, s.scale.x, s.scale.x)
}

func (s *Solver) inner(a, b stacked) scalar {
	return s.total(dense.WeightedDot(s.metric.all, a.all, b.all))
}

// squaredLength measures a move in the norm that is dual to the metric.
func (s *Solver) squaredLength(move stacked) scalar {
	dense.Div(s.spill.all, move.all, s.metric.all)
	length := s.dot(s.spill.all, move.all)
	return s.perLane(func(k int) float64 {
		ratio := s.dualUnit[k] / s.primalUnit[k]
		return length[k] * ratio * ratio
	})
}

// solveTwice solves the factored system and takes one plain step of
// refinement, which is all that a well-conditioned system needs.
func (s *Solver) solveTwice(d, rhs stacked) {
	s.solveRegularised(d, rhs)
	s.findDefect(d, rhs)
	s.solveRegularised(s.spill, s.defect)
	dense.Add(d.all, d.all, s.spill.all)
}

func (s *Solver) findDefect(d, rhs stacked) {
	s.multiply(s.defect, d)
	dense.Sub(s.defect.all, rhs.all, s.defect.all)
}

// refine improves d until its residual is at most the share goal of rhs, and
// returns the lanes in which it did not get there. The metric must be current.
func (s *Solver) refine(d, rhs stacked, goal float64, steps int) (failed scalar) {
	s.findDefect(d, rhs)
	size, live := s.inner(rhs, rhs), one
	var strength [maxRefinements]scalar
	for step := 0; ; step++ {
		left := s.inner(s.defect, s.defect)
		failed = s.perLane(func(k int) float64 { return indicator(!(left[k] <= goal*goal*size[k])) })
		live = s.perLane(func(k int) float64 { return live[k] * failed[k] })
		if step == steps || none(live) {
			return failed
		}
		move, response := s.newDirection(step, strength[:step])
		strength[step] = s.inner(response, response)
		length := s.squaredLength(move)
		live = s.perLane(func(k int) float64 {
			return live[k] * indicator(strength[step][k] > nullResponse*nullResponse*length[k])
		})
		along := s.quotient(s.inner(s.defect, response), strength[step], live, 1)
		dense.AddScaled(d.all, d.all, &along, move.all)
		against := s.times(-1, along)
		dense.AddScaled(s.defect.all, s.defect.all, &against, response.all)
	}
}

// newDirection solves for the defect, and makes the system's response to that
// move orthogonal to the earlier ones, whose squared norms are given.
func (s *Solver) newDirection(step int, strength []scalar) (move, response stacked) {
	if step == s.directions {
		a := &s.basis[step]
		a.layOut(func() { s.moves[step], s.responses[step] = s.stack(a), s.stack(a) })
		s.directions++
	}
	move, response = s.moves[step], s.responses[step]
	s.solveRegularised(move, s.defect)
	s.multiply(response, move)
	for i := range step {
		overlap := s.quotient(s.inner(response, s.responses[i]), strength[i], one, -1)
		dense.AddScaled(response.all, response.all, &overlap, s.responses[i].all)
		dense.AddScaled(move.all, move.all, &overlap, s.moves[i].all)
	}
	return move, response
}

// quotient returns sign·a/b in the given lanes, and 0 in the others.
func (s *Solver) quotient(a, b, lanes scalar, sign float64) scalar {
	return s.perLane(func(k int) float64 {
		if lanes[k] == 0 {
			return 0
		}
		return sign * a[k] / b[k]
	})
}
