package simplex

import (
	"context"
	"errors"
	"math"
	"slices"
)

// cone returns the problem of the directions in which the vertex can move: it
// is at the origin, and only the bounds that it touches remain.
func (b *Basis) cone() *Basis {
	c := b.clone()
	for k := range c.x {
		c.x[k], c.lower[k], c.upper[k] = 0, 0, 0
		if b.canFall(k) {
			c.lower[k] = math.Inf(-1)
		}
		if b.canRise(k) {
			c.upper[k] = math.Inf(1)
		}
	}
	return c
}

// keepOptimal confines the problem to its optimal face, by fixing each variable
// that has a price, and clears the costs.
func (b *Basis) keepOptimal() {
	for k, d := range b.d {
		if d != 0 {
			b.lower[k], b.upper[k] = b.x[k], b.x[k]
		}
	}
	clear(b.cost)
}

// shiftBounds moves both bounds of variable k, and k with them unless it is basic.
func (b *Basis) shiftBounds(k int, shift float64) {
	b.lower[k] += shift
	b.upper[k] += shift
	if !b.IsBasic(k) {
		b.x[k] += shift
	}
}

// boundTangent finds the basis that stays optimal as the bounds of variable k
// start to move in a direction, ±1. Its x is the rate at which the vertex moves.
//
// The cone has no scale, so a unit step stands for an infinitesimal one, and no
// small number has to be chosen. The basis is dual feasible for it from the start.
func (b *Basis) boundTangent(ctx context.Context, k int, direction float64) (*Basis, error) {
	t := b.cone()
	t.shiftBounds(k, direction)
	s := t.newSearch()
	s.weights, s.steepest = slices.Clone(b.edges), b.edges != nil
	return t, s.optimise(ctx)
}

// costTangent finds the basis that stays optimal as the cost of variable k
// starts to move in a direction, ±1. Its d is the rate at which the reduced costs move.
func (b *Basis) costTangent(ctx context.Context, k int, direction float64) (*Basis, error) {
	t := b.clone()
	t.keepOptimal()
	t.cost[k] = direction
	return t, t.newSearch().optimise(ctx)
}

// Slopes returns the derivatives of the optimal value from the left and from
// the right as both bounds of variable k move. Where the problem turns
// infeasible they are −Inf and +Inf. Only a side on which the basis has no room costs pivots.
func (b *Basis) Slopes(ctx context.Context, k int) (left, right float64, err error) {
	slope := func(direction, room float64) (float64, error) {
		if room > 0 || b.isFree(k) {
			return b.d[k] / b.unit[k], ctx.Err()
		}
		t, err := b.boundTangent(ctx, k, direction)
		if errors.Is(err, errInfeasible) {
			return math.Inf(int(direction)), nil
		}
		if math.Abs(t.d[k]-b.d[k]) <= t.dTolerance[k] {
			return b.d[k] / b.unit[k], err // rounding must not look like a kink
		}
		return t.d[k] / b.unit[k], err
	}
	fall, rise := b.BoundRange(k)
	if min(fall, rise) <= 0 && !b.isFree(k) {
		if err := b.measureEdges(ctx); err != nil {
			return 0, 0, err
		}
	}
	if left, err = slope(-1, fall); err == nil {
		right, err = slope(+1, rise)
	}
	return left, right, err
}

// Unique reports whether the vertex is the only optimum.
//
// A zero reduced cost does not settle that, since a degenerate vertex may block
// the move. So this rewards every non-basic variable for leaving its bound,
// within the cone of the optimal face, which is unbounded if any can.
func (b *Basis) Unique(ctx context.Context) (bool, error) {
	t := b.cone()
	t.keepOptimal()
	for k := range t.x {
		switch {
		case t.IsBasic(k):
		case t.isFree(k):
			return false, ctx.Err()
		case t.canRise(k):
			t.cost[k] = -1
		case t.canFall(k):
			t.cost[k] = +1
		}
	}
	err := t.newSearch().optimise(ctx)
	if errors.Is(err, errUnbounded) {
		return false, nil
	}
	return err == nil, err
}
