package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// patience is how many iterations may pass without a new record.
	patience = 12
	// recordShare is how far below the last record a new one must be.
	recordShare = 0.9
	// atRest is how many iterations without a record show that rounding has the last word.
	atRest = 3
	// A hasty run gives up sooner and after fewer iterations in all. It keeps
	// seven other lanes waiting, or has a cold start to fall back on.
	hastyPatience   = 4
	hastyIterations = 30
	// nearEnd is the relative gap below which the active sides begin to show.
	nearEnd = 1e-3
	// leastTau is where an embedding that has shown no certificate yet never will.
	leastTau = 1e-40
)

// progress decides when a lane stops.
type progress struct {
	smoothing      float64
	hasty, lenient bool
	running        scalar
	steps          int // taken in this run

	record struct{ primal, dual, mu scalar }
	lastMu scalar
	idle   [dense.Lanes]int // iterations since the last record

	bestError float64 // that of the saved best iterate, at width 1
}

func (s *Solver) beginProgress() {
	s.steps, s.tau, s.lastTau, s.idle = 0, 1, 1, [dense.Lanes]int{}
	s.primalStep, s.dualStep = scalar{}, scalar{}
	never := dense.Splat(math.Inf(1))
	s.record.primal, s.record.dual, s.record.mu = never, never, never
	s.regulariseForIteration()
}

// evaluate measures the iterate. Where only its residuals keep it from being
// optimal, it looks at how small they can be expected to get.
func (s *Solver) evaluate() {
	s.updateResiduals()
	s.measure(s.smoothing)
	if tolerance := s.settings.Tolerance; s.width == 1 && s.complementarity[0] <= tolerance && s.relativeError(0) > tolerance {
		s.allowForCancellation()
		if s.lenient && s.idle[0] >= atRest {
			s.allowForRounding()
		}
		s.measure(s.smoothing)
	}
}

// stopFinished stops the lanes that have a status or are getting nowhere.
func (s *Solver) stopFinished() {
	finished := s.perLane(func(k int) float64 { return indicator(s.running[k] != 0 && s.judge(k)) })
	if s.width == 1 {
		s.report()
		s.keepBest()
		s.adaptRegularisation()
	}
	// Only a step that brings μ down, near the end, tells which sides are active.
	if telling := s.perLane(func(k int) float64 {
		return s.running[k] * indicator(s.steps > 0 && s.mu[k] < s.lastMu[k]/2 && s.complementarity[k] < nearEnd)
	}); !none(telling) {
		s.guessActive(telling)
	}
	s.running, s.lastMu = s.without(s.running, finished), s.mu
	s.steps++
}

// judge gives lane k its status, if it has earned one, and reports whether it stops.
func (s *Solver) judge(k int) (stop bool) {
	out, worst := &s.outcomes[k], s.relativeError(k)
	out.objective = s.objective[k]
	switch {
	case worst <= s.settings.Tolerance:
		out.status = problem.Optimal
	case math.IsNaN(worst):
	case s.width == 1 && s.certify(out):
	case out.iterations >= s.settings.MaxIterations:
		out.status = problem.Limit
	case s.hasty:
		return s.idleFor(k) >= hastyPatience || out.iterations >= hastyIterations
	default:
		return s.idleFor(k) >= patience || s.tau < leastTau
	}
	return true
}

// idleFor counts the iterations since an error that is still too large set a record.
func (s *Solver) idleFor(k int) int {
	s.idle[k]++
	compare := func(record *float64, size, relative float64) {
		if size < recordShare**record && relative > s.settings.Tolerance*settled {
			*record, s.idle[k] = size, 0
		}
	}
	mu := s.mu[k] * s.tau * s.tau
	if s.smoothing > 0 {
		mu = s.complementarity[k]
	}
	compare(&s.record.primal[k], s.primalSize[k]*s.tau, max(s.primal[k], s.primalGap[k]))
	compare(&s.record.dual[k], s.dualSize[k]*s.tau, max(s.dual[k], s.dualGap[k]))
	compare(&s.record.mu[k], mu, s.complementarity[k])
	return s.idle[k]
}

func (s *Solver) report() {
	if s.settings.Progress != nil {
		s.settings.Progress(problem.Iteration{
			Number: s.outcomes[0].iterations, X: s.point.x, Objective: s.objective[0],
			Primal: s.primal[0], Dual: s.dual[0], Gap: s.gap[0],
			Mu: s.mu[0], Step: min(s.primalStep[0], s.dualStep[0]),
		})
	}
}

func (s *Solver) keepBest() {
	if worst := s.relativeError(0); worst < s.bestError && s.smoothing == s.settings.Smoothing {
		s.bestError = worst
		s.save(&s.best)
	}
}
