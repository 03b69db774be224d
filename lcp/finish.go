package lcp

import "context"

const (
	// If polishing fails it is tried again, at most so often, each time after so many more steps.
	sharpenings, sharpeningSteps = 4, 2
	// zooms bounds the close-ups after an iteration. Each deals with one scale of the data.
	zooms = 4
)

// polish looks for an exact solution near a point, keeps what it finds if that is the best yet, and returns it.
func (s *Solver) polish(ctx context.Context, near point, basic []bool) candidate {
	c := s.problem.polish(ctx, near, basic, s.settings.Tolerance)
	if c.isBetterThan(s.polished) {
		s.polished = c
	}
	return c
}

// sharpen polishes the best point, and while that fails and the point is within the tolerance, iterates
// further. A gap that is small beside the whole problem may still leave many of its pairs in doubt.
func (s *Solver) sharpen(ctx context.Context) {
	p, at := &s.problem, s.best.clone()
	s.polish(ctx, at, p.basis(at))
	d := p.measure(at)
	for step := 1; step <= sharpenings*sharpeningSteps && !s.polished.isFinal() && d.worst() <= s.settings.Tolerance; step++ {
		if s.isSpent(ctx) || p.step(ctx, at, &d) == 0 {
			return
		}
		s.iterations++
		if d = p.measure(at); !(d.worst() <= s.settings.Tolerance) {
			return
		}
		if s.best = at.clone(); step%sharpeningSteps == 0 {
			s.polish(ctx, at, p.basis(at))
		}
	}
}

// zoomIn corrects x by solving one close-up after another, while that brings it nearer to a solution.
func (s *Solver) zoomIn(ctx context.Context, x []float64) {
	last := noCandidate()
	for round := 0; round < zooms && x != nil && !s.polished.isFinal() && !s.isSpent(ctx); round++ {
		c := s.problem.zoom(ctx, x)
		if c == nil {
			return
		}
		inner := Solver{problem: c.scaled, settings: s.settings}
		inner.reset(s.iterations)
		inner.approach(ctx)
		inner.sharpen(ctx)
		inner.adopt(ctx)
		s.iterations = inner.iterations
		near, basic := c.widen(inner.best)
		next := s.polish(ctx, near, basic)
		if !next.isBetterThan(last) {
			return
		}
		last, x = next, next.x
	}
}

// adopt makes the polished point the result if it can be trusted, and reports whether it can.
// The last resort is not for a search that was cut short.
func (s *Solver) adopt(ctx context.Context) bool {
	if s.polished.grade == unverified || s.polished.grade == tolerable && s.isSpent(ctx) {
		return false
	}
	s.best, s.jacobian = s.polished.point, s.polished.jacobian
	return true
}
