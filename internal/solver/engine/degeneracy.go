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
	l, p := s.linearise(in), &in.program
	// Without polishing, a weak side's slack and multiplier are only about the square root of the tolerance.
	threshold := vanishing
	if !in.outcomes[lane].polished {
		threshold = math.Sqrt(in.settings.Tolerance)
	}
	d.WeaklyActive = in.settings.Smoothing == 0 && in.point.hasWeakSide(p, lane, threshold)
	if d.NonUniqueSolution, err = l.probe(ctx, 0, len(p.data.x), lane); err != nil {
		return d, err
	}
	d.NonUniqueMultipliers, err = l.probe(ctx, len(p.data.x), len(p.data.all), lane)
	return d, err
}

// probe reports whether noise in one part of the right-hand side is inconsistent.
func (l *linearised) probe(ctx context.Context, from, to, lane int) (bool, error) {
	p := l.newton.program
	tmp := p.borrow()
	defer tmp.release()
	rhs, d := tmp.stack(), tmp.stack()
	var noise rand.PCG
	clear(rhs.all)
	for at := from + lane; at < to; at += p.width {
		rhs.all[at] = (float64(noise.Uint64())/(1<<63) - 1) / p.scale.all[at]
	}
	inconsistent, err := l.solve(ctx, d, rhs)
	return inconsistent[lane] != 0, err
}

// hasWeakSide reports whether a slack and its multiplier are both below a threshold, in units.
func (pt *point) hasWeakSide(p *program, lane int, threshold float64) bool {
	tmp := p.borrow()
	defer tmp.release()
	slack, z := tmp.onSides(), tmp.onSides()
	dense.Mul(slack, pt.slack, p.scale.z)
	if p.phi != nil {
		// Being near an end of the domain is no kink.
		for g, own := range map[int][]float64{lowerVariables: p.hasL, upperVariables: p.hasU} {
			entries, part := p.group(g, slack)
			for k, j := range entries {
				part[k] += (1 - own[j]) * p.primalUnit[0]
			}
		}
	}
	dense.Div(z, pt.z, p.scale.z)
	for at := pt.firstPair + lane; at < len(z); at += p.width {
		if slack[at] <= threshold*p.primalUnit[lane] && z[at] <= threshold*p.dualUnit[lane] {
			return true
		}
	}
	return false
}
