package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// A hasty run gives up sooner and after fewer iterations in all. It keeps
	// seven other lanes waiting, or has a cold start to fall back on.
	hastyPatience   = 4
	hastyIterations = 30
	// nearEnd is the relative gap below which the active sides begin to show.
	nearEnd = 1e-3
	// leastTau is where an embedding that has shown no certificate yet never will.
	leastTau = 1e-40
)

// measure finds the residuals and the errors of the point.
func (s *Solver) measure(smoothing float64) {
	s.residuals.update(&s.program, &s.point)
	s.accuracy.measure(&s.program, &s.point, &s.residuals, smoothing)
}

// evaluate measures the iterate. Where only its residuals keep it from being
// optimal, it looks at how small they can be expected to get.
func (s *Solver) evaluate() {
	p, a, tolerance := &s.program, &s.accuracy, s.settings.Tolerance
	s.measure(s.settings.Smoothing)
	if p.width > 1 {
		return
	}
	if s.snap() {
		s.measure(s.settings.Smoothing)
	}
	if a.complementarity[0] <= tolerance && a.worst(0) > tolerance {
		a.allowForCancellation(p, &s.point)
		if s.treated {
			a.binding = math.Inf(1) // nothing is left to diverge along
		}
		if s.run.lenient && s.progress.idle[0] >= atRest {
			a.allowForRounding(p)
		}
		a.measure(p, &s.point, &s.residuals, s.settings.Smoothing)
	}
}

// snap removes, by a change far below the tolerance, a last error that steps
// cannot. It reports whether there was one.
func (s *Solver) snap() bool {
	p, a, tolerance := &s.program, &s.accuracy, s.settings.Tolerance
	switch {
	case s.isNearPath() && s.progress.idle[0] > 0 && a.complementarity[0] > tolerance:
		s.point.snapToPath(p, s.settings.Smoothing)
	case p.phi != nil && s.settings.Smoothing == 0 && a.dual[0] > tolerance && max(a.primal[0], a.complementarity[0]) <= tolerance:
		s.point.absorbResiduals(p, &s.residuals, absorbed*tolerance)
	default:
		return false
	}
	return true
}

// stopFinished stops the lanes that have a status or are getting nowhere.
func (s *Solver) stopFinished() {
	p, a, t, run := &s.program, &s.accuracy, &s.stepper, &s.run
	if s.verifiesAsItGoes() {
		s.verifyLanes()
	}
	finished := p.perLane(func(k int) float64 { return indicator(run.running[k] != 0 && s.judge(k)) })
	if p.width == 1 {
		s.report(min(t.primalStep[0], t.dualStep[0]))
		s.keepBest()
		if run.steps > 0 {
			s.regulator.adapt(&s.newton, &s.point, a, t, s.settings.Tolerance)
		}
		s.regulator.remember(a)
		t.wary = s.settings.Smoothing == 0 && s.progress.isCycling(a)
	}
	// Only a step that brings μ down, near the end, tells which sides are active.
	if telling := p.perLane(func(k int) float64 {
		return run.running[k] * indicator(run.steps > 0 && a.mu[k] < run.lastMu[k]/2 && a.complementarity[k] < nearEnd)
	}); !none(telling) {
		t.orthant.guessActive(&s.point, p, &t.step, telling)
	}
	run.running, run.lastMu = p.without(run.running, finished), a.mu
	run.steps++
}

// verifiesAsItGoes reports whether nothing will follow the run: smoothed lanes are neither polished nor pressed on.
func (s *Solver) verifiesAsItGoes() bool { return s.program.width > 1 && s.settings.Smoothing > 0 }

// judge gives lane k its status, if it has earned one, and reports whether it stops.
func (s *Solver) judge(k int) (stop bool) {
	out, worst, tau := &s.outcomes[k], s.accuracy.worst(k), s.stepper.embedding.tau
	out.objective = s.accuracy.objective[k]
	switch {
	case worst <= s.settings.Tolerance && (out.verified || !s.verifiesAsItGoes()):
		out.status = problem.Optimal
	case math.IsNaN(worst):
	case s.program.width == 1 && !s.isRunningAway() && !s.treated && certify(out, &s.newton, &s.point, &s.residuals, &s.accuracy.floors):
	case out.iterations >= s.settings.MaxIterations:
		out.status = problem.Limit
	case s.run.blocked[k] >= mostBlocked:
	default:
		idle := s.progress.note(k, &s.accuracy, tau, s.settings.Smoothing, s.settings.Tolerance)
		if s.run.hasty {
			return idle >= hastyPatience || out.iterations >= hastyIterations
		}
		return idle >= patience || tau < leastTau
	}
	return true
}

// report tells the caller of the point, which a step of the given length led to.
func (s *Solver) report(step float64) {
	if a := &s.accuracy; s.settings.Progress != nil {
		s.settings.Progress(problem.Iteration{
			Number: s.outcomes[0].iterations, X: s.point.x, Objective: a.objective[0],
			Primal: a.primal[0], Dual: a.dual[0], Gap: a.gap[0], Mu: a.mu[0], Step: step,
		})
	}
}

func (s *Solver) keepBest() {
	if worst := s.accuracy.worst(0); worst < s.bestError {
		s.bestError = worst
		s.best.set(&s.point)
	}
}
