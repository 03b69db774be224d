package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/cone"
)

const (
	// dampedShare is how far towards the boundary a centring step goes that cannot be taken in full.
	dampedShare = 0.9
	// nearPath is the miss below which the second-order term is worth a solve. Further out it can jam the steps.
	nearPath = 1
)

// centre takes Newton's step to s∘z = target·e, at a fixed τ, and returns its length.
func (t *stepper) centre(y *system, r *residuals, pt *point, target float64) (length float64) {
	k := y.cones
	miss := t.miss(k, target)
	t.prepare(y, r, pt, target*min(1, miss*miss))
	t.solve(y, &t.d, r, 1, 0)
	t.complete(y, r, 1)
	rate := t.rate(k)
	if rate < dampedShare && miss < nearPath {
		k.aim(t.aim, target, t.scaled)
		t.solve(y, &t.d, r, 1, 0)
		t.complete(y, r, 1)
		rate = t.rate(k)
	}
	length = dampedShare / max(dampedShare, rate)
	t.move(k, pt, length, length)
	return length
}

// miss aims at s∘z = target·e, and returns how far the point is from that, relatively.
func (t *stepper) miss(k *cones, target float64) float64 {
	clear(t.ds)
	k.aim(t.aim, target, cone.Pair{S: t.ds, Z: t.ds})
	return largest(t.aim) / math.Sqrt(target)
}
