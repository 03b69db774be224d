package simplex

import "math"

// Entries of the tableau up to these sizes are passed over by a ratio test.
const (
	// pushPivot is large because a push may leave small violations for the simplex
	// method to mend, while a small pivot would spoil every later push.
	pushPivot = 1e-6
	// simplexPivot is the least pivot that leaves the basis some correct digits.
	simplexPivot = 1e-9
	// rangeEntry is smaller still, because nothing is divided by it but the end of a range.
	rangeEntry = baseTolerance
)

// blocker is a variable that a step takes toward a bound, or whose reduced cost
// it takes toward the wrong sign. It arrives at the step distance/rate.
type blocker struct {
	variable                  int
	distance, rate, tolerance float64
}

func (b blocker) step() float64 { return max(b.distance, 0) / b.rate }

// reach is the step beyond which it is outside its tolerance.
func (b blocker) reach() float64 { return max(b.distance+b.tolerance, 0) / b.rate }

// significant returns the size above which an entry of v counts.
func significant(v []float64, least float64) float64 { return max(least, roundoff*largest(v)) }

// primalBlockers lists what limits movePrimal in a direction, ±1.
func (b *Basis) primalBlockers(direction, least float64) []blocker {
	b.blockers, least = b.blockers[:0], significant(b.column, least)
	for p, entry := range b.column {
		if math.Abs(entry) > least {
			b.watchValue(b.basic[p], -direction*entry)
		}
	}
	return b.blockers
}

// dualBlockers lists what limits moveDual in a direction, ±1. Of the thousands that
// a wide model has, it leaves out those that arrive after another is beyond its
// tolerance, since no ratio test would pick them.
func (b *Basis) dualBlockers(direction, least float64) []blocker {
	b.blockers, least = b.blockers[:0], significant(b.row, least)
	reach, d := math.Inf(1), b.d[:len(b.row)]
	for k, entry := range b.row {
		rate := math.Abs(entry)
		if rate <= least || d[k] > reach*rate && !b.canFall(k) || -d[k] > reach*rate && !b.canRise(k) || b.IsBasic(k) {
			continue
		}
		listed := len(b.blockers)
		if b.watchReducedCost(k, -direction*entry); len(b.blockers) > listed {
			reach = min(reach, b.blockers[listed].reach())
		}
	}
	return b.blockers
}

// watchValue lists variable k if changing at this rate takes it toward a bound.
func (b *Basis) watchValue(k int, rate float64) {
	if bound := b.boundToward(k, rate); !math.IsInf(bound, 0) {
		b.blockers = append(b.blockers, blocker{k, sign(rate) * (bound - b.x[k]), math.Abs(rate), b.xTolerance[k]})
	}
}

// watchReducedCost lists variable k if its reduced cost, changing at this rate, will make it want to move.
func (b *Basis) watchReducedCost(k int, rate float64) {
	if rate < 0 && b.canRise(k) || rate > 0 && b.canFall(k) {
		b.blockers = append(b.blockers, blocker{k, -sign(rate) * b.d[k], math.Abs(rate), b.dTolerance[k]})
	}
}

func sign(v float64) float64 { return math.Copysign(1, v) }

// nearest is the textbook ratio test. Its step is infinite if nothing blocks.
func nearest(blockers []blocker) (variable int, step float64) {
	step = math.Inf(1)
	for _, b := range blockers {
		if b.step() < step {
			variable, step = b.variable, b.step()
		}
	}
	return variable, step
}

// harris is Harris's ratio test: of the blockers that arrive before any is
// beyond its tolerance, it picks the largest pivot or, for Bland's rule, the
// first variable. It picks none if a step of the given reach is within the tolerances.
func harris(blockers []blocker, reach float64, bland bool) (best blocker, blocked bool) {
	for _, b := range blockers {
		if step := b.reach(); step < reach {
			reach, blocked = step, true
		}
	}
	if !blocked {
		return best, false
	}
	for _, b := range blockers {
		better := b.rate > best.rate
		if bland && best.rate > 0 {
			better = b.variable < best.variable
		}
		if better && b.step() <= reach {
			best = b
		}
	}
	return best, true
}
