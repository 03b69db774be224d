package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// looksInfeasible reports whether bᵀz < 0, and z dwarfs Fᵀz.
func looksInfeasible(p *program, pt *point, r *residuals) bool {
	if p.allSoft || !(p.dot(p.data.z, pt.z)[0] < 0) {
		return false
	}
	tmp := p.borrow()
	defer tmp.release()
	combined := tmp.onVariables()
	dense.Sub(combined, p.data.x, r.terms.x)
	dense.Sub(combined, combined, r.x)
	return p.dwarfs(pt.z, p.scale.z, combined, p.scale.x, 1)
}

// findFarkas tries z, and then its projections towards Fᵀz = 0 by the current factor.
func findFarkas(k *newton, pt *point, f *floors) *problem.Certificate {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	z, image, move := tmp.onSides(), tmp.stack(), tmp.stack()
	copy(z, pt.z)
	for pass := 0; ; pass++ {
		if proof := proveInfeasible(p, z, pt.x, f); proof != nil || pass == purifications {
			return proof
		}
		copy(image.x, p.mulFT(tmp, z))
		clear(image.z)
		k.solve(move, image)
		dense.Sub(z, z, move.z)
	}
}

// proveInfeasible looks in a candidate for multipliers with Fᵀz = 0 and bᵀz < 0. The iterate is at x.
func proveInfeasible(p *program, candidate, x []float64, f *floors) *problem.Certificate {
	tmp := p.borrow()
	defer tmp.release()
	z, size, net := tmp.onSides(), tmp.onVariables(), tmp.onEntries()
	onBounds, y := p.variables(net), p.rows(net)
	for _, cutoff := range cutoffs {
		p.scatter(net, candidate)
		trim(y, y, p.rows(p.matrices.Scale), cutoff)
		p.dropUnsupported(net)
		p.dropSoft(y)
		// The bounds take up whatever they can of Cᵀy.
		clear(onBounds)
		p.matrices.AddMulCT(onBounds, y)
		dense.Neg(onBounds, onBounds)
		p.gather(z, net, signed)
		dense.AtLeast(p.inequalities(z), &scalar{}, p.inequalities(z))

		p.absFT(size, z)
		contradiction := -p.dot(p.data.z, z)[0]
		left := p.mulFT(tmp, z)
		if contradiction > f.roundingInBounds(p, z) && within(left, size) &&
			outweighs(contradiction, left, size, x, p.scale.x, p.primalUnit[0]) {
			normal := dense.Splat(1 / contradiction)
			dense.Scale(z, &normal, z)
			var proof problem.Solution
			p.readMultipliers([]*problem.Solution{&proof}, z, z)
			return &problem.Certificate{Y: proof.Y, Z: proof.Z, ZL: proof.ZL, ZU: proof.ZU}
		}
	}
	return nil
}

// roundingInBounds returns how much of bᵀz may be rounding error. A bound that
// was computed by cancelling has the error of a unit, however small it is itself.
func (f *floors) roundingInBounds(p *program, z []float64) (doubt float64) {
	for k, b := range p.data.z {
		doubt += math.Abs(z[k]) * (certificateMargin*math.Abs(b) + unitRounding*min(1, f.sideUnit[k]))
	}
	return doubt
}

// dropUnsupported zeroes the net multipliers that press on a side which is not there.
func (s *sides) dropUnsupported(net []float64) {
	for e, k := range s.kinds {
		if k != isEquality && (net[e] > 0 && k&hasUpper == 0 || net[e] < 0 && k&hasLower == 0) {
			net[e] = 0
		}
	}
}
