package lcp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/ipm"
)

const (
	defaultTolerance  = 1e-8
	defaultIterations = 500

	// An infeasible iteration converges from a start that is large beside the solution.
	// One that stalls is followed by one sizeGrowth times larger, up to lastSize units.
	firstSize, sizeGrowth, lastSize = 10, 1e3, 1e10
	// It has stalled after patience iterations in which no error fell below recordShare of its record.
	patience, recordShare = 10, 0.9
)

// Solve solves p. A problem without a solution is not an error: see
// [Solution.Status]. Bad input gives an [*ipm.InputError]. If ctx ends, its error
// is returned, together with the best point so far.
func Solve(ctx context.Context, p *Problem, settings Settings) (*Solution, error) {
	return new(Solver).Solve(ctx, p, settings)
}

// Solver solves one problem after another, and differentiates the last. The zero
// value is ready. A Solver must not be copied after use, or used by two goroutines at once.
type Solver struct {
	problem  scaled
	settings Settings
	newton   lu

	status     ipm.Status // empty if there is no result
	iterations int
	best       point
	bestError  float64
	jacobian   *jacobian // at best, once something has needed it
}

// Solve is like the function [Solve]. The solver copies what it needs of p, and
// the solution belongs to the caller.
func (s *Solver) Solve(ctx context.Context, p *Problem, settings Settings) (*Solution, error) {
	s.status = ""
	ranges := engine.Settings{Tolerance: settings.Tolerance, MaxIterations: settings.MaxIterations, Smoothing: settings.Smoothing}
	if err := cmp.Or(ranges.Check(), p.check()); err != nil {
		return nil, err
	}
	s.problem.load(p, settings.Smoothing)
	if err := s.problem.checkMonotone(); err != nil {
		return nil, err
	}
	settings.Tolerance = cmp.Or(settings.Tolerance, defaultTolerance)
	settings.MaxIterations = cmp.Or(settings.MaxIterations, defaultIterations)
	s.settings, s.iterations, s.jacobian = settings, 0, nil
	s.best, s.bestError = s.problem.newPoint(), math.Inf(1)

	status, certificate := s.search(ctx)
	at := s.problem.unscale(s.best)
	if !at.isFinite() {
		if at = s.problem.newPoint(); status == ipm.Optimal {
			status = ipm.Inaccurate // the solution is beyond the range of a float64
		}
	}
	s.status = status
	solution := &Solution{Status: status, Iterations: s.iterations, X: at.x, S: at.s, Certificate: certificate}
	if status == ipm.Limit {
		return solution, ctx.Err()
	}
	return solution, nil
}

// search iterates from larger and larger starts, until it has a solution or a certificate.
func (s *Solver) search(ctx context.Context) (_ ipm.Status, certificate []float64) {
	p, tolerance := &s.problem, s.settings.Tolerance
	for size := float64(firstSize); size <= lastSize; size *= sizeGrowth {
		status := s.iterate(ctx, size)
		if status == ipm.Inaccurate && size == firstSize {
			if certificate = p.disprove(ctx, tolerance); certificate != nil {
				return ipm.Infeasible, certificate
			}
		}
		if status != ipm.Limit && s.settings.Smoothing == 0 {
			if exact, j := p.polish(ctx, s.best, tolerance); j != nil {
				s.best, s.jacobian, status = exact, j, ipm.Optimal
			}
		}
		if status != ipm.Inaccurate {
			return status, nil
		}
	}
	if ctx.Err() != nil {
		return ipm.Limit, nil
	}
	return ipm.Inaccurate, nil
}

// iterate follows the central path from x = s = size, and keeps the best point in s.
func (s *Solver) iterate(ctx context.Context, size float64) ipm.Status {
	p, tolerance := &s.problem, s.settings.Tolerance
	at := p.newPoint()
	for _, i := range p.pairs {
		at.x[i], at.s[i] = size, size
	}
	residualRecord, gapRecord := math.Inf(1), math.Inf(1)
	for idle := 0; ; idle++ {
		d := p.measure(at)
		if d.worst() < s.bestError {
			s.best, s.bestError = point{slices.Clone(at.x), slices.Clone(at.s)}, d.worst()
		}
		compare := func(record *float64, absolute, relative float64) {
			if absolute < recordShare**record && relative > tolerance {
				*record, idle = absolute, 0
			}
		}
		compare(&residualRecord, floats.Norm(d.residual, math.Inf(1)), d.infeasibility)
		if p.smoothing > 0 {
			compare(&gapRecord, d.gap, d.gap)
		} else {
			compare(&gapRecord, d.mu, d.gap)
		}
		switch {
		case d.worst() <= tolerance:
			return ipm.Optimal
		case s.iterations >= s.settings.MaxIterations || ctx.Err() != nil:
			return ipm.Limit
		case idle >= patience || !p.step(at, &d, &s.newton):
			return ipm.Inaccurate
		}
		s.iterations++
	}
}
