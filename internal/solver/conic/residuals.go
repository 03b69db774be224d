package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// cancelled is the share at which terms that cancel count towards the size of an equation,
	// and mostCancelled the most units that they may come to: else a diverging iterate could pass.
	cancelled, mostCancelled = 1e-4, 100

	// An exact point's residuals are within these shares of their own terms and of an ordinary unit.
	exactInTerms, exactInUnits = 1e-14, 1e-12
	// mostGrowth is how far the terms of an equation may exceed all data. Beyond it, x or z
	// is on its way to infinity, where a solution or its multipliers do not exist.
	mostGrowth = 1e5
	// doubtfulShare is how much of the objective the rounding of an indefinite Q may account for.
	doubtfulShare = 0.1
)

// residuals is what a point leaves of the linear optimality conditions.
type residuals struct {
	stacked            // −(Qx + c + Fᵀz), and b − Fx − s
	gradient []float64 // Qx + φ′
	activity []float64 // Fx

	objective, products float64 // the latter is sᵀz
	gapUnit             float64 // what the gap is measured against
	accuracy

	size, terms stacked
	magnitudes  []float64
}

// accuracy holds the relative errors that the tolerance bounds.
type accuracy struct{ primal, dual, gap float64 }

func (a accuracy) worst() float64 {
	if worst := max(a.primal, a.dual, a.gap); !math.IsNaN(worst) {
		return worst
	}
	return math.Inf(1)
}

func (r *residuals) fit(f *form) {
	r.resize(f)
	r.size.resize(f)
	r.terms.resize(f)
	r.gradient, r.activity, r.magnitudes = dense.Resize(r.gradient, f.n), dense.Resize(r.activity, f.m), dense.Resize(r.magnitudes, f.m)
}

func (r *residuals) evaluate(p *program, at *point) {
	p.expand(at.x)
	p.mulQ(r.gradient, at.x)
	r.objective, r.products = dot(r.gradient, at.x)/2+dot(p.c, at.x)+p.phi.value, dot(at.s, at.z)
	dense.Add(r.gradient, r.gradient, p.phi.slope)
	dense.Add(r.x, r.gradient, p.c)
	p.f.AddMulTrans(r.x, at.z)
	dense.Neg(r.x, r.x)
	p.f.Mul(r.activity, at.x)
	dense.SubBoth(r.z, p.b, r.activity, at.s)
}

// gapOfResiduals returns their two parts of the duality gap, which may not cancel.
func (r *residuals) gapOfResiduals(at *point) float64 {
	return math.Abs(dot(at.x, r.x)) + math.Abs(dot(at.z, r.z))
}

// measure finds the errors of the optimality test. Since the units are exact, they are those on the caller's data.
func (r *residuals) measure(p *program, at *point, mostUnits float64) {
	objective := min(math.Abs(r.objective), math.Abs(r.objective+p.constant))
	r.gapUnit = min(1, p.primalUnit*p.dualUnit) + objective
	r.gap = (r.gapOfResiduals(at) + math.Abs(r.products)) / r.gapUnit
	primal, dual := dense.Splat(p.primalUnit), dense.Splat(p.dualUnit)
	dense.CappedPlusAbs(r.size.x, &dual, p.unit.x, p.c)
	dense.CappedPlusAbs(r.size.z, &primal, p.unit.z, p.b)
	if r.gap < math.Sqrt(p.in.settings.Tolerance) || p.in.settings.Smoothing > 0 {
		p.termSizes(&r.terms, at.x, at.z)
		scale(r.terms.all, cancelled, r.terms.all)
		primal, dual = dense.Splat(mostUnits*p.primalUnit), dense.Splat(mostUnits*p.dualUnit)
		dense.CappedPlusAbs(r.size.x, &dual, r.terms.x, r.size.x)
		dense.CappedPlusAbs(r.size.z, &primal, r.terms.z, r.size.z)
	}
	r.primal, r.dual = greatest(dense.MaxRatio(r.z, r.activity, r.size.z)), greatest(dense.MaxRatio(r.x, r.gradient, r.size.x))
	if !dense.AllFinite(r.all) {
		r.primal = math.Inf(1)
	}
	if p.mayBeSaddle(at.x, r.objective+p.constant-p.in.constant) {
		r.dual = max(r.dual, 1)
	}
}

// mayBeSaddle reports whether x is so far out that the curvature which Q may lack rivals the objective.
func (p *program) mayBeSaddle(x []float64, objective float64) bool {
	doubt, form := p.source.Hessian.Doubt(), 0.0
	for j := 0; doubt > 0 && p.hasObjective && j < p.given; j++ {
		v := x[j] + at(p.in.origin, j)
		form += p.diagonal[j] * v * v
	}
	return doubt*form > doubtfulShare*(min(1, p.primalUnit*p.dualUnit)+math.Abs(objective))
}

// exactness sets the allowance of each residual at an exact point, and returns the largest over its allowance.
func (r *residuals) exactness(allowance *stacked, p *program, at *point) float64 {
	dense.Abs(r.magnitudes, at.z)
	p.spread(r.magnitudes)
	p.termSizes(&r.terms, at.x, r.magnitudes)
	addMagnitudes(r.terms.x, p.c)
	addMagnitudes(r.terms.x, p.phi.slope)
	addMagnitudes(r.terms.z, p.b)
	p.spread(r.terms.z)
	for j, terms := range r.terms.x {
		allowance.x[j] = exactInTerms*(terms+p.dualUnit) + exactInUnits*min(p.dualUnit, p.unit.x[j])
	}
	for k, terms := range r.terms.z {
		allowance.z[k] = exactInTerms*(terms+p.primalUnit) + exactInUnits*min(p.primalUnit, p.unit.z[k])
	}
	return worst(r.all, allowance.all)
}

// hasRunOff reports whether the point is far beyond all data.
func (r *residuals) hasRunOff(p *program, at *point) bool {
	costs := max(largest(p.c), largest(r.gradient), p.dualUnit)
	return largest(at.z) > mostGrowth*costs || p.isFarOut(at.x)
}

func (p *program) isFarOut(x []float64) bool {
	reach := max(largest(p.b), p.primalUnit)
	if p.curvature > 0 {
		reach = max(reach, largest(p.c)/p.curvature)
	}
	return largest(x) > mostGrowth*reach
}

func addMagnitudes(dst, v []float64) {
	unlimited := dense.Splat(math.Inf(1))
	dense.CappedPlusAbs(dst, &unlimited, dst, v)
}
