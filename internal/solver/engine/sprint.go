package engine

import "context"

const (
	// sprintGoal is the share of the first residuals and μ at which the active set is usually plain to see.
	sprintGoal = 1e-4
	// A wrong guess costs more than another step. So while a step changes both the slack and the multiplier
	// of some side by the share inDoubt, μ is taken on, down to sprintEnd. At a kink both halve for ever.
	inDoubt, sprintEnd = 0.4, 1e-6
	// nearPath is the relative distance from κ at which a smoothed sprint hands
	// over, so that the last steps also remove the errors that it has not tracked.
	nearPath = 0.1
	// sprintSteps and crawl end a sprint that is not going to be quick.
	sprintSteps = 20
	crawl       = 1e-3
)

// sprint is the iteration without its bookkeeping, for problems that are
// expected to be easy. A step of length α leaves the share 1 − α of each
// residual, so it never multiplies by the matrices to find them, and it stops
// as soon as polishing or the full iteration can finish. It decides no status.
func (s *Solver) sprint(ctx context.Context) error {
	p, pt, r, a, t, run := &s.program, &s.point, &s.residuals, &s.accuracy, &s.stepper, &s.run
	s.newton.regularise(s.regulator.rho, s.regulator.delta)
	t.begin()
	r.update(p, pt)
	a.mu, a.gapUnit = pt.meanProduct(p.lanewise), scalar{}
	first := p.perLane(func(k int) float64 { return max(a.mu[k], leastColdMu*p.primalUnit[k]*p.dualUnit[k]) })
	for steps := 1; !none(run.running); steps++ {
		if err := s.takeStep(ctx); err != nil {
			return err
		}
		r.shrink(p.lanewise, t.primalStep, t.dualStep)
		a.mu = pt.meanProduct(p.lanewise)

		arrived := s.hasArrived(first)
		stopped := p.perLane(func(k int) float64 {
			stuck := steps >= sprintSteps || run.blocked[k] >= mostBlocked || !(min(t.primalStep[k], t.dualStep[k]) > crawl)
			return run.running[k] * max(arrived[k], indicator(stuck || s.outcomes[k].iterations >= s.settings.MaxIterations))
		})
		if !none(stopped) {
			t.orthant.guessActive(pt, p, &t.step, stopped)
			run.running = p.without(run.running, stopped)
		}
	}
	return nil
}

// hasArrived returns the lanes in which a sprint has done its part.
func (s *Solver) hasArrived(firstMu scalar) scalar {
	p, r, t := &s.program, &s.residuals, &s.stepper
	within := func(distance scalar, goal float64) scalar {
		return p.perLane(func(k int) float64 {
			// Without inequalities the distance is 0/0, and only the residuals count.
			return s.run.running[k] * indicator(r.primalLeft[k] <= sprintGoal && r.dualLeft[k] <= sprintGoal && !(distance[k] > goal))
		})
	}
	if s.settings.Smoothing > 0 {
		return within(s.point.distanceFromPath(p, s.settings.Smoothing), nearPath)
	}
	left := p.divide(s.accuracy.mu, firstMu)
	arrived := within(left, sprintGoal)
	if none(arrived) {
		return arrived
	}
	doubt := t.orthant.doubt(p, &t.step)
	return p.perLane(func(k int) float64 { return arrived[k] * indicator(doubt[k] <= inDoubt || !(left[k] > sprintEnd)) })
}
