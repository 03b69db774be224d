package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

const (
	// centralDoubt is the share of κ that the residuals may add to the gap. Each
	// side that is to blame adds a whole κ, however small the residuals are.
	centralDoubt = 0.1
	// An iterate is not refined like a polished point, and may miss being exact by this factor.
	interiorLeeway = 100.0
	// But no slack may then be wrong by more than this share, as it sets the stiffness of its side.
	roughSlack = 1e-7
)

// isCentral verifies an optimal point at width 1.
func (s *Solver) isCentral() bool { return !none(s.exactLanes(one)) }

// exactLanes returns those of the given lanes whose residuals are too small to have moved the point.
func (s *Solver) exactLanes(lanes scalar) scalar {
	p := &s.program
	errors, coarse := s.exactness.measure(p, &s.point, &s.residuals, lanes), s.point.isCoarse(p)
	rough := p.largest(dense.MaxAbsQuotient(p.inequalities(s.residuals.z), p.inequalities(s.point.slack)))
	return p.perLane(func(k int) float64 {
		leeway := interiorLeeway
		if coarse[k] != 0 || rough[k] > roughSlack || len(p.pull) > 0 || p.dualUnit[k] > harmless*p.ordinaryDual[k] {
			leeway = 1
		}
		return lanes[k] * indicator(errors[k] <= leeway)
	})
}

// snapToPath makes every s∘z equal to κ by changing the smaller of the two, in
// units. A slack far below the rounding of its row cannot be steered any closer.
func (pt *point) snapToPath(p *program, smoothing float64) {
	for i := pt.firstPair; i < len(pt.z); i++ {
		if scale := p.scale.z[i]; pt.slack[i]*scale/p.primalUnit[0] < pt.z[i]/scale/p.dualUnit[0] {
			pt.slack[i] = smoothing / pt.z[i]
		} else {
			pt.z[i] = smoothing / pt.slack[i]
		}
	}
}

// surelyCentral returns the lanes whose point is near a central one, if it is
// optimal, and not merely so far out that its residuals pass.
func (a *accuracy) surelyCentral(p *program, pt *point, smoothing float64) scalar {
	x, z := p.largest(dense.MaxAbsQuotient(pt.x, p.scale.x)), p.largest(dense.MaxAbsQuotient(pt.z, p.scale.z))
	return p.perLane(func(k int) float64 {
		hidden := sumRounding * (x[k]*p.dualUnit[k] + z[k]*p.primalUnit[k])
		return indicator(a.residualGap[k]+hidden <= centralDoubt*smoothing)
	})
}

// verifyLanes verifies the running lanes of a smoothed solve that are optimal, central and exact.
func (s *Solver) verifyLanes() {
	p := &s.program
	optimal := p.perLane(func(k int) float64 { return s.run.running[k] * indicator(s.accuracy.worst(k) <= s.settings.Tolerance) })
	if none(optimal) {
		return
	}
	central, exact := s.accuracy.surelyCentral(p, &s.point, s.settings.Smoothing), s.exactLanes(optimal)
	for k := range p.width {
		if central[k]*exact[k] != 0 {
			s.outcomes[k].verified = true
		}
	}
}

func (s *Solver) isNearPath() bool {
	return s.settings.Smoothing > 0 && s.program.width == 1 && s.accuracy.complementarity[0] < nearPath
}
