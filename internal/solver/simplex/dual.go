package simplex

import (
	"context"
	"math"
	"slices"
)

// dual runs the dual simplex method. It shifts costs where that keeps the
// reduced costs feasible, and restores them at the end.
func (s *search) dual(ctx context.Context) error {
	cost := slices.Clone(s.cost)
	err := s.iterate(ctx, s.dualStep, func() {
		for k, d := range s.d {
			if s.gain(k) > 0 {
				s.shiftCost(k, -d)
			}
		}
	})
	s.cost = cost
	return err
}

// shiftCost changes the cost of the non-basic variable k.
func (s *search) shiftCost(k int, shift float64) {
	s.cost[k] += shift
	s.d[k] += shift
}

// perturbCosts presses each non-basic variable a little harder on its bound.
func (s *search) perturbCosts() {
	for k, tolerance := range s.dTolerance {
		switch {
		case s.IsBasic(k) || s.canRise(k) == s.canFall(k):
		case s.canRise(k):
			s.shiftCost(k, s.perturbation(tolerance))
		default:
			s.shiftCost(k, -s.perturbation(tolerance))
		}
	}
}

func (s *search) dualStep() (outcome, error) {
	if s.shouldPerturb() {
		s.perturbCosts()
	}
	leaving, found := s.mostViolated()
	if !found {
		return ended, nil
	}
	s.loadRow(leaving)
	target := s.clamp(leaving)
	excess := s.x[leaving] - target
	stop, blocked := harris(s.dualBlockers(sign(excess), simplexPivot), math.Inf(1), s.isStalled())
	if !blocked {
		return ended, errInfeasible
	}

	entering := stop.variable
	if s.loadColumn(entering); !s.pivotIsSound(entering, leaving) {
		return doubted, nil
	}
	pivot := s.column[s.position[leaving]]
	if s.steepest {
		s.updateEdges(entering, leaving)
	} else {
		s.estimateEdges(entering, leaving)
	}

	if stop.distance < 0 { // its sign is just wrong, and a step must not go backward
		s.shiftCost(entering, -s.d[entering])
	}
	s.moveDual(sign(excess) * stop.step())
	s.movePrimal(entering, excess/pivot)
	s.x[leaving] = target
	s.exchange(entering, leaving)
	s.count(stop)
	return taken, nil
}
