package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Differentiating the optimality conditions gives
//
//	K [dx; dz] = [−dQ·x − dc − dFᵀz; db − dF·x],   K = [Q Fᵀ; F −Θ].
//
// Forward mode solves that. K is symmetric, so reverse mode solves
// K[v; w] = [∂ℓ/∂x; ∂ℓ/∂z] and reads off
//
//	∂ℓ/∂c = −v,   ∂ℓ/∂b = w,   ∂ℓ/∂Q = −sym(vxᵀ),   ∂ℓ/∂F = −zvᵀ − wxᵀ.

// Adjoint receives the gradients of an instance, in matrices with one row for
// each lane; one without columns is skipped. With the sides netted into rows, those of the matrices have rank two at most:
//
//	∂ℓ/∂Q = sym(Bend·Xᵀ),   ∂ℓ/∂C = Y·Moveᵀ + Tilt·Xᵀ.
type Adjoint struct {
	C, B, D, H, HLower, L, U dense.Matrix
	X, Bend, Y, Tilt, Move   dense.Matrix
}

// Reverse finds the gradient of each optimal lane, given that of the loss in
// its outputs. The rows of other lanes are overwritten with anything.
func (s *Solver) Reverse(ctx context.Context, in *Instance, upstream []problem.Outputs, a *Adjoint) error {
	l, err := s.linearise(ctx, in)
	if err != nil {
		return err
	}
	p, pt := &in.program, &in.point
	tmp := p.borrow()
	defer tmp.release()
	rhs, d := tmp.stack(), tmp.stack()
	weight := p.loadUpstream(rhs, upstream, pt.z)
	// At an optimum the objective is stationary in x. On the central path it is not.
	if l.interior && !none(weight) {
		dense.AddScaled(rhs.all, rhs.all, &weight, pt.objectiveGradient(p, tmp).all)
	}
	failed, err := l.solve(ctx, d, rhs)
	if err != nil {
		return err
	}
	in.converged = p.without(p.complement(failed), l.adrift)
	l.settleActive(d, rhs)
	// The optimal value changes with the bounds as the Lagrangian does, and so does the cost of a mask.
	if against := p.times(-1, weight); !l.interior {
		dense.AddScaled(d.z, d.z, &against, pt.z)
	} else if len(p.masking.z) > 0 {
		dense.AddScaled(d.z, d.z, &against, p.masking.z)
	}
	a.writeObjective(p, pt.x, d.x, weight)
	a.writeConstraints(p, pt.z, d.z, weight)
	return nil
}

// loadUpstream sets rhs, and returns the loss's gradient in the objective value.
func (p *program) loadUpstream(rhs stacked, upstream []problem.Outputs, z []float64) (weight scalar) {
	tmp := p.borrow()
	defer tmp.release()
	clear(rhs.z)
	if l, given := p.interleaveOutputs(tmp, rhs.x, upstream); given {
		p.join(rhs.z, l, z)
	}
	for k := range upstream {
		weight[k] = upstream[k].Objective
	}
	return p.perLane(func(k int) float64 { return weight[k] })
}

// writeObjective writes what follows from v.
func (a *Adjoint) writeObjective(p *program, x, v []float64, weight scalar) {
	tmp := p.borrow()
	defer tmp.release()
	move, cost := tmp.onVariables(), tmp.onVariables()
	dense.Negate(move, v)
	dense.AddScaled(cost, move, &weight, x)
	if len(p.pull) > 0 {
		own, through := tmp.onVariables(), p.dot(v, p.mulFT(tmp, p.pull))
		dense.AddScaled(own, cost, &through, p.pullSlope)
		p.separate(&a.C, own)
	} else {
		p.separate(&a.C, cost)
	}
	p.separate(&a.Move, move)
	p.separate(&a.X, x)
	if a.Bend.Cols > 0 {
		bend, half := tmp.onVariables(), p.times(0.5, weight)
		dense.AddScaled(bend, move, &half, x)
		p.separate(&a.Bend, bend)
	}
}

// writeConstraints writes what follows from w.
func (a *Adjoint) writeConstraints(p *program, z, w []float64, weight scalar) {
	tmp := p.borrow()
	defer tmp.release()
	onA := p.matrices.Equalities * p.width
	p.separate(&a.B, w[:onA])
	if a.D.Cols > 0 {
		p.separate(&a.D, p.gradientInD(tmp, z, w, weight))
	}
	l := p.split(tmp, w, z)
	p.ownLimits(l)
	lower, upper := l.lower, l.upper
	p.separate(&a.U, p.variables(upper))
	p.separate(&a.H, p.rows(upper)[onA:])
	if a.Tilt.Cols > 0 {
		tilt, net := tmp.like(p.rows(upper)), tmp.onEntries()
		dense.Sub(tilt, p.rows(lower), p.rows(upper))
		p.separate(&a.Tilt, tilt)
		p.netMultipliers(net, z)
		p.separate(&a.Y, p.rows(net))
	}
	if a.L.Cols+a.HLower.Cols == 0 {
		return
	}
	dense.Negate(lower, lower)
	p.separate(&a.L, p.variables(lower))
	p.separate(&a.HLower, p.rows(lower)[onA:])
}

// gradientInD borrows the gradient in D, given w, that in b. A change in the
// give moves b by z times as much, and changes the cost ½g·z².
func (s *softness) gradientInD(tmp loan, z, w []float64, weight scalar) []float64 {
	gradient := tmp.like(s.d)
	two := dense.Splat(2)
	dense.Scale(gradient, &two, w)
	dense.AddScaled(gradient, gradient, &weight, z)
	dense.Mul(gradient, gradient, z)
	dense.Mul(gradient, gradient, s.d)
	return gradient
}
