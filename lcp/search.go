package lcp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/ipm"
)

const (
	// An infeasible iteration converges from a start that is large beside the solution.
	// One that stalls is followed by one sizeGrowth times larger, up to lastSize units.
	firstSize, sizeGrowth, lastSize = 10, 1e3, 1e10
	// It need not stall, but may creep: where the solution is far beyond the start, steps stay
	// short for as many iterations as it takes to get there. The sign is a step below
	// shortStep at a point outgrown times larger than the start.
	shortStep, outgrown = 0.5, 10
	// Each short step gets a few pairs out of the way, so with fewer than this, creeping is quicker than starting again.
	creepingPairs = 50
	// It has stalled after patience iterations in which no error fell below recordShare of its record.
	patience, recordShare = 10, 0.9
)

// creeping ends an iteration, but never a solve.
const creeping ipm.Status = "creeping"

// search iterates from larger and larger starts, until it has a solution or a certificate.
func (s *Solver) search(ctx context.Context) (_ ipm.Status, certificate []float64) {
	p := &s.problem
	if masks := p.masks(); p.smoothing == 0 && len(masks) > 0 {
		if s.zoomIn(ctx, make([]float64, len(p.q))); s.adopt(ctx) {
			return ipm.Optimal, nil
		}
		if certificate = p.disprove(ctx, s.settings.Tolerance, masks); certificate != nil {
			return ipm.Infeasible, certificate
		}
	}
	status, size := s.approach(ctx)
	stalled := status == ipm.Inaccurate
	if !stalled {
		status = s.finish(ctx, status)
	}
	if status == ipm.Inaccurate {
		if certificate = p.disprove(ctx, s.settings.Tolerance, nil); certificate != nil {
			return ipm.Infeasible, certificate
		}
	}
	if stalled {
		status = s.finish(ctx, status)
	}
	// A start that is too large loses digits if M is singular, so those given up get their turn too.
	for other := float64(firstSize); other <= lastSize && status == ipm.Inaccurate; other *= sizeGrowth {
		if other != size {
			status = s.finish(ctx, s.iterate(ctx, other, false))
		}
	}
	if status == ipm.Inaccurate && ctx.Err() != nil {
		return ipm.Limit, nil
	}
	return status, nil
}

// approach iterates from the first start that does not prove too small, and returns the size of that.
func (s *Solver) approach(ctx context.Context) (status ipm.Status, size float64) {
	size = firstSize
	status = s.iterate(ctx, size, len(s.problem.pairs) >= creepingPairs)
	for status == creeping {
		size *= sizeGrowth
		status = s.iterate(ctx, size, size < lastSize)
	}
	return status, size
}

// finish makes the result of an iteration exact if it can, and returns the status then. Without
// smoothing, a point that is merely within the tolerance is not optimal: its basis may be wrong.
func (s *Solver) finish(ctx context.Context, status ipm.Status) ipm.Status {
	if status == ipm.Limit || s.settings.Smoothing > 0 {
		return status
	}
	s.polished = noCandidate()
	s.sharpen(ctx)
	s.zoomIn(ctx, s.polished.x)
	switch {
	case s.adopt(ctx):
		return ipm.Optimal
	case s.isSpent(ctx):
		return ipm.Limit
	}
	return ipm.Inaccurate
}

// isSpent reports whether the iterations have run out or the context has ended.
func (s *Solver) isSpent(ctx context.Context) bool {
	return s.iterations >= s.settings.MaxIterations || ctx.Err() != nil
}

// iterate follows the central path from x = s = size, and keeps the best point in s.
// If it is hasty it gives up, as creeping, a start that proves too small.
func (s *Solver) iterate(ctx context.Context, size float64, hasty bool) ipm.Status {
	p, tolerance := &s.problem, s.settings.Tolerance
	at := p.newPoint()
	for _, i := range p.pairs {
		at.x[i], at.s[i] = size, size
	}
	residualRecord, gapRecord := math.Inf(1), math.Inf(1)
	for idle := 0; ; idle++ {
		d := p.measure(at)
		if d.worst() < s.bestError {
			s.best, s.bestError = at.clone(), d.worst()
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
		case s.isSpent(ctx):
			return ipm.Limit
		case idle >= patience:
			return ipm.Inaccurate
		}
		length := p.step(ctx, at, &d)
		if length == 0 {
			if ctx.Err() != nil {
				return ipm.Limit
			}
			return ipm.Inaccurate
		}
		s.iterations++
		if hasty && length < shortStep && d.infeasibility > tolerance && at.largest() > outgrown*size {
			return creeping
		}
	}
}
