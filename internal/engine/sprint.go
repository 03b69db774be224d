package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/dense"
)

const (
	// sprintGoal is the share of the first residuals and μ at which the active
	// set is nearly always plain to see.
	sprintGoal = 1e-4
	// sprintSteps and crawl end a sprint that is not going to be quick.
	sprintSteps = 20
	crawl       = 1e-3
)

// sprint is the iteration without its bookkeeping, for problems that are
// expected to be easy. A step of length α leaves the share 1 − α of each
// residual, so it never multiplies by the matrices to find them, and it stops
// as soon as polishing can take over. It decides no status.
func (s *Solver) sprint(ctx context.Context) error {
	s.regulariseForIteration()
	s.updateResiduals()
	s.gapUnit = scalar{}
	left, first := one, s.meanProduct()
	for steps := 1; !none(s.running); steps++ {
		if err := s.takeStep(ctx); err != nil {
			return err
		}
		primal, dual := s.complement(s.primalStep), s.complement(s.dualStep)
		dense.Scale(s.residual.x, &dual, s.residual.x)
		dense.Scale(s.residual.z, &primal, s.residual.z)
		left = s.perLane(func(k int) float64 { return left[k] * max(primal[k], dual[k]) })

		arrived := s.hasArrived(left, first)
		stopped := s.perLane(func(k int) float64 {
			stuck := steps >= sprintSteps || !(min(s.primalStep[k], s.dualStep[k]) > crawl)
			return s.running[k] * max(arrived[k], indicator(stuck || s.outcomes[k].iterations >= s.settings.MaxIterations))
		})
		s.stop(stopped)
	}
	return nil
}

// hasArrived returns the lanes in which a sprint has done its part. Nothing
// takes over from a smoothed one, so that goes all the way.
func (s *Solver) hasArrived(left, firstMu scalar) scalar {
	if tolerance := s.settings.Tolerance; s.smoothing > 0 {
		distance := s.distanceFromPath(s.smoothing)
		return s.perLane(func(k int) float64 { return indicator(max(distance[k], left[k]) <= tolerance) })
	}
	mu := s.meanProduct()
	return s.perLane(func(k int) float64 { return indicator(left[k] <= sprintGoal && mu[k] <= sprintGoal*firstMu[k]) })
}
