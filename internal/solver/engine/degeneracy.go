package engine

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Diagnose tells whether an optimal lane has a derivative.
//
// The linearised conditions are singular in x if the solution is not unique, and
// in z if the multipliers are not. A random right-hand side then has no solution.
func (s *Solver) Diagnose(ctx context.Context, in *Instance, lane int) (d problem.Degeneracy, err error) {
	s.attach(in)
	d.WeaklyActive = s.settings.Smoothing == 0 && s.hasWeakSide(lane)
	if d.NonUniqueSolution, err = s.probe(ctx, s.rhs.x, s.scale.x, lane); err != nil {
		return d, err
	}
	d.NonUniqueMultipliers, err = s.probe(ctx, s.rhs.z, s.scale.z, lane)
	return d, err
}

// probe reports whether noise in one part of the right-hand side is inconsistent.
func (s *Solver) probe(ctx context.Context, part, scale []float64, lane int) (bool, error) {
	var noise rand.PCG
	clear(s.rhs.all)
	for at := lane; at < len(part); at += s.width {
		part[at] = (float64(noise.Uint64())/(1<<63) - 1) / scale[at]
	}
	inconsistent, err := s.solveAtSolution(ctx)
	return inconsistent[lane] != 0, err
}

// hasWeakSide reports whether a slack and its multiplier both vanish. Without
// polishing, both are then only about the square root of the tolerance.
func (s *Solver) hasWeakSide(lane int) bool {
	threshold := vanishing
	if !s.outcomes[lane].polished {
		threshold = math.Sqrt(s.settings.Tolerance)
	}
	slack, z := s.shift, s.products
	dense.Mul(slack, s.slack, s.scale.z)
	if s.phi != nil {
		// Being near an end of the domain is no kink.
		for g, own := range map[int][]float64{lowerVariables: s.hasL, upperVariables: s.hasU} {
			entries, part := s.group(g, slack)
			for k, j := range entries {
				part[k] += (1 - own[j]) * s.primalUnit[0]
			}
		}
	}
	dense.Div(z, s.point.z, s.scale.z)
	for at := s.sides.equalities()*s.width + lane; at < len(z); at += s.width {
		if slack[at] <= threshold*s.primalUnit[lane] && z[at] <= threshold*s.dualUnit[lane] {
			return true
		}
	}
	return false
}
