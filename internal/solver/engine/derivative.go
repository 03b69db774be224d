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
// each lane; one without columns is skipped. With the sides netted into rows, those of the matrices have rank two:
//
//	∂ℓ/∂Q = Bend·Xᵀ + X·Bendᵀ,   ∂ℓ/∂C = Y·Moveᵀ + Tilt·Xᵀ.
type Adjoint struct {
	C, B, D, H, HLower, L, U dense.Matrix
	Y, Tilt, Move            dense.Matrix
	// These are needed once for each place that they have in the formulas.
	Bend [2]dense.Matrix
	X    [3]dense.Matrix
}

// Reverse finds the gradient of each optimal lane, given that of the loss in
// its outputs. The rows of other lanes are overwritten with anything.
func (s *Solver) Reverse(ctx context.Context, in *Instance, upstream []problem.Outputs, a *Adjoint) error {
	s.attach(in)
	weight := s.loadUpstream(upstream)
	// At an optimum the objective is stationary in x. On the central path it is not.
	smooth := s.staysInterior()
	if smooth && !none(weight) {
		dense.AddScaled(s.rhs.all, s.rhs.all, &weight, s.objectiveGradient().all)
	}
	if _, err := s.solveAtSolution(ctx); err != nil {
		return err
	}
	if !smooth {
		s.settleActive()
		// The optimal value changes with the bounds as the Lagrangian does.
		against := s.times(-1, weight)
		dense.AddScaled(s.step.z, s.step.z, &against, s.point.z)
	}
	s.writeObjectiveAdjoint(a, weight)
	s.writeConstraintAdjoint(a, weight)
	return nil
}

// writeObjectiveAdjoint writes what follows from v, which is in s.step.x.
func (s *Solver) writeObjectiveAdjoint(a *Adjoint, weight scalar) {
	x, move, cost := s.point.x, s.rhs.x, s.step.x
	negate(move, s.step.x)
	dense.AddScaled(cost, move, &weight, x)
	s.separate(a.C, cost)
	s.separate(a.Move, move)
	for i := range a.X {
		s.separate(a.X[i], x)
	}
	if a.Bend[0].Cols > 0 {
		quarter := dense.Splat(0.25)
		dense.Add(move, move, cost)
		dense.Scale(move, &quarter, move)
		s.separate(a.Bend[0], move)
		s.separate(a.Bend[1], move)
	}
}

// writeConstraintAdjoint writes what follows from w, which is in s.step.z.
func (s *Solver) writeConstraintAdjoint(a *Adjoint, weight scalar) {
	z, w, onA := s.point.z, s.step.z, s.matrices.Equalities*s.width
	s.separate(a.B, w[:onA])
	s.separate(a.D, s.gradientInD(w, weight))
	lower, upper := s.split(w, z)
	s.ownLimits(lower, upper)
	s.separate(a.U, s.variables(upper))
	s.separate(a.H, s.rows(upper)[onA:])
	if a.Tilt.Cols > 0 {
		dense.Sub(s.rows(upper), s.rows(lower), s.rows(upper))
		s.separate(a.Tilt, s.rows(upper))
		s.scatter(upper, z)
		s.separate(a.Y, s.rows(upper))
	}
	negate(lower, lower)
	s.separate(a.L, s.variables(lower))
	s.separate(a.HLower, s.rows(lower)[onA:])
}

// negate sets dst = −v, but leaves no −0 for a caller to print.
func negate(dst, v []float64) {
	var zero scalar
	dense.Neg(dst, v)
	dense.Shift(dst, &zero, dst)
}

// gradientInD returns the gradient in D, in scratch space, given that in b. A
// change in the give moves b by z times as much, and changes the cost ½g·z².
func (s *Solver) gradientInD(w []float64, weight scalar) []float64 {
	gradient, z := s.products[:len(s.d)], s.point.z
	two := dense.Splat(2)
	dense.Scale(gradient, &two, w)
	dense.AddScaled(gradient, gradient, &weight, z)
	dense.Mul(gradient, gradient, z)
	dense.Mul(gradient, gradient, s.d)
	return gradient
}

