package textbook

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// searchRounds of a golden section or a bisection leave less than 1e-12 of the interval.
const searchRounds = 60

// walk is a strictly feasible iterate, and what the rules have in common.
type walk struct {
	*newton
	at point
	// s and z are the pairs of at.
	s, z []float64
}

func newWalk(ctx context.Context, e *embedding, workers int) (*walk, error) {
	n, err := newNewton(ctx, &e.form, e.units, workers)
	s, z := e.pairs(e.start)
	return &walk{n, e.start, s, z}, err
}

// count returns n, the number of pairs.
func (w *walk) count() float64 { return float64(len(w.s)) }

// mu returns the mean product. Only affine scaling has multipliers that may be negative.
func (w *walk) mu() (mu float64) {
	for k, s := range w.s {
		mu += s * math.Abs(w.z[k])
	}
	return mu / w.count()
}

// primalDual returns stretch times Newton's direction for the equations s∘z = target.
func (w *walk) primalDual(ctx context.Context, target, stretch float64) (point, error) {
	weights, aim := make([]float64, len(w.s)), make([]float64, len(w.s))
	for k, s := range w.s {
		weights[k], aim[k] = w.z[k]/s, stretch*(target/s-w.z[k])
	}
	return w.direction(ctx, w.at, weights, aim)
}

// primal returns the direction that minimises the objective plus
// weight·½‖ds/s‖² − pull·Σ ds/s. With it, z + dz estimates the multipliers.
func (w *walk) primal(ctx context.Context, weight, pull float64) (point, error) {
	weights, aim := make([]float64, len(w.s)), make([]float64, len(w.s))
	for k, s := range w.s {
		weights[k], aim[k] = weight/(s*s), pull/s-w.z[k]
	}
	return w.direction(ctx, w.at, weights, aim)
}

// move takes a step in x and s, and one in z.
func (w *walk) move(d point, primal, dual float64) {
	floats.AddScaled(w.at.x, primal, d.x)
	floats.AddScaled(w.at.s, primal, d.s)
	floats.AddScaled(w.at.z, dual, d.z)
}

// advance takes a step in all of x, s and z, and returns its length, or takes
// none and returns zero if a slack or a multiplier would not stay positive.
func (w *walk) advance(d point, length float64) float64 {
	if !(length > 0 && length < w.room(d)) {
		return 0
	}
	w.move(d, length, length)
	return length
}

// room returns the step at which the first slack or multiplier reaches zero.
func (w *walk) room(d point) float64 {
	ds, dz := w.pairs(d)
	return min(toBoundary(w.s, ds), toBoundary(w.z, dz))
}

// toBoundary returns the step at which v + step·dv first has a zero. It is NaN if dv has one.
func toBoundary(v, dv []float64) float64 {
	steepest := 0.0
	for k := range v {
		steepest = max(steepest, -dv[k]/v[k])
	}
	return 1 / steepest
}

// minimise returns the minimiser in (0, end) of a function that falls and then rises, by golden section.
func minimise(f func(float64) float64, end float64) float64 {
	const share = math.Phi - 1
	low, high := 0.0, end
	left, right := (1-share)*end, share*end
	atLeft, atRight := f(left), f(right)
	for range searchRounds {
		if atRight < atLeft {
			low, left, atLeft = left, right, atRight
			right = low + share*(high-low)
			atRight = f(right)
		} else {
			high, right, atRight = right, left, atLeft
			left = high - share*(high-low)
			atLeft = f(left)
		}
	}
	return left
}
