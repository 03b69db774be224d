package conic

import (
	"context"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// On a flat face any exact point gives the same derivative. On a curved one the derivative depends on the
// ratio of slack to force, so the equations must determine both. They do not where two discs touch, or
// where a solution recedes along an asymptote: residuals of rounding then leave either free by all of its size.

// mostDrift is the share of a curved face's slack or force that the allowances of an exact point may leave open.
// They are some thousand times its residuals, and the bound takes the worst signs.
const mostDrift = 1e-2

// isCurvatureSure reports whether that is met. K is symmetric, so one solve gives the effect
// of all residuals on a random sum of those slacks and forces. It has no solution if they are free.
func (s *Solver) isCurvatureSure(ctx context.Context) (bool, error) {
	l, pt, weights := &s.linearised, &s.point, s.stepper.ds
	l.source.Seed(1, 2)
	random, isCurved := rand.New(&l.source), false
	clear(l.rhs.all)
	clear(weights)
	for _, b := range s.cones.curved {
		slack, force := largest(b.of(pt.s)), largest(b.of(pt.z))
		if b.to-b.from == 2 || slack == 0 || force == 0 { // a cone of two rows has flat sides
			continue
		}
		isCurved = true
		for k := b.from; k < b.to; k++ {
			weights[k], l.rhs.z[k] = (2*random.Float64()-1)/slack, (2*random.Float64()-1)/force
		}
	}
	if !isCurved {
		return true, nil
	}
	s.f.AddMulTrans(l.rhs.x, weights)
	converged, err := s.solveLinearised(ctx)
	s.residuals.exactness(&s.system.allowance, &s.program, pt)
	return converged && dense.AbsDot(l.answer.all, s.system.allowance.all).Total() <= mostDrift, err
}
