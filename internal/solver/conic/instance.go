package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Matrices are checked copies of Q, A and G. Two that compare equal have the same entries.
type Matrices struct {
	Hessian     *kkt.Hessian
	Constraints *kkt.Constraints
	Generation  uint64 // another for each problem or batch
}

// Instance is what must be kept of a problem between its solution and its derivative.
type Instance struct {
	matrices Matrices
	cones    []problem.Cone
	phi      problem.Separable
	settings engine.Settings

	cost, d    []float64
	constant   float64
	equalities int
	// The limits of each entry: the variables, the rows of A, those of G. They lie within phi's domain.
	lower, upper []float64
	// Whether those of a variable are the domain's, which get no gradient.
	domainLower, domainUpper []bool

	masking
	result
}

// result is a solution, in the units of its form.
type result struct {
	solution point
	earlier  point     // the iterate that told its face
	origin   []float64 // from which x is measured; empty for zero
	boosts   []boost
	outcome
}

func (r *result) set(from *result) {
	r.solution.clone(&from.solution)
	r.earlier.clone(&from.earlier)
	r.origin, r.boosts = append(r.origin[:0], from.origin...), append(r.boosts[:0], from.boosts...)
	r.outcome = from.outcome
}

// restart forgets all but the iterations.
func (r *result) restart(iterations int) {
	r.origin, r.boosts, r.outcome = r.origin[:0], r.boosts[:0], outcome{iterations: iterations}
}

// revert is set, but for the iterations, which have been spent.
func (r *result) revert(to *result) {
	iterations := r.iterations
	r.set(to)
	r.iterations = iterations
}

// outcome is how a solve ended.
type outcome struct {
	status      problem.Status
	iterations  int
	objective   float64
	certificate *problem.Certificate

	exact, tied bool
	// Whether the curvature of the face has been tested, and has failed.
	probed, unsure bool
	converged      bool // whether the solve for the last derivative has
}

// Load copies the vectors of p, which has been checked, and goes on reading its matrices.
func (in *Instance) Load(m Matrices, p *problem.Problem) {
	in.matrices, in.phi, in.constant, in.equalities = m, p.Separable, p.Constant, len(p.B)
	in.cones, in.cost, in.d = append(in.cones[:0], p.Cones...), append(in.cost[:0], p.C...), append(in.d[:0], p.D...)
	in.masks = in.masks[:0]
	n, rows := len(p.C), problem.Rows(p.G)
	in.lower = appendLimits(append(appendLimits(in.lower[:0], p.L, n, -1), p.B...), p.HLower, rows, -1)
	in.upper = appendLimits(append(appendLimits(in.upper[:0], p.U, n, 1), p.B...), p.H, rows, 1)
	in.domainLower, in.domainUpper = resize(in.domainLower, n), resize(in.domainUpper, n)
	for j := range n {
		from, to := math.Inf(-1), math.Inf(1)
		if in.phi != nil {
			from, to = in.phi.Domain(j)
		}
		if in.domainLower[j] = from >= in.lower[j] && from > -problem.Infinity; in.domainLower[j] {
			in.lower[j] = from
		}
		if in.domainUpper[j] = to <= in.upper[j] && to < problem.Infinity; in.domainUpper[j] {
			in.upper[j] = to
		}
	}
}

// appendLimits appends count limits on the side of a sign, with an infinity for each that is absent.
func appendLimits(dst, given []float64, count, sign int) []float64 {
	for i := range count {
		if len(given) > 0 && float64(sign)*given[i] < problem.Infinity {
			dst = append(dst, given[i])
		} else {
			dst = append(dst, math.Inf(sign))
		}
	}
	return dst
}

// Status returns how the solve ended.
func (in *Instance) Status() problem.Status { return in.status }

// Verified reports whether the last derivative was taken at an exact point
// without a kink, whose curvature is sure, and has converged and kept its digits.
func (in *Instance) Verified() bool {
	return in.exact && !in.tied && !in.unsure && in.converged && !in.hasVastBoost()
}

// give returns the g of an entry that may be violated by v at the cost v²/2g, and 0 for a hard one.
func (in *Instance) give(entry int) (g float64) {
	row := entry - len(in.cost)
	if row >= 0 && in.settings.Penalty > 0 {
		g = 1 / in.settings.Penalty
	}
	if row >= 0 && row < len(in.d) {
		g += in.d[row] * in.d[row]
	}
	return g
}
