package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A semidefinite cone carries its scaled point from step to step, since small eigenvalues keep their digits
// there. The stored s and z keep the rounding of every earlier iterate, and drift from it. The scaled
// point steers the iteration, but it is the stored one that the caller gets.

// storedError returns that of the optimality test on the stored point, which has just been measured.
func (s *Solver) storedError() float64 {
	r, pt := &s.residuals, &s.point
	if len(s.cones.semidefinite) == 0 || s.run.centring {
		return r.worst()
	}
	worst := max(r.worst(), r.gap+(math.Abs(dot(pt.s, pt.z))-r.products)/r.gapUnit)
	for i, c := range s.curved {
		if b := &s.cones.curved[i]; worst <= s.in.settings.Tolerance && c.Kind == problem.Semidefinite &&
			(s.hasLeft(b, pt.s, s.primalUnit) || s.hasLeft(b, pt.z, s.dualUnit)) {
			return 1 // far above any tolerance, but better than no point
		}
	}
	return worst
}

// hasLeft reports whether v is outside a cone by more than the tolerance.
func (s *Solver) hasLeft(b *block, v []float64, unit float64) bool {
	lifted := b.of(s.trial.s)
	mix(lifted, 1, b.of(v), s.in.settings.Tolerance*(min(1, unit)+largest(b.of(v))), b.of(s.cones.identity))
	return !b.Contains(lifted, 0)
}
