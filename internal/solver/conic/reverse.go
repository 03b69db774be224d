package conic

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Reverse finds the gradient of an optimal instance, given that of the loss in its outputs.
// It solves K[v; w] = [∂ℓ/∂x; ∂ℓ/∂z], and reads the gradient off as the engine does.
func (s *Solver) Reverse(ctx context.Context, in *Instance, analyses *kkt.Analyses, upstream *problem.Outputs, a *engine.Adjoint) (err error) {
	if err := s.linearise(ctx, in, analyses); err != nil {
		return err
	}
	rhs, d, weight := &s.linearised.rhs, &s.linearised.answer, upstream.Objective
	s.loadUpstream(upstream)
	// At an optimum the objective is stationary in x. On the central path it is not.
	if in.settings.Smoothing > 0 {
		addScaled(rhs.x, weight, s.residuals.gradient)
		addScaled(rhs.x, weight, s.c)
	}
	if in.converged, err = s.solveLinearised(ctx); err != nil {
		return err
	}
	if in.settings.Smoothing == 0 { // the optimal value changes with the limits as the Lagrangian does
		addScaled(d.z, -weight, in.solution.z)
	}
	at := &s.trial.stacked
	s.restore(at.x, in.solution.x)
	s.export(at.z, in.solution.z)
	s.convert(&d.stacked)
	for k := range s.equalities {
		d.z[k] += weight * s.maskOn(k)
	}
	for _, m := range [...]*dense.Matrix{&a.B, &a.D, &a.H, &a.HLower, &a.L, &a.U, &a.Y, &a.Tilt} {
		clear(m.Row(0))
	}
	mix(a.C.Row(0), -1, d.x, weight, at.x)
	mix(a.Bend.Row(0), -1, d.x, weight/2, at.x)
	dense.Negate(a.Move.Row(0), d.x)
	copy(a.X.Row(0), at.x)
	s.writeLimits(a, at.z, d.z, weight)
	return nil
}

func (s *Solver) loadUpstream(upstream *problem.Outputs) {
	rhs := &s.linearised.rhs
	clear(rhs.x)
	copy(rhs.x, upstream.X)
	for k, e := range s.entry {
		switch e := int(e); {
		case e >= s.given:
			rhs.z[k] = s.sign[k] * s.ofRow(e, upstream.Y, upstream.Z)
		case s.presses(k, s.in.solution.z[k]):
			rhs.z[k] = at(upstream.ZU, e)
		default:
			rhs.z[k] = -s.sign[k] * at(upstream.ZL, e)
		}
	}
	s.convert(rhs)
}

// writeLimits writes what follows from w, the gradient in b. Both it and z are in the caller's units.
func (p *program) writeLimits(a *engine.Adjoint, z, w []float64, weight float64) {
	add := func(m *dense.Matrix, i int, v float64) {
		if m.Cols > 0 {
			m.Data[i] += v
		}
	}
	for k, e := range p.entry {
		e, row, signed, isUpper := int(e), int(e)-p.given, p.sign[k]*w[k], p.presses(k, z[k])
		if row >= 0 {
			add(&a.Y, row, p.sign[k]*z[k])
			add(&a.Tilt, row, -signed)
		}
		switch {
		case row >= p.in.equalities && isUpper:
			add(&a.H, row-p.in.equalities, signed)
		case row >= p.in.equalities:
			add(&a.HLower, row-p.in.equalities, signed)
		case row >= 0:
			add(&a.B, row, signed)
			// A change in the give moves b by z times as much, and changes the cost ½g·z².
			add(&a.D, row, (2*w[k]+weight*z[k])*z[k]*at(p.in.d, row))
		case isUpper && !p.in.domainUpper[e]:
			add(&a.U, e, signed)
		case !isUpper && !p.in.domainLower[e]:
			add(&a.L, e, signed)
		}
	}
}
