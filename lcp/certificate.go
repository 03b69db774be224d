package lcp

import (
	"context"
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// disprove returns a certificate in the caller's units, or nil. A monotone problem
// has a solution as soon as some x and s have the right signs, so whether it has
// one is a linear program, and Farkas's multipliers for that are the certificate.
func (p *scaled) disprove(ctx context.Context, tolerance float64) []float64 {
	n := len(p.q)
	if !dense.AllFinite(p.q) {
		return nil
	}
	g, err := p.m.export(ctx)
	if err != nil {
		return nil
	}
	signs := ipm.Problem{
		C: make([]float64, n), G: g, HLower: problem.Negated(p.q), H: problem.Negated(p.q),
		L: slices.Repeat([]float64{math.Inf(-1)}, n),
	}
	for _, i := range p.pairs {
		signs.H[i], signs.L[i] = math.Inf(1), 0
	}
	s, err := ipm.Solve(ctx, &signs, ipm.Settings{Tolerance: tolerance, Workers: 1})
	if err != nil || s.Status != ipm.Infeasible {
		return nil
	}
	v := problem.Negated(s.Certificate.Z)
	for i, d := range p.scale {
		v[i] *= d / p.unit
	}
	if !dense.AllFinite(v) {
		return nil
	}
	return v
}
