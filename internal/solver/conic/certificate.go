package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// certain is the share of its terms within which each sum of a certificate must vanish.
	certain = 1e-10
	// leastError is the share that it is taken to be off by, however well they do.
	leastError = 1e-13
	// margin is how many times the effect of those errors the certificate's −1 must be.
	margin = 1e3
	// leeway is how many times its measured error, or rounding, it must withstand elsewhere.
	leeway = 10
	// suspicious is the τ below which iterates are tried as certificates.
	suspicious = 1e-5
)

// negligible are the shares of a candidate's largest entry below which the others are dropped, tried in turn.
var negligible = [...]float64{0, 1e-12, 1e-9, 1e-6}

// isRefuted reports whether the iterate has grown into a certificate, and records that.
func (s *Solver) isRefuted() bool {
	if s.stepper.tau > suspicious {
		return false
	}
	for _, share := range negligible {
		if s.provesInfeasible(share) {
			return true
		}
		// The last step lacks the part of x that stays bounded.
		if s.hasObjective && s.in.phi == nil && (s.provesUnbounded(s.point.x, share) || s.provesUnbounded(s.stepper.d.x, share)) {
			return true
		}
	}
	return false
}

// provesInfeasible tests for z in the cones with Fᵀz = 0 and bᵀz < 0.
func (s *Solver) provesInfeasible(share float64) bool {
	candidate, sums := &s.trial, s.residuals.size.x
	z, threshold := candidate.z, share*largest(s.point.z)
	copy(z, s.point.z)
	s.net(z)
	cone.DropBelow(z[:s.equalities], threshold)
	if s.cones.trim(z, threshold); !(dot(s.b, z) < 0) {
		return false
	}
	clear(sums)
	s.f.AddMulTrans(sums, z)
	clear(candidate.x)
	s.termSizes(&s.residuals.terms, candidate.x, z)
	left := shareLeft(sums, s.residuals.terms.x)
	if !isProof(s.b, z, left, s.primalUnit*(total(s.residuals.terms.x)+total(z))) || !s.isInside(z, left) {
		return false
	}
	// The caller's data are rounded around the origin, which is no contradiction.
	if origin := s.in.origin; -dot(s.b, z) <= doubtOf(left)*dense.AbsDot(origin, s.residuals.terms.x[:len(origin)]).Total() {
		return false
	}
	scale(z, -1/dot(s.b, z), z)
	var m problem.Solution
	s.writeMultipliers(&m, z, z)
	s.in.status, s.in.certificate = problem.Infeasible, &problem.Certificate{Y: m.Y, Z: m.Z, ZL: m.ZL, ZU: m.ZU}
	return true
}

// provesUnbounded tests for a ray d with Qd = 0, Fd + s = 0 for an s in the cones, and cᵀd < 0.
func (s *Solver) provesUnbounded(along []float64, share float64) bool {
	candidate, sums, terms := &s.trial, &s.residuals.size, &s.residuals.terms
	d, threshold := candidate.x, share*largest(along)
	copy(d, along)
	// Along a line that changes no slack the Newton system is singular, and rounding picks the direction.
	if cone.DropBelow(d, threshold); dot(s.c, d) > 0 {
		dense.Neg(d, d)
	}
	s.mulQ(sums.x, d)
	s.f.Mul(sums.z, d)
	dense.Neg(candidate.s, sums.z)
	clear(candidate.s[:s.equalities])
	clear(candidate.z)
	s.termSizes(terms, d, candidate.z)
	for k, size := range terms.z {
		if math.Abs(candidate.s[k]) <= certain*size {
			candidate.s[k] = 0
		}
	}
	s.cones.trim(candidate.s, 0)
	dense.Add(sums.z, sums.z, candidate.s)
	left := shareLeft(sums.all, terms.all)
	if !isProof(s.c, d, left, s.primalUnit*total(terms.x)+s.dualUnit*total(terms.z)) || !s.isInside(candidate.s, left) {
		return false
	}
	ray := make([]float64, s.given)
	dense.Mul(ray, d, s.unit.x)
	scale(ray, -1/dot(s.c, d), ray)
	s.in.status, s.in.certificate = problem.Unbounded, &problem.Certificate{Ray: ray}
	return true
}

// shareLeft returns the largest share of its terms that a sum has left.
func shareLeft(sums, terms []float64) (share float64) {
	for i, sum := range sums {
		if sum != 0 {
			share = max(share, math.Abs(sum)/terms[i])
		}
	}
	return share
}

// isProof reports whether a candidate that leaves such a share has a product with the data that is surely
// negative. Reach is what all its terms would come to against an ordinary point, which its errors are a share of.
func isProof(data, candidate []float64, left, reach float64) bool {
	return left <= certain && -dot(data, candidate) > margin*max(left, leastError)*(dense.AbsDot(data, candidate).Total()+reach)
}

// isInside reports whether a candidate would stay in the cones if the share that its sums have left were
// made up for. One that would not may only show that the solution is far out, as for x² ≤ t with x ≥ 1e5.
func (s *Solver) isInside(v []float64, left float64) bool {
	return s.cones.contains(v, doubtOf(left))
}

func doubtOf(left float64) float64 { return leeway * max(left, rounding) }

func total(v []float64) (sum float64) {
	for _, term := range v {
		sum += math.Abs(term)
	}
	return sum
}
