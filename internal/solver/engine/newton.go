package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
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

// factor eliminates the sides, which leaves a weight on each entry, and factors the rest.
func (s *Solver) factor(ctx context.Context) error {
	s.fitsSolution = false
	if err := ctx.Err(); err != nil {
		return err
	}
	onA := s.matrices.Equalities * s.width
	d, e := s.variables(s.diagonal), s.rows(s.diagonal)
	theta := s.theta
	if s.isSoft {
		theta = s.weight
		dense.Add(theta, s.theta, s.give)
	}
	dense.Add(e[:onA], theta, s.regularisation.z)
	dense.InverseSum(s.weight[onA:], theta[onA:], s.regularisation.z[onA:])

	copy(d, s.regularisation.x)
	if s.phi != nil {
		dense.Add(d, d, s.curve)
	}
	dense.Fill(e[onA:], &leastWeight)
	s.addGroups(s.diagonal, s.weight, equalRows, groupCount, unsigned)
	dense.Reciprocal(e[onA:], e[onA:])
	return s.system.Factor(ctx, s.diagonal, s.settings.Workers)
}

// staysInterior reports whether the solution is an interior iterate, not a
// polished point on its active sides. Its derivative then takes Θ = s/z.
func (in *Instance) staysInterior() bool {
	return in.settings.Smoothing > 0 || in.phi != nil || in.isInexact()
}

// solveRegularised solves the factored system. An equality row passes through
// unchanged. Any other side is eliminated into its entry, and recovered from
// the change in that entry.
func (s *Solver) solveRegularised(d, rhs stacked) {
	side, row := s.sides.start[fixedVariables]*s.width, (s.matrices.N+s.matrices.Equalities)*s.width
	weight, dz, v := s.weight[side:], d.z[side:], s.reduced
	pull, e := s.onEntry[row:], s.diagonal[row:] // on the rows of G
	hasG := len(e) > 0
	if !hasG {
		v = d.all[:row] // which is then laid out like the reduced system
	}

	copy(v[:row], rhs.all)
	clear(v[row:])
	dense.Mul(dz, weight, rhs.z[side:])
	s.addGroups(v, d.z, fixedVariables, groupCount, signed)
	dense.Mul(v[row:], v[row:], e)
	copy(pull, v[row:])
	s.addGroups(v, rhs.z, equalRows, fixedVariables, signed)

	s.system.Solve(v)

	if hasG {
		copy(d.all, v[:row])
		s.gatherGroups(d.z, v, equalRows, fixedVariables, signed)
		// The second block row gives G·dx without a product.
		dense.MulAdd(v[row:], e, v[row:], pull)
	}
	s.gatherGroups(d.z, v, fixedVariables, groupCount, signed)
	dense.MulDifference(dz, dz, rhs.z[side:], weight)
}

// mulF sets dst = Fx.
func (s *Solver) mulF(dst, x []float64) {
	copy(s.onEntry, x)
	s.matrices.MulC(s.rows(s.onEntry), x)
	s.gather(dst, s.onEntry, signed)
}

// mulFT returns Fᵀz, in scratch space.
func (s *Solver) mulFT(z []float64) []float64 {
	s.scatter(s.onEntry, z)
	s.matrices.AddMulCT(s.variables(s.onEntry), s.rows(s.onEntry))
	return s.variables(s.onEntry)
}

func (s *Solver) multiplyHessian(dst, dx []float64) {
	s.matrices.MulQ(dst, dx)
	if s.phi != nil {
		dense.MulAdd(dst, s.curve, dx, dst)
	}
}

// multiply applies the system without its regularisation.
func (s *Solver) multiply(dst, d stacked) {
	s.multiplyHessian(dst.x, d.x)
	dense.Add(dst.x, dst.x, s.mulFT(d.z))
	s.mulF(dst.z, d.x)
	dense.SubMul(dst.z, dst.z, s.theta, d.z)
	if s.isSoft {
		dense.SubMul(dst.z, dst.z, s.give, d.z)
	}
}
