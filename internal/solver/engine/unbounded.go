package engine

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// looksUnbounded reports whether cᵀx < 0, and x dwarfs Qx and the positive part of Fx.
func looksUnbounded(p *program, pt *point, r *residuals) bool {
	x, curvature := pt.x, p.matrices.Curvature[0]
	if p.phi != nil || !(p.dot(p.data.x, x)[0] > 0) || curvature > 0 && !p.dwarfs(x, p.scale.x, r.terms.x, p.scale.x, curvature) {
		return false
	}
	tmp := p.borrow()
	defer tmp.release()
	violation := tmp.onSides()
	copy(violation, r.terms.z)
	dense.AtLeast(p.inequalities(violation), &scalar{}, p.inequalities(violation))
	return p.dwarfs(x, p.scale.x, violation, p.scale.z, 1)
}

// findRay tries x, and then its projections towards Qx = 0 and, on the tight sides, Fx = 0.
func findRay(k *newton, pt *point) *problem.Certificate {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	x, image, move, size := tmp.onVariables(), tmp.stack(), tmp.stack(), tmp.onSides()
	copy(x, pt.x)
	for pass := 0; ; pass++ {
		if proof := proveUnbounded(p, x, pt.stacked); proof != nil || pass == purifications {
			return proof
		}
		p.matrices.MulQ(image.x, x)
		p.mulF(image.z, x)
		p.absF(size, x)
		for i := pt.firstPair; i < len(size); i++ {
			if image.z[i] < -tightShare*size[i] {
				image.z[i] = 0
			}
		}
		k.solve(move, image)
		dense.Sub(x, x, move.x)
	}
}

// proveUnbounded looks in a candidate for a ray with Qd = 0, Fd ≤ 0 and cᵀd < 0.
func proveUnbounded(p *program, candidate []float64, iterate stacked) *problem.Certificate {
	tmp := p.borrow()
	defer tmp.release()
	ray, image, size := tmp.onVariables(), tmp.stack(), tmp.stack()
	for _, cutoff := range cutoffs {
		trim(ray, candidate, p.scale.x, cutoff)
		for j, k := range p.kinds[:len(ray)] {
			if ray[j] > 0 && k&(hasUpper|isEquality) != 0 || ray[j] < 0 && k&(hasLower|isEquality) != 0 {
				ray[j] = 0
			}
		}
		p.matrices.MulQ(image.x, ray)
		p.mulF(image.z, ray)
		dense.AtLeast(p.inequalities(image.z), &scalar{}, p.inequalities(image.z))
		clear(size.x)
		p.matrices.AddAbsQ(size.x, ray, p.spare())
		p.absF(size.z, ray)

		descent := p.dot(p.data.x, ray)[0]
		if descent > certificateMargin*sumOfMagnitudes(p.data.x, ray) && within(image.all, size.all) &&
			outweighs(descent, image.z, size.z, iterate.z, p.scale.z, p.dualUnit[0]) &&
			outweighs(descent, image.x, size.x, iterate.x, p.scale.x, p.primalUnit[0]) {
			proof, normal := &problem.Certificate{Ray: make([]float64, len(ray))}, dense.Splat(1/descent)
			dense.Scale(proof.Ray, &normal, ray)
			return proof
		}
	}
	return nil
}
