package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// disprove returns a certificate in the caller's units, or nil. A monotone problem
// has a solution as soon as some x and s have the right signs, so whether it has
// one is a linear program, and Farkas's multipliers for that are the certificate.
// The rows of the masks are left out of it, so that they do not set its unit.
func (p *scaled) disprove(ctx context.Context, tolerance float64, masks []int) []float64 {
	n := len(p.q)
	if !dense.AllFinite(p.q) {
		return nil
	}
	g, err := p.m.export(ctx)
	if err != nil {
		return nil
	}
	limits := problem.Negated(p.q)
	for _, i := range masks {
		limits[i] = 0
	}
	unit := powerOfTwo(floats.Norm(limits, math.Inf(1)))
	for i := range limits {
		limits[i] /= unit
	}
	for _, i := range masks {
		limits[i] = math.Inf(-1)
	}
	signs := ipm.Problem{
		C: make([]float64, n), G: g, HLower: limits, H: slices.Clone(limits),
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
		v[i] *= d / (p.unit * unit)
	}
	if !dense.AllFinite(v) {
		return nil
	}
	return v
}
