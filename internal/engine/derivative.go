package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/kkt"
	"github.com/optlayer/optlayer/internal/qp"
)

// Differentiating the optimality conditions gives
//
//	K [dx; dz] = [−dQ·x − dc − dFᵀz; db − dF·x],   K = [Q Fᵀ; F −Θ].
//
// Forward mode solves that. K is symmetric, so reverse mode solves
// K[v; w] = [∂ℓ/∂x; ∂ℓ/∂z] and reads off
//
//	∂ℓ/∂c = −v,   ∂ℓ/∂b = w,   ∂ℓ/∂Q = −sym(vxᵀ),   ∂ℓ/∂F = −zvᵀ − wxᵀ.

// Adjoint is the gradient of one problem, in vectors that the caller provides.
// With the sides netted into rows, the matrix gradients are the rank-two
//
//	∂ℓ/∂Q = Bend·Xᵀ + X·Bendᵀ,   ∂ℓ/∂C = Y·Moveᵀ + Tilt·Xᵀ.
type Adjoint struct {
	Cost          []float64
	Lower, Upper  []float64 // for the limits of the variables, then of the rows
	X, Move, Bend []float64
	Y, Tilt       []float64
}

// Reverse solves for the gradient of each optimal lane, given that of the loss
// in its outputs. ReadAdjoint collects the results.
func (s *Solver) Reverse(ctx context.Context, in *Instance, upstream []qp.Outputs) error {
	s.attach(in)
	clear(s.rhs.all)
	var objective scalar
	for lane := range upstream {
		if up := &upstream[lane]; in.Status(lane) == qp.Optimal {
			kkt.WriteLane(s.rhs.x, up.X, lane, in.width)
			s.loadMultiplierGradients(up, lane)
			objective[lane] = up.Objective
		}
	}
	// At an optimum the objective is stationary in x. On the central path it is not.
	if s.settings.Smoothing > 0 && !none(objective) {
		objective = s.perLane(func(k int) float64 { return objective[k] })
		dense.AddScaled(s.rhs.x, s.rhs.x, &objective, s.objectiveGradient())
	}
	_, err := s.solveAtSolution(ctx)
	if s.settings.Smoothing == 0 {
		dense.Mul(s.step.z, s.step.z, s.active)
	}
	return err
}

func (s *Solver) loadMultiplierGradients(up *qp.Outputs, lane int) {
	if len(up.Y)+len(up.Z)+len(up.ZL)+len(up.ZU) == 0 {
		return
	}
	n := s.matrices.N
	clear(s.upper)
	copy(s.upper[n:], up.Y)
	copy(s.upper[n+s.matrices.Equalities:], up.Z)
	dense.Neg(s.lower, s.upper)
	copy(s.lower, up.ZL)
	copy(s.upper, up.ZU)
	s.join(s.rhs.z, lane, s.lower, s.upper, s.point.z)
}

// objectiveGradient returns Qx + c, in scratch space.
func (s *Solver) objectiveGradient() []float64 {
	s.matrices.MulQ(s.terms.x, s.point.x)
	dense.Sub(s.terms.x, s.terms.x, s.data.x)
	return s.terms.x
}

// ReadAdjoint writes the gradient of an optimal lane after Reverse. The weight
// is the loss's gradient in the objective value.
func (s *Solver) ReadAdjoint(lane int, weight float64, a *Adjoint) {
	n, z := s.matrices.N, s.point.z
	s.readLane(a.X, s.point.x, lane)
	s.readLane(a.Move, s.step.x, lane)
	for j, x := range a.X {
		a.Move[j] = 0 - a.Move[j]
		a.Cost[j] = a.Move[j] + weight*x
		a.Bend[j] = a.Move[j]/2 + weight*x/4
	}
	if s.settings.Smoothing == 0 && weight != 0 {
		// The optimal value changes with the bounds as the Lagrangian does.
		for at := lane; at < len(z); at += s.width {
			s.step.z[at] -= weight * z[at]
		}
	}
	s.split(s.lower, s.upper, z, lane, z)
	dense.Sub(a.Y, s.upper[n:], s.lower[n:])
	s.split(a.Lower, a.Upper, s.step.z, lane, z)
	dense.Sub(a.Tilt, a.Lower[n:], a.Upper[n:])
	dense.Neg(a.Lower, a.Lower)
}

// Forward returns the change in the outputs of an optimal instance of width 1
// along a change in its data. The tangent's blocks are absent or of the right size.
func (s *Solver) Forward(ctx context.Context, in *Instance, tangent *qp.Problem) (qp.Outputs, error) {
	s.attach(in)
	direct := s.loadTangent(tangent)
	envelope := direct - s.dot(s.point.z, s.rhs.z)[0]
	if _, err := s.solveAtSolution(ctx); err != nil {
		return qp.Outputs{}, err
	}
	out := qp.Outputs{X: append([]float64(nil), s.step.x...), Objective: envelope}
	if s.settings.Smoothing > 0 {
		out.Objective = direct + s.dot(s.objectiveGradient(), s.step.x)[0]
	} else {
		dense.Mul(s.step.z, s.step.z, s.active)
	}
	var multipliers qp.Solution
	s.readMultipliers(&multipliers, s.step.z, s.point.z, 0)
	out.Y, out.Z, out.ZL, out.ZU = multipliers.Y, multipliers.Z, multipliers.ZL, multipliers.ZU
	return out, nil
}

// loadTangent sets s.rhs, and returns the change in the objective at a fixed x.
func (s *Solver) loadTangent(t *qp.Problem) (direct float64) {
	n, equalities := s.matrices.N, s.matrices.Equalities
	x, force := s.point.x, s.rhs.x
	clear(force)
	direct = t.Constant
	for j, dc := range t.C {
		force[j] -= dc
		direct += dc * x[j]
	}
	qp.EachEntry(t.Q, func(i, j int, dq float64) {
		force[i] -= dq / 2 * x[j]
		force[j] -= dq / 2 * x[i]
		direct += dq / 2 * x[i] * x[j]
	})

	for _, limits := range [...]struct{ dst, variables, rows []float64 }{{s.lower, t.L, t.HLower}, {s.upper, t.U, t.H}} {
		clear(limits.dst)
		copy(limits.dst, limits.variables)
		copy(limits.dst[n:], t.B)
		copy(limits.dst[n+equalities:], limits.rows)
	}
	net := s.onEntry
	s.scatter(net, s.point.z, signed)
	moveRow := func(e, j int, dc float64) {
		force[j] -= dc * net[e]
		s.lower[e] -= dc * x[j]
		s.upper[e] -= dc * x[j]
	}
	qp.EachEntry(t.A, func(i, j int, da float64) { moveRow(n+i, j, da) })
	qp.EachEntry(t.G, func(i, j int, dg float64) { moveRow(n+equalities+i, j, dg) })
	dense.Neg(s.lower, s.lower)
	s.join(s.rhs.z, 0, s.lower, s.upper, s.point.z)
	return direct
}
