package engine

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A mask is a cost so large that its variable can only sit on a bound. Left in,
// it would set the unit of every multiplier. So the variable is fixed there and
// the cost taken out; the solution stands if the rest of the problem then pulls
// on the variable by much less than that cost.
const (
	// A variable that smoothing or a separable term holds off its bound by less
	// than this share of an ordinary size is on it.
	onBound = 1e-9
	// mostResisted is the share of a far cost that other forces may amount to.
	mostResisted = 0.5
)

// farCost returns the equilibrated size from which a cost is far, in a lane.
func (p *program) farCost(lane int) float64 { return outlying * max(1, p.ordinaryDual[lane]) }

// isFarCost reports whether the cost of variable j exceeds a size, in a lane, and presses it on a bound.
func (p *program) isFarCost(j, lane int, size float64) bool {
	gain, towards := p.data.x[j*p.width+lane], hasLower
	if gain > 0 {
		towards = hasUpper
	}
	return math.Abs(gain)*p.scale.x[j*p.width+lane] > size && p.kinds[j]&(towards|isEquality) != 0
}

func (p *program) hasFarCost(lane int, size float64) bool {
	for j := 0; j < p.n && p.dualUnit[lane] > size; j++ {
		if p.isFarCost(j, lane, size) {
			return true
		}
	}
	return false
}

// holdsOnBound reports whether the far cost of variable j outweighs what would keep it inside its limits.
func (p *program) holdsOnBound(j int, smoothing float64) bool {
	gain, near := p.data.x[j], onBound*min(1, p.ordinaryPrimal[0]*p.scale.x[j])
	push := smoothing / near
	if p.phi != nil && p.from[j] < p.to[j] {
		bound := p.from[j]
		if gain > 0 {
			bound = p.to[j]
		}
		_, slope, _ := p.term(j, bound-math.Copysign(near, gain))
		push += math.Abs(slope)
	}
	return push <= mostResisted*math.Abs(gain)
}

// solveWithoutFarCosts leaves the instance optimal, or as it was and without a
// status. Where a large cost has to be paid, it tries again with only larger ones.
func (s *Solver) solveWithoutFarCosts(ctx context.Context) error {
	p := &s.program
	for size := p.farCost(0); s.Status(0) == "" && p.hasFarCost(0, size); {
		least, err := s.solveWithoutCostsAbove(ctx, size)
		if err != nil {
			return err
		}
		size = least * outlying
	}
	return nil
}

// solveWithoutCostsAbove makes one such try, and returns the least cost that it took out.
func (s *Solver) solveWithoutCostsAbove(ctx context.Context, size float64) (least float64, err error) {
	p, out := &s.program, &s.outcomes[0]
	least = math.Inf(1)
	tmp := p.borrow()
	defer tmp.release()
	given, pinned := p.state(tmp), p.state(tmp)
	for j, gain := range given.gain {
		if p.isFarCost(j, 0, size) && p.holdsOnBound(j, s.settings.Smoothing) {
			pinned.pin(j, gain)
			pinned.gain[j], least = 0, min(least, math.Abs(gain)*p.scale.x[j])
		}
	}
	if math.IsInf(least, 1) {
		return least, nil
	}
	s.restate(pinned)
	if err := s.solveAlone(ctx); err != nil {
		return least, err
	}
	if out.status != problem.Optimal || !s.putBack(given, pinned) {
		s.restate(given)
	}
	return least, nil
}

// putBack adds the far costs to the solution, and reports whether that makes it one of the given problem.
func (s *Solver) putBack(given, pinned statement) bool {
	p, pt, out := &s.program, &s.point, &s.outcomes[0]
	entries, z := p.group(fixedVariables, pt.z)
	for k, j := range entries {
		gain := given.gain[j]
		if gain == pinned.gain[j] {
			continue
		}
		if z[k]/gain < -mostResisted && given.lower[j] < given.upper[j] {
			return false
		}
		z[k], p.data.x[j], pt.x[j] = z[k]+gain, gain, pinned.lower[j]
		if given.lower[j] < given.upper[j] {
			pt.x[j] -= s.settings.Smoothing / z[k]
		}
		out.objective -= gain * pt.x[j]
	}
	return true
}
