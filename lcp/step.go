package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// regularisation makes a monotone matrix in units nonsingular, and is just above the rounding of its factor.
	regularisation = 1e-13
	// toBoundary is the largest share of the way to the boundary that a step may take.
	toBoundary = 0.995
	// A step must keep every product above neighbourhood times their mean, and cut
	// that mean by leastFall times its length. It is shortened by backtrack until it does.
	neighbourhood, leastFall, backtrack = 1e-3, 0.01, 0.8
	// Mehrotra's direction has no guarantee. If it allows less than poorStep, it
	// gives way to Newton's with the centring safeCentring, which has one.
	poorStep, safeCentring = 0.1, 0.3
	// leastStep is too short to be progress.
	leastStep = 1e-10
)

// step takes one predictor-corrector step from an interior point, and returns its length: 0 if there was none.
func (p *scaled) step(ctx context.Context, at point, d *defect) float64 {
	diagonal := slices.Repeat([]float64{regularisation}, len(p.q))
	for _, i := range p.pairs {
		diagonal[i] += at.s[i] / at.x[i]
	}
	if p.newton.factorise(ctx, diagonal) != nil {
		return 0
	}

	// direction solves M·dx − ds = residual and s∘dx + x∘ds = target − x∘s − the products of second.
	direction := func(target float64, second point) point {
		move := p.newPoint()
		for _, i := range p.pairs {
			move.s[i] = (target-second.x[i]*second.s[i])/at.x[i] - at.s[i]
		}
		p.newton.solve(floats.AddTo(move.x, d.residual, move.s), false)
		for _, i := range p.pairs {
			move.s[i] -= at.s[i] / at.x[i] * move.x[i]
		}
		return move
	}
	none := p.newPoint()
	move, length := direction(0, none), 1.0
	if len(p.pairs) > 0 {
		predicted := p.meanProduct(p.moved(at, move, min(1, p.room(at, move)))) / d.mu
		if target := d.mu * math.Pow(min(predicted, 1), 3); target > p.smoothing {
			move = direction(target, move)
		} else {
			move = direction(p.smoothing, none)
		}
		if length = p.stepLength(at, move, d.mu); length < poorStep {
			move = direction(max(safeCentring*d.mu, p.smoothing), none)
			length = p.stepLength(at, move, d.mu)
		}
	}
	floats.AddScaled(at.x, length, move.x)
	floats.AddScaled(at.s, length, move.s)
	return length
}

func (p *scaled) stepLength(at, move point, mu float64) float64 {
	for length := min(1, toBoundary*p.room(at, move)); length >= leastStep; length *= backtrack {
		next := p.moved(at, move, length)
		mean, least := p.meanProduct(next), math.Inf(1)
		for _, i := range p.pairs {
			least = min(least, next.x[i]*next.s[i])
		}
		// Near the smoothing, μ has no further to fall.
		if least >= neighbourhood*mean && mean <= max((1-leastFall*length)*mu, 2*p.smoothing) {
			return length
		}
	}
	return 0
}

// room returns the step at which the first member of a pair reaches zero.
func (p *scaled) room(at, move point) float64 {
	steepest := 0.0
	for _, i := range p.pairs {
		steepest = max(steepest, -move.x[i]/at.x[i], -move.s[i]/at.s[i])
	}
	return 1 / steepest
}

func (p *scaled) moved(at, move point, length float64) point {
	next := p.newPoint()
	floats.AddScaledTo(next.x, at.x, length, move.x)
	floats.AddScaledTo(next.s, at.s, length, move.s)
	return next
}
