package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/qp"
)

// A diverging iterate is a certificate plus a part that stays bounded. That
// part is cut away, and what is left must pass a componentwise test: it has to
// be exact for a matrix whose entries differ from the caller's by a tiny
// relative amount. No scaling of rows or columns can fool such a test.
var (
	// suspicion is the normwise error below which the full test is worth running.
	suspicion = knob("suspicion", 1e-5)
	// certificateError is the relative change in the matrix that a certificate may need.
	certificateError = knob("certerr", 1e-10)
	// certificateMargin is the relative change in b or c that it must survive.
	certificateMargin = knob("certmargin", 1e-11)
)

// cutoffs are the shares of the largest component below which one is dropped.
var cutoffs = [...]float64{1e-6, 1e-9, 1e-12, 1e-15, 0}

// looksInfeasible reports whether Fᵀz ≈ 0 and bᵀz < 0.
func (s *Solver) looksInfeasible() bool {
	contradiction := -s.dot(s.data.z, s.point.z)[0]
	if !(contradiction > 0) {
		return false
	}
	combined := s.rhs.x
	dense.Sub(combined, s.data.x, s.terms.x)
	dense.Sub(combined, combined, s.residual.x)
	return s.primalUnit[0]*s.largest(dense.MaxAbsProduct(combined, s.scale.x))[0] <= suspicion*contradiction
}

// looksUnbounded reports whether Qx ≈ 0, Fx ≤ 0 nearly and cᵀx < 0.
func (s *Solver) looksUnbounded() bool {
	descent := s.dot(s.data.x, s.point.x)[0]
	if !(descent > 0) {
		return false
	}
	combined := s.rhs.z
	copy(combined, s.terms.z)
	dense.AtLeast(s.inequalities(combined), &scalar{}, s.inequalities(s.terms.z))
	violation := s.dualUnit[0] * s.largest(dense.MaxAbsProduct(combined, s.scale.z))[0]
	bending := s.primalUnit[0] * s.largest(dense.MaxAbsProduct(s.terms.x, s.scale.x))[0]
	return max(violation, bending) <= suspicion*descent
}

// trim copies v without its components below a share of the largest, in equilibrated terms.
func trim(dst, v, scale []float64, cutoff float64) {
	var most float64
	for i := range v {
		most = max(most, math.Abs(v[i])/scale[i])
	}
	for i := range v {
		dst[i] = v[i] * indicator(math.Abs(v[i]) > cutoff*most*scale[i])
	}
}

// proveInfeasible looks in z for multipliers with Fᵀz = 0 and bᵀz < 0.
func (s *Solver) proveInfeasible(candidate []float64) *qp.Certificate {
	z, size := s.trial.z, s.trial.x
	net, y := s.variables(s.reduced), s.rows(s.reduced)
	for _, cutoff := range cutoffs {
		s.scatter(s.reduced, candidate, signed)
		trim(y, y, s.rows(s.matrices.Scale), cutoff)
		s.dropUnsupported(s.reduced)
		// The bounds take up whatever they can of Cᵀy.
		clear(net)
		s.matrices.AddMulCT(net, y)
		dense.Neg(net, net)
		s.gather(z, s.reduced, signed)
		dense.AtLeast(s.inequalities(z), &scalar{}, s.inequalities(z))

		s.absFT(size, z)
		contradiction := -s.dot(s.data.z, z)[0]
		if contradiction > certificateMargin*sumOfMagnitudes(s.data.z, z) && within(s.mulFT(z), size) {
			normal := dense.Splat(1 / contradiction)
			dense.Scale(z, &normal, z)
			var proof qp.Solution
			s.readMultipliers(&proof, z, z, 0)
			return &qp.Certificate{Y: proof.Y, Z: proof.Z, ZL: proof.ZL, ZU: proof.ZU}
		}
	}
	return nil
}

// dropUnsupported zeroes the net multipliers that press on a side which is not there.
func (s *Solver) dropUnsupported(net []float64) {
	for e, k := range s.sides.kinds {
		if k != isEquality && (net[e] > 0 && k&hasUpper == 0 || net[e] < 0 && k&hasLower == 0) {
			net[e] = 0
		}
	}
}

// proveUnbounded looks in x for a ray with Qd = 0, Fd ≤ 0 and cᵀd < 0.
func (s *Solver) proveUnbounded(candidate []float64) *qp.Certificate {
	ray, image, size := s.trial.x, s.rhs, s.defect
	for _, cutoff := range cutoffs {
		trim(ray, candidate, s.scale.x, cutoff)
		for j, k := range s.sides.kinds[:len(ray)] {
			if ray[j] > 0 && k&(hasUpper|isEquality) != 0 || ray[j] < 0 && k&(hasLower|isEquality) != 0 {
				ray[j] = 0
			}
		}
		s.matrices.MulQ(image.x, ray)
		s.mulF(image.z, ray)
		dense.AtLeast(s.inequalities(image.z), &scalar{}, s.inequalities(image.z))
		clear(size.x)
		s.matrices.AddAbsQ(size.x, ray)
		s.absF(size.z, ray)

		descent := s.dot(s.data.x, ray)[0]
		if descent > certificateMargin*sumOfMagnitudes(s.data.x, ray) && within(image.all, size.all) {
			proof, normal := &qp.Certificate{Ray: make([]float64, len(ray))}, dense.Splat(1/descent)
			dense.Scale(proof.Ray, &normal, ray)
			return proof
		}
	}
	return nil
}

// within reports whether every sum is negligible beside the size of its terms.
func within(sums, sizes []float64) bool {
	for i, sum := range sums {
		if !(math.Abs(sum) <= certificateError*sizes[i]) {
			return false
		}
	}
	return true
}

func sumOfMagnitudes(a, b []float64) (sum float64) {
	for i := range a {
		sum += math.Abs(a[i] * b[i])
	}
	return sum
}
