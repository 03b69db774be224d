package engine

import "math"

// At a steep end of its domain, like entropy's 0, a term holds its variable
// without help from the barrier. Such a variable may never stop shrinking, and
// its slope never stop changing, although it has long ceased to matter to x.
const (
	// steepEnd is how many times the typical curvature a term must have there.
	steepEnd = 100
	// absorbed is the share of the tolerance by which a variable may be moved to absorb its residual. A row has many.
	absorbed = 1e-3
	// absorbSteps bounds the Newton steps for one variable, which go at most the share absorbShare of the way to a limit.
	absorbSteps, absorbShare = 20, 0.9
)

// isSteepEnd reports whether a side is an end of the domain at which the term's own curvature holds x, as entropy's does.
func (p *program) isSteepEnd(side int, phi *expansion) bool {
	j := int(p.entry[side])
	if p.phi == nil || j >= p.n || !(phi.curve[j]*p.scale.x[j]*p.scale.x[j] > steepEnd*p.curvature[0]) {
		return false
	}
	if side < p.start[upperRows] {
		return p.hasL[j] == 0
	}
	return p.hasU[j] == 0
}

// shiftSlope moves variable j by no more than reach, in units, to where its
// slope has changed as wanted, or as near as a few steps get. It returns that change.
func (pt *point) shiftSlope(p *program, j int, change, reach float64) float64 {
	from, first := pt.x[j], pt.phi.slope[j]
	x, slope, curvature, wanted := from, first, pt.phi.curve[j], first+change
	for step := 0; step < absorbSteps && math.Abs(wanted-slope) > exactShare*math.Abs(wanted); step++ {
		x += max(absorbShare*(p.from[j]-x), min((wanted-slope)/curvature, absorbShare*(p.to[j]-x)))
		_, slope, curvature = p.term(j, x)
	}
	if !(math.Abs(x-from) <= reach*min(1, p.primalUnit[0]*p.scale.x[j])) {
		return 0
	}
	pt.x[j] = x
	return slope - first
}

// followX brings the slacks of the bounds up to date with x, which has moved since r was found.
func (pt *point) followX(p *program, r *residuals) {
	for _, g := range boundGroups {
		for k := p.start[g]; k < p.start[g+1]; k++ {
			if activity := sign(g) * pt.x[p.entry[k]]; activity != r.terms.z[k] {
				pt.slack[k] = max(p.data.z[k]-activity, rounding*pt.slack[k]*indicator(activity >= p.data.z[k]))
			}
		}
	}
}

// absorbResiduals lets the slope of each term cancel its dual residual, where that moves x by no more than reach.
func (pt *point) absorbResiduals(p *program, r *residuals, reach float64) {
	for j, residual := range r.x {
		if math.Abs(residual) < reach*pt.phi.curve[j]*min(1, p.primalUnit[0]*p.scale.x[j]) && math.IsNaN(p.held[j]) {
			pt.shiftSlope(p, j, residual, reach)
		}
	}
	pt.followX(p, r)
}

// absorbBarrier does the same for the multipliers of the steep ends.
func (pt *point) absorbBarrier(p *program, r *residuals, reach float64) {
	for _, g := range boundGroups {
		for side := p.start[g]; side < p.start[g+1]; side++ {
			if z := pt.z[side]; p.isSteepEnd(side, &pt.phi) {
				pt.z[side] = max(z-sign(g)*pt.shiftSlope(p, int(p.entry[side]), sign(g)*z, reach), rounding*z)
			}
		}
	}
	pt.followX(p, r)
}

// outweighsBarrier reports whether, in every row, the variables at steep ends
// of the domain are held by their curvature and not by what is left of the
// barrier. In a row of tiny mass they decide the gradient in that mass.
func (pt *point) outweighsBarrier(p *program) bool {
	tmp := p.borrow()
	defer tmp.release()
	give, lost := tmp.onVariables(), tmp.onVariables()
	for j, curve := range pt.phi.curve {
		give[j], lost[j] = min(1/curve, absent), 0
	}
	for _, g := range boundGroups {
		for side := p.start[g]; side < p.start[g+1]; side++ {
			if j := p.entry[side]; p.isSteepEnd(side, &pt.phi) {
				lost[j] = give[j] - 1/(pt.phi.curve[j]+pt.z[side]/pt.slack[side])
			}
		}
	}
	rowGive, rowLost := tmp.onSides(), tmp.onSides()
	p.absF(rowGive, give)
	p.absF(rowLost, lost)
	for side, e := range p.entry {
		if int(e) >= p.n && pt.active[side] != 0 && rowLost[side] > decided*rowGive[side] {
			return false
		}
	}
	return true
}
