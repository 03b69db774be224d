package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// vast is how many times the variables, or 1, a column of the compiler's may be. The
// gradient in a weight is such a column times a solve's result, whose rounding then shows.
const vast = 1e7

// Unverified lists the optimal samples whose gradient in the last Reverse was not verified, in
// the sense of [diff.Verified]. Nor is a gradient in a weight of exactly 0 on a function other than
// a square in the objective, nor one of a sample that limits squares to 0, or in which a function's value or
// argument dwarfs the variables. The list belongs to s, and is emptied by its next Solve or Reverse.
func (s *Solver) Unverified() []int {
	if len(s.unverified) == 0 {
		return nil
	}
	return s.unverified
}

func (s *Solver) listUnverified() {
	for sample := range s.samples {
		if _, listed := slices.BinarySearch(s.solver.Unverified(), sample); s.isOptimal(sample) && (listed || s.hasIdleWeight(sample) || s.hasVastFunction(sample) || s.hasPointBall(sample)) {
			s.unverified = append(s.unverified, sample)
		}
	}
}

// hasIdleWeight reports whether a wanted parameter gives an epigraph the weight 0. Nothing
// then presses its columns onto the function, and the gradient misses what a little weight would do.
func (s *Solver) hasIdleWeight(sample int) bool {
	weights := s.blocks[blockWeights].row(sample)
	for _, p := range s.form.maps[blockWeights].parts {
		if len(s.gradients[p.parameter].rows) > 0 && slices.ContainsFunc(p.links, func(l link) bool {
			return weights[l.to] == 0 && s.form.weights[l.to].isOfEpigraph()
		}) {
			return true
		}
	}
	return false
}

// hasVastFunction reports whether a mask, or smoothing under a faint weight, has blown up a column of the compiler's.
func (s *Solver) hasVastFunction(sample int) bool {
	x, n := s.solutions[sample].X, s.form.variables
	return floats.Norm(x[n:], math.Inf(1)) > vast*max(1, floats.Norm(x[:n], math.Inf(1)))
}
