package simplex

import (
	"context"
	"errors"
	"math"
)

// Segment is a stretch over which the optimal value is linear in a parameter.
// It starts where the one before ended.
type Segment struct {
	// End is the parameter's change from the start of the walk.
	End float64
	// Value is cᵀx at End, and Slope its derivative along the segment.
	Value, Slope float64
}

// sameSlope is the relative difference below which two slopes are one, computed from two bases.
const sameSlope = 1e-11

// WalkBounds follows the optimal value as both bounds of variable k move by
// change. It ends short of that if the problem turns infeasible.
func (b *Basis) WalkBounds(ctx context.Context, k int, change float64) ([]Segment, error) {
	return b.clone().walk(change, b.unit[k], func(w *Basis, direction, reach float64) (step, slope float64, err error) {
		t, err := w.boundTangent(ctx, k, direction)
		if err != nil {
			return 0, 0, err
		}
		slope = t.d[k]
		t.x[k] -= direction // now relative to its bounds
		w.adopt(t)
		w.blockers = w.blockers[:0]
		for j, rate := range t.x {
			if rate != 0 && w.x[j] != w.boundToward(j, rate) {
				w.watchValue(j, rate)
			}
		}
		first, step := nearest(w.blockers)
		if step >= reach {
			return reach, slope, nil
		}
		w.shiftBounds(k, direction*step)
		w.refresh()
		w.x[first] = w.boundToward(first, t.x[first])
		return step, slope, nil
	})
}

// WalkCost follows the optimal value as the cost of variable k moves by change.
// It ends short of that if the problem turns unbounded.
func (b *Basis) WalkCost(ctx context.Context, k int, change float64) ([]Segment, error) {
	return b.clone().walk(change, 1/b.unit[k], func(w *Basis, direction, reach float64) (step, slope float64, err error) {
		t, err := w.costTangent(ctx, k, direction)
		if err != nil {
			return 0, 0, err
		}
		w.adopt(t)
		w.x, slope = t.x, t.x[k]
		w.blockers = w.blockers[:0]
		for j, rate := range t.d {
			if rate != 0 && w.d[j] != 0 {
				w.watchReducedCost(j, rate)
			}
		}
		first, step := nearest(w.blockers)
		if step >= reach {
			return reach, slope, nil
		}
		w.cost[k] += direction * step
		w.refresh()
		w.d[first] = 0
		return step, slope, nil
	})
}

// adopt takes over the basis of a tangent problem.
func (b *Basis) adopt(t *Basis) { b.basic, b.position, b.factor = t.basic, t.position, t.factor }

// advance finds the basis that holds in a direction and, if it ends within reach, moves there.
type advance func(w *Basis, direction, reach float64) (step, slope float64, err error)

// walk is the parametric simplex method. The tangent problem resolves all ties
// at a breakpoint at once, so every step has a positive length and no basis recurs.
func (b *Basis) walk(change, unit float64, next advance) (segments []Segment, err error) {
	direction, length, done := sign(change), math.Abs(change)/unit, 0.0
	for steps := stepsPerVariable * (len(b.x) + patience); done < length; steps-- {
		value := b.objective()
		step, slope, err := next(b, direction, length-done)
		switch {
		case errors.Is(err, errInfeasible) || errors.Is(err, errUnbounded):
			return segments, nil
		case err != nil:
			return nil, err
		case steps == 0:
			return nil, errUnstable
		case step == length-done:
			done, value = length, value+direction*step*slope
		default:
			b.settle()
			done, value = done+step, b.objective()
		}
		segment := Segment{direction * done * unit, value, slope / unit}
		if last := len(segments) - 1; last >= 0 && SameSlope(segments[last].Slope, segment.Slope) {
			segments = segments[:last]
		}
		segments = append(segments, segment)
	}
	return segments, nil
}

// SameSlope reports whether two slopes differ only by rounding.
func SameSlope(a, b float64) bool { return math.Abs(a-b) <= sameSlope*math.Abs(a) }

func (b *Basis) objective() (sum float64) {
	for j, cost := range b.cost {
		sum += cost * b.x[j]
	}
	return sum
}
