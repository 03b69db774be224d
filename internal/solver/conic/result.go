package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

func (s *Solver) write(out *problem.Solution) {
	in := s.in
	out.Status, out.Objective, out.Iterations, out.Certificate = in.status, in.objective, in.iterations, in.certificate
	out.X = resize(out.X, s.given)
	s.restore(out.X, in.solution.x)
	for j := 0; in.exact && j < s.given; j++ { // rounding may have left x outside
		out.X[j] = min(max(out.X[j], in.lower[j]), in.upper[j])
	}
	s.writeMultipliers(out, in.solution.z, in.solution.z)
	in.addMasks(out)
	switch {
	case in.status == problem.Infeasible || math.IsNaN(in.objective):
		out.Objective = math.Inf(1)
	case in.status == problem.Unbounded:
		out.Objective = math.Inf(-1)
	}
}

// writeMultipliers writes v, which is z or a change in z, into the four blocks of multipliers.
func (p *program) writeMultipliers(out *problem.Solution, v, z []float64) {
	p.spare = resize(p.spare, len(v))
	p.export(p.spare, v)
	firstG := p.given + p.in.equalities
	out.ZL, out.ZU = zeros(out.ZL, p.given), zeros(out.ZU, p.given)
	out.Y, out.Z = zeros(out.Y, p.in.equalities), zeros(out.Z, len(p.kinds)-firstG)
	for k, e := range p.entry {
		switch e, signed := int(e), p.sign[k]*p.spare[k]; {
		case e >= firstG:
			out.Z[e-firstG] += signed
		case e >= p.given:
			out.Y[e-p.given] += signed
		case p.presses(k, z[k]):
			out.ZU[e] += signed
		default:
			out.ZL[e] -= signed
		}
	}
}

// export takes multipliers to the caller's units. As a transpose, it brings the caller's limits to ours.
func (f *form) export(dst, v []float64) {
	dense.Mul(dst, v, f.unit.z)
	f.rotate(dst)
}

// convert is export, for a step or a right-hand side.
func (f *form) convert(v *stacked) {
	dense.Mul(v.x, v.x, f.unit.x)
	f.export(v.z, v.z)
}

func zeros(v []float64, n int) []float64 {
	v = resize(v, n)
	clear(v)
	return v
}
