package engine

import (
	"fmt"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// forfeit is the share of a step's first-order gain that φ may take back. A quadratic takes half.
	forfeit = 0.75
	// maxHalvings reach the smallest step that could still move x.
	maxHalvings = 60
	// A cold start keeps a unit from each bound, and a warm one this share of it.
	warmMargin = 1e-4
)

// separable adds Σφⱼ(xⱼ) to the objective. Its slope joins Qx and its curvature
// joins Q, so each step is that of the quadratic model at x. Since φ may be
// undefined beyond a bound, x starts inside them all and moves with their slacks.
// It runs at width 1.
type separable struct {
	phi problem.Separable // nil if there is none

	from, to     []float64 // the limits of each variable, within the domain
	hasL, hasU   []float64 // 1 where that limit is the caller's, not the domain's
	slope, curve []float64 // at x
	phiSum       float64
	fault        error // the first evaluation that was not convex or not finite
}

// loadSeparable narrows s.lower and s.upper to the domain.
func (s *Solver) loadSeparable(in *Instance, phi problem.Separable) {
	if in.phi, in.fault = phi, nil; phi == nil {
		return
	}
	for _, v := range [...]*[]float64{&in.from, &in.to, &in.hasL, &in.hasU, &in.slope, &in.curve} {
		*v = dense.Resize(*v, in.matrices.N)
	}
	for j := range in.from {
		lower, upper := phi.Domain(j)
		in.hasL[j], in.hasU[j] = indicator(s.lower[j] > lower), indicator(s.upper[j] < upper)
		s.lower[j], s.upper[j] = max(s.lower[j], lower), min(s.upper[j], upper)
	}
	copy(in.from, s.lower)
	copy(in.to, s.upper)
}

// term evaluates φⱼ. Rounding may have put x on a limit; a fixed variable is
// there for good, and its multiplier stands in for a slope that is infinite.
func (s *Solver) term(j int, x float64) (value, slope, curvature float64) {
	least, most := s.from[j], s.to[j]
	switch {
	case least == most:
		if value, slope, curvature = s.phi.Term(j, least); math.IsInf(slope, 0) || math.IsInf(curvature, 1) {
			return value, 0, 0
		}
		return value, slope, curvature
	case x <= least:
		x = math.Nextafter(least, most)
	case x >= most:
		x = math.Nextafter(most, least)
	}
	return s.phi.Term(j, x)
}

// evaluateSeparable finds the value, slope and curvature at x.
func (s *Solver) evaluateSeparable() {
	s.phiSum = 0
	for j, x := range s.point.x {
		value, slope, curvature := s.term(j, x)
		s.phiSum, s.slope[j], s.curve[j] = s.phiSum+value, slope, curvature
		if s.fault == nil && (curvature < 0 || math.IsNaN(value+slope+curvature) && !math.IsNaN(x-x)) {
			s.fault = termError(j, x, value, slope, curvature)
		}
	}
}

func termError(j int, x, value, slope, curvature float64) error {
	if curvature < 0 {
		return &problem.InputError{Block: "separable", Err: problem.ErrNotConvex,
			Reason: fmt.Sprintf("term %d has the curvature %g at %g, expected 0 or more", j, curvature, x)}
	}
	return &problem.InputError{Block: "separable",
		Reason: fmt.Sprintf("term %d gives %g, %g and %g at %g, expected numbers throughout its domain", j, value, slope, curvature, x)}
}

// startInside begins from the caller's guess, or from the origin, moved inside the limits.
func (s *Solver) startInside(warm bool) {
	margin := 1.0
	if clear(s.point.all); warm {
		s.loadGuess()
		margin = warmMargin
	}
	for j, x := range s.point.x {
		room := min(margin*s.primalUnit[0]*s.scale.x[j], (s.to[j]-s.from[j])/2)
		s.point.x[j] = min(max(x, s.from[j]+room), s.to[j]-room)
	}
	distance := s.trial.slack
	s.mulF(distance, s.point.x)
	dense.Sub(distance, s.data.z, distance)
	copy(s.slack, distance)
	s.centre(s.excess(), dense.Splat(margin))
	for _, g := range [...]int{lowerVariables, upperVariables} {
		for k := s.sides.start[g]; k < s.sides.start[g+1]; k++ {
			if distance[k] > 0 {
				s.slack[k], s.point.z[k] = distance[k], s.point.z[k]*s.slack[k]/distance[k]
			}
		}
	}
}

// followSlacks recomputes each x that is near a bound from that bound's slack,
// which has not lost its digits by cancellation.
func (s *Solver) followSlacks() {
	for _, g := range [...]int{lowerVariables, upperVariables} {
		for k := s.sides.start[g]; k < s.sides.start[g+1]; k++ {
			if j, slack := s.sides.entry[k], s.slack[k]; slack < s.primalUnit[0]*s.scale.x[j] && slack < (s.to[j]-s.from[j])/2 {
				s.point.x[j] = sign(g) * (s.data.z[k] - slack)
			}
		}
	}
}

// shorten halves a step until φ rises above its tangent by less than the step
// gains, in the objective's model or in feasibility. This is Armijo's rule.
func (s *Solver) shorten(length float64) float64 {
	d := &s.step
	s.multiplyHessian(s.spill.x, d.x)
	model := s.dot(s.spill.x, d.x)[0] + s.total(dense.WeightedDot(s.theta, d.z, d.z))[0]
	feasibility := sumOfMagnitudes(s.residual.z, d.z) + s.primalSize[0]*s.primalUnit[0]*s.dualUnit[0]
	tangent := s.dot(s.slope, d.x)[0]
	for range maxHalvings {
		var sum, size float64
		for j, dx := range d.x {
			value, _, _ := s.term(j, s.point.x[j]+length*dx)
			sum, size = sum+value, size+math.Abs(value)
		}
		rise := sum - s.phiSum - length*tangent
		if !math.IsInf(sum, 0) && rise <= length*(forfeit*model+feasibility)+unitRounding*size*math.Sqrt(float64(len(d.x))) {
			break
		}
		length /= 2
	}
	return length
}

// ownLimits zeroes the parts of two vectors on the entries that belong to the domain's ends.
func (s *Solver) ownLimits(lower, upper []float64) {
	if s.phi != nil {
		dense.Where(s.variables(lower), s.hasL, lower)
		dense.Where(s.variables(upper), s.hasU, upper)
	}
}
