package simplex

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// independent is the pivot that a column needs to join the first basis. One
// that falls short loses nothing: a push will bring it in if it belongs.
const independent = 1e-3

// Crossover returns a verified optimal basis, starting from a point that is
// optimal or nearly so.
//
// It is Megiddo's method. The first basis is made of the variables that are
// inside their bounds. Dual pushes then take the reduced cost of each basic
// variable to zero, and primal pushes take each non-basic variable to a bound.
// Each push keeps the point optimal and costs one exchange at most. The simplex
// method mends what rounding, or a poor start, has left.
func Crossover(ctx context.Context, p *Problem, start Point) (*Basis, error) {
	b := newBasis(p)
	if err := b.choose(ctx, b.partition(start), independent); err != nil {
		return nil, err
	}
	// A basis chosen for sparsity can have good pivots and an inverse that grows
	// exponentially, as that of a recurrence does. Starting from the logicals takes
	// more pushes, but each of those picks its pivot by size.
	if b.growth() <= mostGrowth && b.finish(ctx, p) == nil {
		return b, nil
	}
	b = newBasis(p)
	b.partition(start)
	if err := b.choose(ctx, nil, independent); err != nil {
		return nil, err
	}
	if err := b.finish(ctx, p); err != nil {
		return nil, err
	}
	return b, nil
}

// mostGrowth is the size of an inverse that leaves a solve about six digits, enough to steer pushes.
const mostGrowth = 1e10

// growth estimates the size of the basis's inverse from below. It may be NaN.
func (b *Basis) growth() float64 {
	random := rand.New(rand.NewPCG(1, 3))
	for i := range b.column {
		b.column[i] = 2*random.Float64() - 1
	}
	b.factor.Solve(b.column)
	return floats.Norm(b.column, 1) / float64(max(b.m, 1))
}

// finish takes a first basis to a verified one.
func (b *Basis) finish(ctx context.Context, p *Problem) error {
	if err := b.pushAll(ctx, b.needsDualPush, b.pushDual); err != nil {
		return err
	}
	// The simplex method can leave work for a second pass, by dropping a dependent column.
	for range 2 {
		if err := b.pushAll(ctx, b.needsPrimalPush, b.pushPrimal); err != nil {
			return err
		}
		if err := b.refactor(ctx); err != nil {
			return err
		}
		if err := b.newSearch().optimise(ctx); err != nil {
			return err
		}
	}
	return b.verify(p)
}

// partition makes the start complementary: a variable goes to the bound that
// its reduced cost presses on, or loses that reduced cost, whichever is the
// smaller change. It returns the variables that are inside their bounds.
func (b *Basis) partition(start Point) (inside []int) {
	for k, unit := range b.unit {
		b.x[k], b.d[k] = start.X[k]/unit, start.D[k]*unit
		b.x[k] = b.clamp(k)
	}
	xSize, dSize := meanSize(b.x), meanSize(slices.Concat(b.d, b.cost))
	for k, d := range b.d {
		b.xTolerance[k], b.dTolerance[k] = pushTolerance*xSize, pushTolerance*dSize
		if bound := b.boundToward(k, -d); math.Abs(bound-b.x[k])/xSize <= math.Abs(d)/dSize {
			b.x[k] = bound
			continue
		}
		if b.d[k] = 0; b.isInside(k) {
			inside = append(inside, k)
		}
	}
	return inside
}

// pushTolerance is the relative violation that a push may cause for the sake of a larger pivot.
const pushTolerance = baseTolerance

func meanSize(v []float64) float64 {
	if sum := floats.Norm(v, 1); sum > 0 {
		return sum / float64(len(v))
	}
	return 1
}

func (b *Basis) needsDualPush(k int) bool   { return b.IsBasic(k) && b.d[k] != 0 }
func (b *Basis) needsPrimalPush(k int) bool { return !b.IsBasic(k) && b.isInside(k) }

// pushAll pushes each variable that needs it, once.
func (b *Basis) pushAll(ctx context.Context, needs func(k int) bool, push func(k int) outcome) error {
	for k := 0; k < len(b.x); {
		if err := ctx.Err(); err != nil {
			return err
		}
		again := needs(k) && push(k) == doubted && b.factor.Updates() > 0
		if again || b.factor.Stale() {
			if err := b.refactor(ctx); err != nil {
				return err
			}
		}
		if !again {
			k++
		}
	}
	return nil
}

// pushDual takes the reduced cost of a basic variable toward zero. If another
// would change sign first, that one takes its place.
func (b *Basis) pushDual(k int) outcome {
	b.loadRow(k)
	direction := sign(b.d[k])
	stop, blocked := harris(b.dualBlockers(direction, pushPivot), math.Abs(b.d[k]), false)
	if !blocked {
		b.moveDual(b.d[k])
		return taken
	}
	if b.loadColumn(stop.variable); !b.pivotIsSound(stop.variable, k) {
		return doubted
	}
	b.moveDual(direction * stop.step())
	b.exchange(stop.variable, k)
	return taken
}

// pushPrimal takes a non-basic variable toward its nearest bound. If a basic
// one would leave its bounds first, the two change places. A free variable that
// nothing stops either way lies along a line of optima, and is set to zero.
func (b *Basis) pushPrimal(k int) outcome {
	b.loadColumn(k)
	target, targets, least := 0.0, []float64{b.lower[k], b.upper[k]}, simplexPivot
	if !b.isFree(k) {
		target = b.nearestBound(k)
		targets, least = []float64{target}, pushPivot
	}
	for _, toward := range targets {
		way := toward - b.x[k]
		if stop, blocked := harris(b.primalBlockers(sign(way), least), math.Abs(way), false); blocked {
			if stop.rate < independent { // only a small pivot is worth a solve to check it
				if b.loadRow(stop.variable); !b.pivotIsSound(k, stop.variable) {
					return doubted
				}
			}
			b.moveUntil(k, sign(way), stop)
			return taken
		}
	}
	b.moveTo(k, target)
	return taken
}
