package textbook

import (
	"context"
	"math"
)

const (
	// potentialWeight is ρ/n. The guarantee needs ρ ≥ n + √n and, with a quadratic term, ρ ≤ 2n.
	potentialWeight = 2.0
	// potentialFall is what the theory promises of every step.
	potentialFall = 0.15
)

// potentialReduction keeps no neighbourhood. It aims at σμ with σ = n/ρ, and
// minimises along that direction the potential of Tanabe, Todd and Ye,
//
//	Φ = ρ·log sᵀz − Σ log sᵢzᵢ,
//
// which falls by at least 0.15 a step, and can fall without end only if μ does.
type potentialReduction struct{}

func (potentialReduction) step(ctx context.Context, w *walk) (float64, error) {
	const centring = 1 / potentialWeight
	mu := w.mu()
	// The direction is stretched so that a step of 1 would close the gap of a linear program.
	d, err := w.primalDual(ctx, centring*mu, 1/(1-centring))
	if err != nil {
		return 0, err
	}
	ds, dz := w.pairs(d)
	change := func(length float64) float64 {
		var gap, logarithms float64
		for k, s := range w.s {
			growth := (1 + length*ds[k]/s) * (1 + length*dz[k]/w.z[k])
			gap, logarithms = gap+growth*s*w.z[k], logarithms+math.Log(growth)
		}
		return potentialWeight*w.count()*math.Log(gap/(w.count()*mu)) - logarithms
	}
	length := minimise(change, min(1, w.room(d)))
	if !(change(length) <= -potentialFall) {
		return 0, nil
	}
	return w.advance(d, length), nil
}
