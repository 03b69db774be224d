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
	program        *program
	curve          []float64 // of the separable term, which joins Q
	theta          []float64
	regularisation stacked   // ρ on δ
	weight         []float64 // 1/(Θ + δ)
	diagonal       []float64 // of the reduced system
	system         kkt.System

	ratio   scalar // dual units for each primal one
	workers int
	refiner *refiner // that of the solver at work on it
	// fitsSolution is set while the factor is the one that derivatives need.
	fitsSolution bool
}

func (k *newton) layOut(p *program, from *arena) {
	k.program, k.regularisation = p, p.stack(from)
	k.theta, k.weight, k.diagonal = p.onSides(from), p.onSides(from), p.onEntries(from)
}

// restOn sets Θ to 0 on the sides marked 1, and takes those marked 0 out of the system.
func (k *newton) restOn(marks []float64) {
	out := dense.Splat(absent)
	dense.Unless(k.theta, &out, marks)
}

// regularise sets ρ and δ, given relative to the ratio of the units.
func (k *newton) regularise(rho, delta float64) {
	p := k.program
	ratio := p.unitRatio()
	if p.phi != nil {
		// The error of its model hides the lag that would show ρ to be too large, so its curvature decides.
		own := p.activeRatio()
		ratio, delta = own, delta*own[0]/ratio[0]
	}
	k.regulariseAt(ratio, rho, delta)
}

func (k *newton) regulariseAt(ratio scalar, rho, delta float64) {
	p := k.program
	k.ratio = ratio
	primal, dual := p.times(rho, ratio), p.divide(dense.Splat(delta), ratio)
	dense.ScaleInverseSquare(k.regularisation.x, &primal, p.scale.x)
	dense.ScaleInverseSquare(k.regularisation.z, &dual, p.scale.z)
	if p.phi != nil {
		// δ would let x part from the slacks that keep it inside the domain.
		for _, g := range boundGroups {
			clear(p.group(g, k.regularisation.z))
		}
	}
}

// factor eliminates the sides, which leaves a weight on each entry, and factors the rest.
func (k *newton) factor(ctx context.Context) error {
	k.fitsSolution = false
	if err := ctx.Err(); err != nil {
		return err
	}
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	onA := p.matrices.Equalities * p.width
	d, e := p.variables(k.diagonal), p.rows(k.diagonal)
	theta := k.theta
	if p.isSoft {
		theta = tmp.onSides()
		dense.Add(theta, k.theta, p.give)
	}
	copy(d, k.regularisation.x)
	if p.phi != nil {
		dense.Add(d, d, k.curve)
	}
	if p.isInequalityForm() {
		dense.Add(e, theta, k.regularisation.z)
	} else {
		dense.Add(e[:onA], theta, k.regularisation.z)
		dense.InverseSum(k.weight[onA:], theta[onA:], k.regularisation.z[onA:])
		dense.Fill(e[onA:], &leastWeight)
		p.addGroups(k.diagonal, k.weight, equalRows, groupCount, unsigned)
		dense.Reciprocal(e[onA:], e[onA:])
	}
	return k.system.Factor(ctx, k.diagonal, k.workers)
}

// solve solves the factored system for d. The two textbook forms need no indexing.
func (k *newton) solve(d, rhs stacked) {
	switch p := k.program; {
	case p.isInequalityForm():
		copy(d.all, rhs.all)
		k.system.Solve(d.all)
	case p.isStandardForm():
		bounds, weight := p.inequalities(rhs.z), p.inequalities(k.weight)
		dense.SubMul(d.x, rhs.x, weight, bounds)
		copy(p.equalities(d.z), rhs.z)
		k.system.Solve(d.all[:p.entries()*p.width])
		dense.MulNegatedSum(p.inequalities(d.z), d.x, bounds, weight)
	default:
		k.solveBySides(d, rhs)
	}
}

// solveBySides passes an equality row through unchanged. Any other side is
// eliminated into its entry, and recovered from the change in that entry.
func (k *newton) solveBySides(d, rhs stacked) {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	side, row := p.start[fixedVariables]*p.width, (p.n+p.matrices.Equalities)*p.width
	weight, dz := k.weight[side:], d.z[side:]
	e := k.diagonal[row:] // on the rows of G
	v, pull := d.all[:row], e
	hasG := len(e) > 0
	if hasG { // else d is laid out like the reduced system
		pull, v = tmp.like(e), tmp.onEntries()
	}

	copy(v[:row], rhs.all)
	clear(v[row:])
	dense.Mul(dz, weight, rhs.z[side:])
	p.addGroups(v, d.z, fixedVariables, groupCount, signed)
	dense.Mul(v[row:], v[row:], e)
	copy(pull, v[row:])
	p.addGroups(v, rhs.z, equalRows, fixedVariables, signed)

	k.system.Solve(v)

	if hasG {
		copy(d.all, v[:row])
		p.gatherGroups(d.z, v, equalRows, fixedVariables, signed)
		// The second block row gives G·dx without a product.
		dense.MulAdd(v[row:], e, v[row:], pull)
	}
	p.gatherGroups(d.z, v, fixedVariables, groupCount, signed)
	dense.MulDifference(dz, dz, rhs.z[side:], weight)
}

func (k *newton) multiplyHessian(dst, dx []float64) {
	k.program.matrices.MulQ(dst, dx)
	if k.program.phi != nil {
		dense.MulAdd(dst, k.curve, dx, dst)
	}
}

// multiply sets dst to the product of d with the system without its regularisation.
func (k *newton) multiply(dst, d stacked) {
	p := k.program
	k.multiplyHessian(dst.x, d.x)
	p.mulF(dst.z, d.x)
	tmp := p.borrow()
	defer tmp.release()
	dense.Add(dst.x, dst.x, p.mulFT(tmp, d.z))
	dense.SubMul(dst.z, dst.z, k.theta, d.z)
	if p.isSoft {
		dense.SubMul(dst.z, dst.z, p.give, d.z)
	}
}
