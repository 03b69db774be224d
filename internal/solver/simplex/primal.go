package simplex

import (
	"context"
	"math"
	"slices"
)

// primal runs the primal simplex method. It widens bounds where that keeps the
// point feasible, and restores them at the end.
func (s *search) primal(ctx context.Context) error {
	lower, upper := slices.Clone(s.lower), slices.Clone(s.upper)
	err := s.iterate(ctx, s.primalStep, func() {
		for _, k := range s.basic {
			if s.violation(k) > 0 {
				s.widen(k, 0)
			}
		}
	})
	s.lower, s.upper = lower, upper
	for k := range s.x {
		s.x[k] = s.clamp(k)
	}
	return err
}

// widen moves the bounds of variable k so that its value has at least this much room.
func (s *search) widen(k int, room float64) {
	s.lower[k], s.upper[k] = min(s.lower[k], s.x[k]-room), max(s.upper[k], s.x[k]+room)
}

func (s *search) primalStep() (outcome, error) {
	if s.shouldPerturb() {
		for _, k := range s.basic {
			s.widen(k, s.perturbation(s.xTolerance[k]))
		}
	}
	entering, found := s.price()
	if !found {
		return ended, nil
	}
	s.loadColumn(entering)
	direction := -sign(s.d[entering])
	target := s.boundToward(entering, direction)
	reach := math.Abs(target - s.x[entering])
	stop, blocked := harris(s.primalBlockers(direction, simplexPivot), reach, s.isStalled())
	if !blocked {
		if math.IsInf(reach, 0) {
			return ended, errUnbounded
		}
		s.moveTo(entering, target)
		s.count(blocker{distance: reach})
		return taken, nil
	}

	leaving := stop.variable
	if s.loadRow(leaving); !s.pivotIsSound(entering, leaving) {
		return doubted, nil
	}
	pivot := s.row[entering]
	weight := s.weights[entering] / (pivot * pivot)
	for k, entry := range s.row {
		if entry != 0 {
			s.weights[k] = max(s.weights[k], entry*entry*weight)
		}
	}
	s.weights[leaving] = max(weight, 1)

	s.widen(leaving, 0) // it may be just outside, and a step must not go backward
	s.moveDual(s.d[entering] / pivot)
	s.moveUntil(entering, direction, stop)
	s.count(stop)
	return taken, nil
}

// moveTo takes variable k, whose column is loaded, to a value.
func (b *Basis) moveTo(k int, value float64) {
	b.movePrimal(k, value-b.x[k])
	b.x[k] = value
}

// moveUntil moves variable k, whose column is loaded, until it meets the blocker, and takes its place.
func (b *Basis) moveUntil(k int, direction float64, stop blocker) {
	leaving := stop.variable
	b.movePrimal(k, direction*stop.step())
	b.x[leaving] = b.boundToward(leaving, -direction*b.column[b.position[leaving]])
	b.exchange(k, leaving)
}
