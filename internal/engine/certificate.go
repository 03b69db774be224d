package engine

import (
	"fmt"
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

// looksInfeasible reports whether bᵀz < 0, and z dwarfs Fᵀz.
func (s *Solver) looksInfeasible() bool {
	if !(s.dot(s.data.z, s.point.z)[0] < 0) {
		return false
	}
	combined := s.rhs.x
	dense.Sub(combined, s.data.x, s.terms.x)
	dense.Sub(combined, combined, s.residual.x)
	return s.dwarfs(s.point.z, s.scale.z, combined, s.scale.x, 1)
}

// looksUnbounded reports whether cᵀx < 0, and x dwarfs Qx and the positive part of Fx.
func (s *Solver) looksUnbounded() bool {
	x, curvature := s.point.x, s.matrices.Curvature[0]
	if !(s.dot(s.data.x, x)[0] > 0) || curvature > 0 && !s.dwarfs(x, s.scale.x, s.terms.x, s.scale.x, curvature) {
		return false
	}
	violation := s.rhs.z
	copy(violation, s.terms.z)
	dense.AtLeast(s.inequalities(violation), &scalar{}, s.inequalities(violation))
	return s.dwarfs(x, s.scale.x, violation, s.scale.z, 1)
}

// dwarfs compares v with its image under a matrix of the given size, in equilibrated terms.
func (s *Solver) dwarfs(v, scale, image, imageScale []float64, size float64) bool {
	scaled := s.spill.all[:len(v)]
	dense.Div(scaled, v, scale)
	return s.largest(dense.MaxAbsProduct(image, imageScale))[0] <= suspicion*size*s.largest(dense.MaxAbs(scaled))[0]
}

// outweighs reports whether a contradiction is far larger than what the residual
// r of its certificate could contribute, at a point the size of the iterate v or of a unit.
func outweighs(contradiction float64, r, v, scale []float64, unit float64) bool {
	var doubt float64
	for i := range r {
		doubt += math.Abs(r[i]) * min(max(math.Abs(v[i]), unit*scale[i]), clampv*unit*scale[i])
	}
	return contradiction > confidence*doubt
}

var clampv = knob("clamp", 1e6)
var confidence = knob("confidence", 1e3)

// tightShare is the share of its terms within which a ray is taken to run along a side.
var tightShare = knob("tight", 1e-4)

// purifications bounds the projections that clean a candidate.
var purifications = int(knob("purify", 2))

// findFarkas tries z, and then its projections towards Fᵀz = 0 by the current factor.
func (s *Solver) findFarkas() *qp.Certificate {
	z := s.spill.z
	copy(z, s.point.z)
	for pass := 0; ; pass++ {
		if proof := s.proveInfeasible(z); proof != nil || pass == purifications {
			return proof
		}
		copy(s.rhs.x, s.mulFT(z))
		clear(s.rhs.z)
		s.solveRegularised(s.trial.stacked, s.rhs)
		dense.Sub(z, z, s.trial.z)
	}
}

// findRay tries x, and then its projections towards Qx = 0 and, on the tight sides, Fx = 0.
func (s *Solver) findRay() *qp.Certificate {
	x := s.spill.x
	copy(x, s.point.x)
	for pass := 0; ; pass++ {
		if proof := s.proveUnbounded(x); proof != nil || pass == purifications {
			return proof
		}
		s.matrices.MulQ(s.rhs.x, x)
		s.mulF(s.rhs.z, x)
		s.absF(s.defect.z, x)
		for k := s.sides.equalities(); k < len(s.rhs.z); k++ {
			if s.rhs.z[k] < -tightShare*s.defect.z[k] {
				s.rhs.z[k] = 0
			}
		}
		s.solveRegularised(s.trial.stacked, s.rhs)
		dense.Sub(x, x, s.trial.x)
	}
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
		if debug {
			r := s.mulFT(z)
			cnt, w, ws, mx := 0, 0.0, 0.0, 0.0
			for j := range r {
				mx = max(mx, size[j]*s.scale.x[j])
				if math.Abs(r[j]) > certificateError*size[j] {
					cnt++
					w, ws = max(w, math.Abs(r[j])/size[j]), max(ws, math.Abs(r[j])*s.scale.x[j])
				}
			}
			fmt.Printf("   cut %.0e fail %d worst %.0e norm %.0e vs contr %.0e margin %.0e\n", cutoff, cnt, w, ws/mx, ws*s.primalUnit[0]/contradiction, contradiction/sumOfMagnitudes(s.data.z, z))
		}
		left := s.mulFT(z)
		if contradiction > certificateMargin*sumOfMagnitudes(s.data.z, z) && within(left, size) &&
			outweighs(contradiction, left, s.point.x, s.scale.x, s.primalUnit[0]) {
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
		if descent > certificateMargin*sumOfMagnitudes(s.data.x, ray) && within(image.all, size.all) &&
			outweighs(descent, image.z, s.point.z, s.scale.z, s.dualUnit[0]) {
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
