package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// separable adds Σφⱼ(xⱼ) to the objective. Its slope joins Qx and its curvature
// joins Q, so each step is that of the quadratic model at x. Since φ may be
// undefined beyond a bound, x starts inside them all and moves with their slacks.
// It runs at width 1.
type separable struct {
	phi problem.Separable // nil if there is none

	from, to   []float64 // the limits of each variable, within the domain
	hasL, hasU []float64 // 1 where that limit is the caller's, not the domain's
	held       []float64 // the value of a variable that is fixed, by the caller or the solver; else NaN
}

// load narrows the limits of the variables to the domain.
func (s *separable) load(phi problem.Separable, l limits) {
	if s.phi = phi; phi == nil {
		return
	}
	for _, v := range [...]*[]float64{&s.from, &s.to, &s.hasL, &s.hasU, &s.held} {
		*v = dense.Resize(*v, len(l.lower))
	}
	for j := range s.from {
		lower, upper := phi.Domain(j)
		s.hasL[j], s.hasU[j] = indicator(l.lower[j] > lower), indicator(l.upper[j] < upper)
		l.lower[j], l.upper[j] = max(l.lower[j], lower), min(l.upper[j], upper)
	}
	copy(s.from, l.lower)
	copy(s.to, l.upper)
	s.hold(l)
}

// hold notes the variables that some limits fix.
func (s *separable) hold(l limits) {
	for j := 0; s.phi != nil && j < len(s.held); j++ {
		if s.held[j] = l.lower[j]; l.lower[j] < l.upper[j] {
			s.held[j] = math.NaN()
		}
	}
}

// term evaluates φⱼ, inside the caller's limits unless they are equal. Rounding
// may have put x on one. A fixed variable may be there for good, and its
// multiplier then stands in for a slope that is infinite.
func (s *separable) term(j int, x float64) (value, slope, curvature float64) {
	least, most, isFixed := s.from[j], s.to[j], !math.IsNaN(s.held[j])
	if isFixed {
		x = s.held[j]
	}
	switch {
	case x <= least:
		x = math.Nextafter(least, most)
	case x >= most:
		x = math.Nextafter(most, least)
	}
	if value, slope, curvature = s.phi.Term(j, x); isFixed && (math.IsInf(slope, 0) || math.IsInf(curvature, 1)) {
		return value, 0, 0
	}
	return value, slope, curvature
}

// inside returns the nearest value to x that keeps variable j a margin, in units, from its limits.
func (p *program) inside(j int, x, margin float64) float64 {
	if !math.IsNaN(p.held[j]) {
		return p.held[j]
	}
	room := min(margin*p.primalUnit[0]*p.scale.x[j], (p.to[j]-p.from[j])/2)
	return min(max(x, p.from[j]+room), p.to[j]-room)
}

// typicalCurve returns the geometric mean of the equilibrated curvatures at the cold start, or 0.
func (p *program) typicalCurve() float64 {
	var logarithms, count float64
	for j, scale := range p.scale.x {
		if _, _, curve := p.term(j, p.inside(j, 0, 1)); curve > 0 && curve < math.MaxFloat64 && math.IsNaN(p.held[j]) {
			logarithms, count = logarithms+math.Log(curve*scale*scale), count+1
		}
	}
	if count == 0 {
		return 0
	}
	return math.Exp(logarithms / count)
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
		if e.fault == nil {
			e.fault = problem.CheckTerm(j, x, value, slope, curvature)
		}
	}
}
