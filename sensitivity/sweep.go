package sensitivity

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/internal/solver/simplex"
	"github.com/optlayer/optlayer/ipm"
)

// Piece is a part of a sweep on which the optimal value is linear, or does not exist.
type Piece struct {
	// From and To are values of the entry that is swept.
	From, To float64
	// Status is ipm.Optimal, ipm.Infeasible or ipm.Unbounded. An end that two
	// pieces share belongs to the optimal one.
	Status ipm.Status
	// ObjectiveFrom and ObjectiveTo are the optimal values at the two ends. They
	// are infinite unless the status is optimal.
	ObjectiveFrom, ObjectiveTo float64
	// Slope is the price of a right-hand side, or the value of the variable whose
	// cost is swept. It is NaN if the piece is not optimal or is a single point.
	Slope float64
}

// Sweep returns the optimal value of a linear program as a right-hand side or
// a cost goes from one finite value to a greater one. The pieces cover that
// interval in order, and neighbours differ in slope or status, so their common
// ends are the breakpoints. These come from parametric pivots, not from sampling.
func (a *Analysis) Sweep(ctx context.Context, e Entry, from, to float64) ([]Piece, error) {
	if err := a.checkRanged(e); err != nil {
		return nil, err
	}
	if !(-problem.Infinity < from && from < to && to < problem.Infinity) {
		return nil, badInput("interval", fmt.Sprintf("is from %g to %g, expected finite numbers in rising order", from, to))
	}
	origin, beyond := a.origin(e)
	if math.IsInf(origin, 0) {
		return nil, badInput("row", "has no finite side, expected a right-hand side to sweep")
	}
	down, err := a.walk(ctx, e, min(from, origin), from, to)
	if err != nil {
		return nil, err
	}
	up, err := a.walk(ctx, e, max(to, origin), from, to)
	if err != nil {
		return nil, err
	}
	slices.Reverse(down)
	if last := len(down) - 1; last >= 0 && len(up) > 0 && simplex.SameSlope(down[last].Slope, up[0].Slope) {
		down[last].To, down[last].ObjectiveTo, up = up[0].To, up[0].ObjectiveTo, up[1:]
	}
	here := Piece{origin, origin, ipm.Optimal, a.Objective(), a.Objective(), math.NaN()}
	return cover(slices.Concat(down, up), here, beyond, from, to), nil
}

// origin returns the entry's value in the model, and the piece that stands
// wherever moving it leaves no optimum.
func (a *Analysis) origin(e Entry) (value float64, beyond Piece) {
	if e.hasRow {
		worst := a.inSense(math.Inf(1))
		return a.rhs(e.row), Piece{Status: ipm.Infeasible, ObjectiveFrom: worst, ObjectiveTo: worst, Slope: math.NaN()}
	}
	best := a.inSense(math.Inf(-1))
	return a.inSense(a.lp.Cost[e.column]), Piece{Status: ipm.Unbounded, ObjectiveFrom: best, ObjectiveTo: best, Slope: math.NaN()}
}

// walk returns the optimal pieces from the entry's value toward a target, nearest first.
// A breakpoint that only rounding keeps from an end of the sweep is put there.
func (a *Analysis) walk(ctx context.Context, e Entry, target, from, to float64) (pieces []Piece, err error) {
	origin, _ := a.origin(e)
	follow, variable, flip := a.basis.WalkBounds, a.logical(e.row), 1.0
	if e.hasColumn {
		follow, variable, flip = a.basis.WalkCost, e.column, a.sense
	}
	segments, err := follow(ctx, variable, flip*(target-origin))
	at, objective := origin, a.Objective()
	for _, s := range segments {
		end, value := shifted(origin, flip*s.End), a.inSense(s.Value+a.constant)
		for _, mark := range []float64{from, to} {
			if math.Abs(end-mark) <= cancellation*max(math.Abs(origin), math.Abs(mark)) {
				end = mark
			}
		}
		if slope := a.inSense(flip * s.Slope); end > at {
			pieces = append(pieces, Piece{at, end, ipm.Optimal, objective, value, slope})
		} else if end < at {
			pieces = append(pieces, Piece{end, at, ipm.Optimal, value, objective, slope})
		}
		at, objective = end, value
	}
	return pieces, pivotError(ctx, err)
}

// cover cuts the optimal pieces to an interval, and fills the rest of it with
// pieces like beyond. If there are none, here is the only optimal point.
func cover(optimal []Piece, here, beyond Piece, from, to float64) (pieces []Piece) {
	if len(optimal) == 0 {
		optimal = []Piece{here}
	}
	first, last := optimal[0].From, optimal[len(optimal)-1].To
	if from < first {
		beyond.From, beyond.To = from, min(first, to)
		pieces = append(pieces, beyond)
	}
	touches := first == last || first == to || last == from
	for _, p := range optimal {
		low, high := max(p.From, from), min(p.To, to)
		if low < high {
			pieces = append(pieces, Piece{low, high, ipm.Optimal, p.at(low), p.at(high), p.Slope})
		} else if low == high && touches {
			pieces = append(pieces, Piece{low, low, ipm.Optimal, p.at(low), p.at(low), math.NaN()})
		}
	}
	if last < to {
		beyond.From, beyond.To = max(last, from), to
		pieces = append(pieces, beyond)
	}
	return pieces
}

// at returns the optimal value within a piece, measured from its nearer end.
func (p Piece) at(value float64) float64 {
	switch {
	case value == p.From:
		return p.ObjectiveFrom
	case value-p.From < p.To-value:
		return shifted(p.ObjectiveFrom, p.Slope*(value-p.From))
	}
	return shifted(p.ObjectiveTo, p.Slope*(value-p.To))
}
