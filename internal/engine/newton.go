package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/kkt"
)

// absent is the Θ of a side that takes no part. It is finite so that no
// product becomes NaN, and far enough from overflow to be multiplied by data.
const absent = 1e100

var leastWeight = dense.Splat(1 / absent)

// newton is the factored system
//
//	[Q + ρ   Fᵀ      ]
//	[F      −(Θ + δ) ],
//
// which the regularisation ρ, δ makes quasi-definite whatever the ranks of Q and F.
type newton struct {
	theta          []float64
	regularisation stacked   // ρ on δ
	weight         []float64 // 1/(Θ + δ)
	diagonal       []float64 // of the reduced system
	system         kkt.System
	// fitsSolution is set while the factor is the one that derivatives need.
	fitsSolution bool
}

// regularise sets ρ and δ, given relative to the units.
func (s *Solver) regularise(rho, delta scalar) {
	primal := s.perLane(func(k int) float64 { return rho[k] * s.dualUnit[k] / s.primalUnit[k] })
	dual := s.perLane(func(k int) float64 { return delta[k] * s.primalUnit[k] / s.dualUnit[k] })
	r := s.regularisation
	dense.Mul(r.all, s.scale.all, s.scale.all)
	dense.Reciprocal(r.all, r.all)
	dense.Scale(r.x, &primal, r.x)
	dense.Scale(r.z, &dual, r.z)
}

// factor eliminates the sides, which leaves a weight on each entry, and factors the rest.
func (s *Solver) factor(ctx context.Context) error {
	s.fitsSolution = false
	dense.Add(s.weight, s.theta, s.regularisation.z)
	dense.Reciprocal(s.weight, s.weight)
	s.scatter(s.diagonal, s.weight, unsigned)
	d, e := s.variables(s.diagonal), s.rows(s.diagonal)
	dense.Add(d, d, s.regularisation.x)
	dense.AtLeast(e, &leastWeight, e)
	dense.Reciprocal(e, e)
	return s.system.Factor(ctx, s.diagonal, s.settings.Workers)
}

// solveRegularised solves the factored system.
func (s *Solver) solveRegularised(d, rhs stacked) {
	pull, v, e := s.onEntry, s.reduced, s.rows(s.diagonal)
	dense.Mul(d.z, s.weight, rhs.z)
	s.scatter(pull, d.z, signed)
	dense.Add(s.variables(v), s.variables(pull), rhs.x)
	dense.Mul(s.rows(pull), s.rows(pull), e)
	copy(s.rows(v), s.rows(pull))

	s.system.Solve(v)

	// The second block row gives C·dx without a product.
	change := pull
	copy(d.x, v)
	copy(s.variables(change), v)
	dense.MulAdd(s.rows(change), e, s.rows(v), s.rows(pull))
	s.gather(d.z, change, signed)
	dense.Sub(d.z, d.z, rhs.z)
	dense.Mul(d.z, d.z, s.weight)
	// That difference cancels on an equality, whose dz is dy itself.
	if entries, dz := s.group(equalRows, d.z); len(entries) > 0 {
		dense.Gather(dz, v, entries, 1, s.width)
	}
}

// mulF sets dst = Fx.
func (s *Solver) mulF(dst, x []float64) {
	copy(s.onEntry, x)
	s.matrices.MulC(s.rows(s.onEntry), x)
	s.gather(dst, s.onEntry, signed)
}

// mulFT returns Fᵀz, in scratch space.
func (s *Solver) mulFT(z []float64) []float64 {
	s.scatter(s.onEntry, z, signed)
	s.matrices.AddMulCT(s.variables(s.onEntry), s.rows(s.onEntry))
	return s.variables(s.onEntry)
}

// multiply applies the system without its regularisation.
func (s *Solver) multiply(dst, d stacked) {
	s.matrices.MulQ(dst.x, d.x)
	dense.Add(dst.x, dst.x, s.mulFT(d.z))
	s.mulF(dst.z, d.x)
	dense.SubMul(dst.z, dst.z, s.theta, d.z)
}
