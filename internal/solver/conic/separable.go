package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// hair is how far inside its limits, in units, the separable term is evaluated for a variable that is on one.
const hair = 1e-17

// expansion is the quadratic model of the separable term at a point, and zero without one.
type expansion struct {
	value        float64
	slope, curve []float64
	fault        error // the first evaluation of a solve that was not convex or not finite
}

func (e *expansion) reset(n int) {
	*e = expansion{slope: dense.Resize(e.slope, n), curve: dense.Resize(e.curve, n), fault: e.fault}
	clear(e.slope)
	clear(e.curve)
}

func (p *program) isSeparable() bool { return p.hasObjective && p.in.phi != nil }

// expand evaluates the separable term at x. A fixed variable's multiplier stands in for a slope that is infinite.
func (p *program) expand(x []float64) {
	e := &p.phi
	e.value = 0
	for j := 0; p.isSeparable() && j < p.given; j++ {
		unit := p.unit.x[j]
		at := p.inside(j, (x[j]+at(p.in.origin, j))*unit, hair)
		value, slope, curve := p.in.phi.Term(j, at)
		if p.kinds[j] == isEqual && (math.IsInf(slope, 0) || math.IsInf(curve, 1)) {
			slope, curve = 0, 0
		}
		e.value, e.slope[j], e.curve[j] = e.value+value, slope*unit, curve*unit*unit
		if e.fault == nil {
			e.fault = problem.CheckTerm(j, at, value, slope, curve)
		}
	}
}

// inside returns the nearest value to the caller's x that keeps variable j a margin, in units, from its limits.
func (p *program) inside(j int, x, margin float64) float64 {
	lower, upper := p.in.lower[j], p.in.upper[j]
	room := min(margin*p.primalUnit*p.unit.x[j], (upper-lower)/2)
	return min(max(x, lower+room, math.Nextafter(lower, upper)), upper-room, math.Nextafter(upper, lower))
}
