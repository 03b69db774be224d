package lcp

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

const (
	// guesses bounds the bases that are tried. Near a solution few pairs are in doubt.
	guesses = 5
	// corrections are Newton steps on linear equations: a solve, and one refinement.
	corrections = 2
)

// polish looks near an iterate for a solution in which one of each pair is exactly zero,
// and returns it with its Jacobian. That is nil if it finds none within the tolerance.
func (p *scaled) polish(ctx context.Context, near point, tolerance float64) (point, *jacobian) {
	basic := p.basis(near)
	for guess := 0; guess < guesses && ctx.Err() == nil; guess++ {
		j, err := p.newJacobian(ctx, near, basic)
		if err != nil {
			break
		}
		at := p.newPoint()
		for _, i := range j.moving {
			at.x[i] = near.x[i]
		}
		for range corrections {
			correction, err := j.solve(ctx, p.affine(at.x), false)
			if err != nil {
				return point{}, nil
			}
			floats.Sub(at.x, correction)
		}

		s, changed := p.affine(at.x), false
		for _, i := range p.pairs {
			wrong := at.x[i] < 0 || !basic[i] && s[i] < 0
			if at.x[i] = max(at.x[i], 0); !basic[i] {
				at.s[i] = max(s[i], 0)
			}
			basic[i], changed = basic[i] != wrong, changed || wrong
		}
		if d := p.measure(at); d.worst() <= tolerance {
			return at, j
		}
		if !changed {
			break
		}
	}
	return point{}, nil
}
