package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

// Where the active sides are nearly dependent, even an exact point can be far
// from the solution. A derivative shows that at no cost, by its large multipliers.
const (
	// amplified is how many times its right-hand side they must be for x to be checked.
	amplified = 1e4
	// mostDrift is the error in x, as a share of its size or of 1, that a verified point may have.
	mostDrift = 1e-6
	// driftMargin allows for an estimate of that error falling short, and for the derivative's being larger.
	driftMargin = 16
)

// checkPoint marks as adrift those of the given lanes whose derivative d is
// amplified, and whose residuals call for a large change in x or in d.
func (l *linearised) checkPoint(d, rhs stacked, lanes scalar) {
	k, p, pt, r := l.newton, l.newton.program, l.point, l.residuals
	answer, size := p.largest(dense.MaxAbsQuotient(d.z, p.scale.z)), k.squaredNorm(rhs)
	lanes = p.perLane(func(k int) float64 { return lanes[k] * indicator(answer[k]*answer[k] > amplified*amplified*size[k]) })
	if none(lanes) {
		return
	}
	tmp := p.borrow()
	defer tmp.release()
	r.update(p, pt)
	if p.phi == nil {
		r.sharpen(p, pt, lanes)
	}
	if len(p.pull) > 0 {
		dense.Add(r.x, r.x, p.mulFT(tmp, p.pull))
	}
	r.dropNoise(p)
	if !l.interior {
		dense.Mul(r.z, r.z, pt.active)
	}
	step := tmp.stack()
	k.converge(step, r.stacked, lanes, dense.Splat(mostDrift), refinement{mostDrift, maxRefinements, faintResponse})
	drift, x := p.largest(dense.MaxAbs(step.x)), p.largest(dense.MaxAbs(pt.x))
	// That solve may not resolve the weakest directions. But d has, and weighs the residuals by what they do to rhs·x.
	loads := p.total(dense.AbsSumBelow(rhs.x, &infinite))
	weighed := p.quotient(p.total(dense.AbsDot(d.z, r.z)), loads, loads, 1)
	own := k.weighedDefect(d, rhs)
	l.adrift = p.perLane(func(k int) float64 {
		stands := driftMargin*max(drift[k], weighed[k]) <= mostDrift*max(1, x[k]) && own[k] <= mostDrift
		return max(l.adrift[k], lanes[k]*indicator(!stands))
	})
}

// weighedDefect estimates the relative error of a solution d from what it leaves of the sides'
// equations. However small that is beside rhs, it is amplified as the multipliers are.
func (k *newton) weighedDefect(d, rhs stacked) scalar {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	defect := tmp.stack()
	k.findDefect(defect, d, rhs)
	missed, work, size := p.total(dense.AbsDot(d.z, defect.z)), p.total(dense.AbsDot(d.all, rhs.all)), k.squaredNorm(rhs)
	return p.perLane(func(lane int) float64 { return missed[lane] / (work[lane] + size[lane]/k.ratio[lane]) })
}

// bearableRegularisation returns the most that a solve on the active set can be
// trusted with. Multipliers far above their unit are a sign of a singular value
// that a residual would not show to have been swamped.
func (l *linearised) bearableRegularisation() scalar {
	p, z := l.newton.program, l.point.z
	if l.interior {
		return one
	}
	tmp := p.borrow()
	defer tmp.release()
	if len(p.masking.z) > 0 {
		z = tmp.onSides()
		dense.Sub(z, l.point.z, p.masking.z)
	}
	size, least := p.largest(dense.MaxAbsQuotient(z, p.scale.z)), lighterRegularisations[len(lighterRegularisations)-1]
	return p.perLane(func(k int) float64 { return max(least, activeRegularisation*p.dualUnit[k]/size[k]) })
}
