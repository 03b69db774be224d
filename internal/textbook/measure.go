package textbook

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

const (
	// cancelledShare is the weight, in a relative error, of terms that cancel: enough for their rounding.
	cancelledShare = 1e-4
	// leeway caps that allowance, in units. The terms of a problem without a
	// solution grow until any residual is small beside them.
	leeway = 100
)

// measure returns the errors of x and z in the caller's problem. It takes nothing
// on trust: slacks are recomputed from x, and a multiplier of the wrong sign is set to zero.
func (r *restated) measure(at point) ipm.Iteration {
	_, pairs := r.pairs(at)
	for k, z := range pairs {
		pairs[k] = max(z, 0)
	}
	clear(at.s)
	dual, slack := r.residuals(at)
	qx, rows, u := r.mulQ(at.x), len(r.rows), r.units
	dualTerms, primalTerms := make([]float64, len(dual)), make([]float64, len(slack))
	spare := make([]float64, r.matrices.SpareLength())
	r.matrices.AddAbsQ(dualTerms, at.x, spare)
	r.matrices.AddAbsCT(dualTerms, at.z[:rows], spare)
	r.matrices.AddAbsC(primalTerms[:rows], at.x, spare)

	var it ipm.Iteration
	for j, residual := range dual {
		it.Dual = max(it.Dual, relativeError(residual, r.c[j], dualTerms[j], u.product/u.x[j]))
	}
	// The duality gap is sᵀz − xᵀ(dual residual). Its terms are not allowed to cancel.
	gap := math.Abs(floats.Dot(at.x, dual))
	for k, s := range slack {
		gap += math.Abs(s * at.z[k])
		if k >= r.equalities {
			s = min(s, 0)
		}
		it.Primal = max(it.Primal, relativeError(s, r.f[k], primalTerms[k], u.s[k]))
	}
	value := floats.Dot(at.x, qx)/2 + floats.Dot(at.x, r.c)
	it.Objective = value + r.constant
	// The constant must neither hide the gap nor, by cancelling, put it out of reach.
	size := min(math.Abs(value), math.Abs(it.Objective)+cancelledShare*math.Abs(value))
	it.Gap = gap / (min(1, u.product) + size)
	return it
}

func relativeError(residual, datum, terms, unit float64) float64 {
	return math.Abs(residual) / (min(1, unit) + math.Abs(datum) + min(cancelledShare*terms, leeway*unit))
}

// solution returns a point with its multipliers in the caller's blocks.
func (r *restated) solution(at point) *ipm.Solution {
	n, equalities := len(r.c), len(r.problem.B)
	net := make([]float64, n+equalities+problem.Rows(r.problem.G))
	for k, origin := range r.origins {
		net[origin.index] += origin.sign * at.z[k]
	}
	s := &ipm.Solution{X: at.x, Y: net[n : n+equalities : n+equalities], Z: net[n+equalities:]}
	for _, z := range net[:n] {
		s.ZL, s.ZU = append(s.ZL, max(0, -z)), append(s.ZU, max(0, z))
	}
	return s
}
