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

	from, to   []float64 // the limits of each variable, within the domain
	hasL, hasU []float64 // 1 where that limit is the caller's, not the domain's
}

// load narrows the limits of the variables to the domain.
func (s *separable) load(phi problem.Separable, l limits) {
	if s.phi = phi; phi == nil {
		return
	}
	for _, v := range [...]*[]float64{&s.from, &s.to, &s.hasL, &s.hasU} {
		*v = dense.Resize(*v, len(l.lower))
	}
	for j := range s.from {
		lower, upper := phi.Domain(j)
		s.hasL[j], s.hasU[j] = indicator(l.lower[j] > lower), indicator(l.upper[j] < upper)
		l.lower[j], l.upper[j] = max(l.lower[j], lower), min(l.upper[j], upper)
	}
	copy(s.from, l.lower)
	copy(s.to, l.upper)
}

// term evaluates φⱼ. Rounding may have put x on a limit; a fixed variable is
// there for good, and its multiplier stands in for a slope that is infinite.
func (s *separable) term(j int, x float64) (value, slope, curvature float64) {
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

// ownLimits zeroes the values that belong to the domain's ends.
func (p *program) ownLimits(l limits) {
	if p.phi != nil {
		dense.Where(p.variables(l.lower), p.hasL, l.lower)
		dense.Where(p.variables(l.upper), p.hasU, l.upper)
	}
}

// expansion is the quadratic model of the separable term at a point.
type expansion struct {
	value        float64
	slope, curve []float64
	fault        error // the first evaluation that was not convex or not finite
}

func (e *expansion) reset(p *program) {
	if e.fault = nil; p.phi != nil {
		e.slope, e.curve = dense.Resize(e.slope, p.n), dense.Resize(e.curve, p.n)
	}
}

func (e *expansion) evaluate(s *separable, at []float64) {
	e.value = 0
	for j, x := range at {
		value, slope, curvature := s.term(j, x)
		e.value, e.slope[j], e.curve[j] = e.value+value, slope, curvature
		if e.fault == nil && (curvature < 0 || math.IsNaN(value+slope+curvature) && !math.IsNaN(x-x)) {
			e.fault = termError(j, x, value, slope, curvature)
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

// moveInside moves x a margin, in units, inside its limits, and centres the point there.
func (pt *point) moveInside(p *program, margin, smoothing float64) {
	tmp := p.borrow()
	defer tmp.release()
	for j, x := range pt.x {
		room := min(margin*p.primalUnit[0]*p.scale.x[j], (p.to[j]-p.from[j])/2)
		pt.x[j] = min(max(x, p.from[j]+room), p.to[j]-room)
	}
	distance := tmp.onSides()
	p.mulF(distance, pt.x)
	dense.Sub(distance, p.data.z, distance)
	copy(pt.slack, distance)
	pt.centre(p, pt.excess(p, tmp), dense.Splat(margin), smoothing)
	for _, g := range boundGroups {
		for k := p.start[g]; k < p.start[g+1]; k++ {
			if distance[k] > 0 {
				pt.slack[k], pt.z[k] = distance[k], pt.z[k]*pt.slack[k]/distance[k]
			}
		}
	}
}

// followSlacks recomputes each x that is near a bound from that bound's slack,
// which has not lost its digits by cancellation.
func (pt *point) followSlacks(p *program) {
	for _, g := range boundGroups {
		for k := p.start[g]; k < p.start[g+1]; k++ {
			if j, slack := p.entry[k], pt.slack[k]; slack < p.primalUnit[0]*p.scale.x[j] && slack < (p.to[j]-p.from[j])/2 {
				pt.x[j] = sign(g) * (p.data.z[k] - slack)
			}
		}
	}
}

// shorten halves a step until φ rises above its tangent by less than the step
// gains, in the objective's model or in feasibility. This is Armijo's rule.
func (t *stepper) shorten(k *newton, pt *point, r *residuals, primalSize float64) {
	p, d, length := k.program, &t.step, t.primalStep[0]
	tmp := p.borrow()
	defer tmp.release()
	bend := tmp.onVariables()
	k.multiplyHessian(bend, d.x)
	model := p.dot(bend, d.x)[0] + p.total(dense.WeightedDot(k.theta, d.z, d.z))[0]
	feasibility := sumOfMagnitudes(r.z, d.z) + primalSize*p.primalUnit[0]*p.dualUnit[0]
	tangent := p.dot(pt.phi.slope, d.x)[0]
	for range maxHalvings {
		var sum, size float64
		for j, dx := range d.x {
			value, _, _ := p.term(j, pt.x[j]+length*dx)
			sum, size = sum+value, size+math.Abs(value)
		}
		rise := sum - pt.phi.value - length*tangent
		if !math.IsInf(sum, 0) && rise <= length*(forfeit*model+feasibility)+unitRounding*size*math.Sqrt(float64(len(d.x))) {
			break
		}
		length /= 2
	}
	t.primalStep, t.dualStep = dense.Splat(length), dense.Splat(length)
}
