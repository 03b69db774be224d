package engine

import "context"

const (
	// sprintGoal is the share of the first residuals and μ at which the active
	// set is nearly always plain to see.
	sprintGoal = 1e-4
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
	s.regulariseForIteration()
	s.updateResiduals()
	s.gapUnit = scalar{}
	s.mu = s.meanProduct()
	first := s.perLane(func(k int) float64 { return max(s.mu[k], leastColdMu*s.primalUnit[k]*s.dualUnit[k]) })
	for steps := 1; !none(s.running); steps++ {
		if err := s.takeStep(ctx); err != nil {
			return err
		}
		s.primalLeft = s.perLane(func(k int) float64 { return s.primalLeft[k] * (1 - s.primalStep[k]) })
		s.dualLeft = s.perLane(func(k int) float64 { return s.dualLeft[k] * (1 - s.dualStep[k]) })
		s.mu = s.meanProduct()

		arrived := s.hasArrived(first)
		stopped := s.perLane(func(k int) float64 {
			stuck := steps >= sprintSteps || !(min(s.primalStep[k], s.dualStep[k]) > crawl)
			return s.running[k] * max(arrived[k], indicator(stuck || s.outcomes[k].iterations >= s.settings.MaxIterations))
		})
		if !none(stopped) {
			s.guessActive(stopped)
			s.running = s.without(s.running, stopped)
		}
	}
	return nil
}

// hasArrived returns the lanes in which a sprint has done its part.
func (s *Solver) hasArrived(firstMu scalar) scalar {
	goal, distance := sprintGoal, s.divide(s.mu, firstMu)
	if s.smoothing > 0 {
		goal, distance = nearPath, s.distanceFromPath(s.smoothing)
	}
	return s.perLane(func(k int) float64 {
		// Without inequalities the distance is 0/0, and only the residuals count.
		return indicator(max(s.primalLeft[k], s.dualLeft[k]) <= sprintGoal && !(distance[k] > goal))
	})
}
