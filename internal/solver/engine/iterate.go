package engine

import (
	"context"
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

// run is the state of one attempt.
type run struct {
	attempt
	smoothing float64
	hasty     bool
	running   scalar // the lanes that have not stopped
	steps     int
	lastMu    scalar
}

// iterate runs from the current point until every lane has stopped. An error is
// the context's, or a fault of the separable term.
func (s *Solver) iterate(ctx context.Context) error {
	s.run.steps = 0
	s.progress.begin()
	s.stepper.begin()
	s.newton.regularise(s.regulator.rho, s.regulator.delta)
	for {
		s.evaluate()
		if fault := s.point.phi.fault; fault != nil {
			return fault
		}
		s.stopFinished()
		if none(s.run.running) {
			return nil
		}
		if err := s.takeStep(ctx); err != nil {
			return err
		}
	}
}

// takeStep is one iteration, given the residuals and their measures.
func (s *Solver) takeStep(ctx context.Context) error {
	p, pt, k, r, a, t := &s.program, &s.point, &s.newton, &s.residuals, &s.accuracy, &s.stepper
	t.orthant.linearise(k.theta, pt)
	k.aim(ctx, inexactShare*a.bearableResidual(s.run.smoothing))
	if err := k.factor(ctx); err != nil {
		return err
	}
	if t.careful = s.regulator.careful; t.careful {
		k.weighResiduals()
	}
	if pt.embedded {
		t.solveForTau(k, pt, r)
	}
	t.predict(k, pt, r, &course{a.mu, s.run.smoothing, p.times(leastGap*s.settings.Tolerance, a.gapUnit)})
	t.correct(k, pt, r, s.run.smoothing)
	t.lengthen(k, pt, r)
	t.chooseLengths(p, pt)
	if p.phi != nil {
		t.shorten(k, pt, r, a.primalSize[0])
	}
	t.advance(pt, p, s.run.running)
	for lane := range p.width {
		s.outcomes[lane].iterations += int(s.run.running[lane])
	}
	return nil
}

// measure finds the residuals and the errors of the point.
func (s *Solver) measure(smoothing float64) {
	s.residuals.update(&s.program, &s.point)
	s.accuracy.measure(&s.program, &s.point, &s.residuals, smoothing)
}

// evaluate measures the iterate. Where only its residuals keep it from being
// optimal, it looks at how small they can be expected to get.
func (s *Solver) evaluate() {
	p, a := &s.program, &s.accuracy
	s.measure(s.run.smoothing)
	if tolerance := s.settings.Tolerance; p.width == 1 && a.complementarity[0] <= tolerance && a.worst(0) > tolerance {
		a.allowForCancellation(p, &s.point)
		if s.run.lenient && s.progress.idle[0] >= atRest {
			a.allowForRounding(p)
		}
		a.measure(p, &s.point, &s.residuals, s.run.smoothing)
	}
}

// stopFinished stops the lanes that have a status or are getting nowhere.
func (s *Solver) stopFinished() {
	p, a, t, run := &s.program, &s.accuracy, &s.stepper, &s.run
	finished := p.perLane(func(k int) float64 { return indicator(run.running[k] != 0 && s.judge(k)) })
	if p.width == 1 {
		s.report(min(t.primalStep[0], t.dualStep[0]))
		s.keepBest()
		if run.steps > 0 {
			s.regulator.adapt(&s.newton, &s.point, a, t, s.settings.Tolerance)
		}
		s.regulator.remember(a)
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

// judge gives lane k its status, if it has earned one, and reports whether it stops.
func (s *Solver) judge(k int) (stop bool) {
	out, worst, tau := &s.outcomes[k], s.accuracy.worst(k), s.stepper.embedding.tau
	out.objective = s.accuracy.objective[k]
	switch {
	case worst <= s.settings.Tolerance:
		out.status = problem.Optimal
	case math.IsNaN(worst):
	case s.program.width == 1 && certify(out, &s.newton, &s.point, &s.residuals, &s.accuracy.floors):
	case out.iterations >= s.settings.MaxIterations:
		out.status = problem.Limit
	default:
		idle := s.progress.note(k, &s.accuracy, tau, s.run.smoothing, s.settings.Tolerance)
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
	if worst := s.accuracy.worst(0); worst < s.bestError && s.run.smoothing == s.settings.Smoothing {
		s.bestError = worst
		s.best.set(&s.point)
	}
}
