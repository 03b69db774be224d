package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// A descent cuts μ by the factor depth, in at most descentSteps iterations.
	depth, descentSteps = 1e-4, 8
	// furtherSteps bounds the iterations that an interior solution may take to be verified.
	furtherSteps = 12
)

// descend iterates without regard to the gap, and reports whether μ has fallen.
func (s *Solver) descend(ctx context.Context) (deeper bool, err error) {
	s.beginFurther()
	s.measure(0)
	mu := &s.accuracy.mu[0]
	first := *mu
	for step := 0; step < descentSteps && *mu > depth*first && s.outcomes[0].iterations < s.settings.MaxIterations; step++ {
		if err := s.stepFurther(ctx); err != nil {
			return false, err
		}
	}
	return *mu < first/2, nil
}

// pressOn iterates from an optimal interior point until it is verified by a
// test. If it is not within a few steps, the point stays as it was.
func (s *Solver) pressOn(ctx context.Context, verify func(*Solver) bool) error {
	p, pt, out := &s.program, &s.point, &s.outcomes[0]
	if out.status != problem.Optimal {
		return nil
	}
	tmp := p.borrow()
	defer tmp.release()
	optimal := pt.save(tmp)
	s.beginFurther()
	s.progress.idle[0] = atRest // so that the allowances which made it optimal still apply
	for step := 0; ; step++ {
		if s.evaluate(); s.accuracy.worst(0) <= s.settings.Tolerance && verify(s) {
			out.verified, out.objective = true, s.accuracy.objective[0]
			return nil
		}
		if step == furtherSteps || s.newton.isInexact() || out.iterations >= s.settings.MaxIterations {
			break
		}
		s.regulator.careful = true
		if err := problem.First(s.stepFurther(ctx), pt.phi.fault); err != nil {
			return err
		}
	}
	pt.set(&optimal)
	s.measure(s.settings.Smoothing)
	return nil
}

func (s *Solver) beginFurther() {
	s.run.running, s.regulator.further = one, true
	s.beginSteps()
}

// stepFurther is one iteration without regard to the gap, from a measured point to a measured point.
func (s *Solver) stepFurther(ctx context.Context) error {
	p, pt, a, t := &s.program, &s.point, &s.accuracy, &s.stepper
	last := a.mu[0]
	s.regulator.remember(a)
	t.wary = s.settings.Smoothing == 0 && s.progress.isCycling(a)
	s.residuals.dropNoise(p)
	a.gapUnit = scalar{}
	if err := s.takeStep(ctx); err != nil {
		return err
	}
	s.measure(s.settings.Smoothing)
	s.report(min(t.primalStep[0], t.dualStep[0]))
	s.regulator.adapt(&s.newton, pt, a, t, exactShare)
	if a.mu[0] < last/2 {
		t.orthant.guessActive(pt, p, &t.step, one)
	}
	return nil
}
