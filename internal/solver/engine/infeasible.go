package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// looksInfeasible reports whether bᵀz < 0, and z dwarfs Fᵀz.
func (s *Solver) looksInfeasible() bool {
	if s.allSoft || !(s.dot(s.data.z, s.point.z)[0] < 0) {
		return false
	}
	combined := s.rhs.x
	dense.Sub(combined, s.data.x, s.terms.x)
	dense.Sub(combined, combined, s.residual.x)
	return s.dwarfs(s.point.z, s.scale.z, combined, s.scale.x, 1)
}

// findFarkas tries z, and then its projections towards Fᵀz = 0 by the current factor.
func (s *Solver) findFarkas() *problem.Certificate {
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

// proveInfeasible looks in z for multipliers with Fᵀz = 0 and bᵀz < 0.
func (s *Solver) proveInfeasible(candidate []float64) *problem.Certificate {
	z, size := s.trial.z, s.trial.x
	net, y := s.variables(s.reduced), s.rows(s.reduced)
	for _, cutoff := range cutoffs {
		s.scatter(s.reduced, candidate)
		trim(y, y, s.rows(s.matrices.Scale), cutoff)
		s.dropUnsupported(s.reduced)
		s.dropSoft(y)
		// The bounds take up whatever they can of Cᵀy.
		clear(net)
		s.matrices.AddMulCT(net, y)
		dense.Neg(net, net)
		s.gather(z, s.reduced, signed)
		dense.AtLeast(s.inequalities(z), &scalar{}, s.inequalities(z))

		s.absFT(size, z)
		contradiction := -s.dot(s.data.z, z)[0]
		left := s.mulFT(z)
		if contradiction > s.roundingInBounds(z) && within(left, size) &&
			outweighs(contradiction, left, size, s.point.x, s.scale.x, s.primalUnit[0]) {
			normal := dense.Splat(1 / contradiction)
			dense.Scale(z, &normal, z)
			var proof problem.Solution
			s.readMultipliers([]*problem.Solution{&proof}, z, z)
			return &problem.Certificate{Y: proof.Y, Z: proof.Z, ZL: proof.ZL, ZU: proof.ZU}
		}
	}
	return nil
}

// roundingInBounds returns how much of bᵀz may be rounding error. A bound that
// was computed by cancelling has the error of a unit, however small it is itself.
func (s *Solver) roundingInBounds(z []float64) (doubt float64) {
	for k, b := range s.data.z {
		doubt += math.Abs(z[k]) * (certificateMargin*math.Abs(b) + unitRounding*min(1, s.sideUnit[k]))
	}
	return doubt
}

// dropUnsupported zeroes the net multipliers that press on a side which is not there.
func (s *Solver) dropUnsupported(net []float64) {
	for e, k := range s.sides.kinds {
		if k != isEquality && (net[e] > 0 && k&hasUpper == 0 || net[e] < 0 && k&hasLower == 0) {
			net[e] = 0
		}
	}
}
