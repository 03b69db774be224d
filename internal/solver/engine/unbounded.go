package engine

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// looksUnbounded reports whether cᵀx < 0, and x dwarfs Qx and the positive part of Fx.
func (s *Solver) looksUnbounded() bool {
	x, curvature := s.point.x, s.matrices.Curvature[0]
	if s.phi != nil || !(s.dot(s.data.x, x)[0] > 0) || curvature > 0 && !s.dwarfs(x, s.scale.x, s.terms.x, s.scale.x, curvature) {
		return false
	}
	violation := s.rhs.z
	copy(violation, s.terms.z)
	dense.AtLeast(s.inequalities(violation), &scalar{}, s.inequalities(violation))
	return s.dwarfs(x, s.scale.x, violation, s.scale.z, 1)
}

// findRay tries x, and then its projections towards Qx = 0 and, on the tight sides, Fx = 0.
func (s *Solver) findRay() *problem.Certificate {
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

// proveUnbounded looks in x for a ray with Qd = 0, Fd ≤ 0 and cᵀd < 0.
func (s *Solver) proveUnbounded(candidate []float64) *problem.Certificate {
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
			outweighs(descent, image.z, size.z, s.point.z, s.scale.z, s.dualUnit[0]) &&
			outweighs(descent, image.x, size.x, s.point.x, s.scale.x, s.primalUnit[0]) {
			proof, normal := &problem.Certificate{Ray: make([]float64, len(ray))}, dense.Splat(1/descent)
			dense.Scale(proof.Ray, &normal, ray)
			return proof
		}
	}
	return nil
}