// loadUpstream sets s.rhs, and returns the loss's gradient in the objective value.
func (s *Solver) loadUpstream(upstream []problem.Outputs) (weight scalar) {
	clear(s.rhs.z)
	if s.loadOutputs(s.rhs.x, upstream) {
		s.join(s.rhs.z, s.lower, s.upper, s.point.z)
	}
	for k := range upstream {
		weight[k] = upstream[k].Objective
	}
	return s.perLane(func(k int) float64 { return weight[k] })
}

// objectiveGradient returns Qx + c + φ′ on g∘z, in scratch space.
func (s *Solver) objectiveGradient() stacked {
	s.matrices.MulQ(s.terms.x, s.point.x)
	dense.Sub(s.terms.x, s.terms.x, s.data.x)
	if s.phi != nil {
		dense.Add(s.terms.x, s.terms.x, s.slope)
	}
	clear(s.terms.z)
	s.addViolation(s.terms.z)
	return s.terms
}

// Forward returns the change in the outputs of an optimal instance of width 1
// along a change in its data. The tangent's blocks are absent or of the right size.
func (s *Solver) Forward(ctx context.Context, in *Instance, tangent *problem.Problem) (problem.Outputs, error) {
	s.attach(in)
	direct := s.loadTangent(tangent)
	envelope := direct - s.dot(s.point.z, s.rhs.z)[0]
	if _, err := s.solveAtSolution(ctx); err != nil {
		return problem.Outputs{}, err
	}
	out := problem.Outputs{Objective: envelope}
	if s.staysInterior() {
		out.Objective = direct + s.dot(s.objectiveGradient().all, s.step.all)[0]
	} else {
		s.settleActive()
	}
	out.X = append(out.X, s.step.x...)
	var multipliers problem.Solution
	s.readMultipliers([]*problem.Solution{&multipliers}, s.step.z, s.point.z)
	out.Y, out.Z, out.ZL, out.ZU = multipliers.Y, multipliers.Z, multipliers.ZL, multipliers.ZU
	return out, nil
}

// loadTangent sets s.rhs, and returns the change in the objective at a fixed x.
func (s *Solver) loadTangent(t *problem.Problem) (direct float64) {
	n, equalities := s.matrices.N, s.matrices.Equalities
	x, force := s.point.x, s.rhs.x
	clear(force)
	direct = t.Constant
	for j, dc := range t.C {
		force[j] -= dc
		direct += dc * x[j]
	}
	problem.EachEntry(t.Q, func(i, j int, dq float64) {
		force[i] -= dq / 2 * x[j]
		force[j] -= dq / 2 * x[i]
		direct += dq / 2 * x[i] * x[j]
	})

	s.interleave(s.lower, &entryBlocks{inLanes{t.L}, inLanes{t.B}, inLanes{t.HLower}}, 0)
	s.interleave(s.upper, &entryBlocks{inLanes{t.U}, inLanes{t.B}, inLanes{t.H}}, 0)
	s.ownLimits(s.lower, s.upper)
	net := s.onEntry
	s.scatter(net, s.point.z)
	moveRow := func(e, j int, dc float64) {
		force[j] -= dc * net[e]
		s.lower[e] -= dc * x[j]
		s.upper[e] -= dc * x[j]
	}
	problem.EachEntry(t.A, func(i, j int, da float64) { moveRow(n+i, j, da) })
	problem.EachEntry(t.G, func(i, j int, dg float64) { moveRow(n+equalities+i, j, dg) })
	for i, dd := range t.D[:min(len(t.D), len(s.d))] {
		y, give := net[n+i], 2*s.d[i]*dd
		s.lower[n+i] += give * y
		s.upper[n+i] += give * y
		direct += give * y * y / 2
	}
	dense.Neg(s.lower, s.lower)
	s.join(s.rhs.z, s.lower, s.upper, s.point.z)
	return direct
}
