package qptest

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// Tangent draws a direction in which every given block of p changes. That of Q
// is a congruence plus a skew part, so that a singular Q stays convex to first order.
func Tangent(r *rand.Rand, p *ipm.Problem) *ipm.Problem {
	noise := func(int, int, float64) float64 { return r.NormFloat64() }
	vector := func(v []float64) []float64 { return Normal(r, len(v)) }
	stretch, skew := vector(p.C), vector(p.C)
	return &ipm.Problem{
		Q: Map(p.Q, func(i, j int, q float64) float64 { return q*(stretch[i]+stretch[j]) + skew[i] - skew[j] }),
		A: Map(p.A, noise), G: Map(p.G, noise), Constant: r.NormFloat64(),
		C: vector(p.C), B: vector(p.B), D: vector(p.D), H: vector(p.H), HLower: vector(p.HLower), L: vector(p.L), U: vector(p.U),
	}
}

// Move returns p + step·tangent.
func Move(p, tangent *ipm.Problem, step float64) *ipm.Problem {
	matrix := func(m, d mat.Matrix) mat.Matrix {
		return Map(m, func(i, j int, v float64) float64 { return v + step*d.At(i, j) })
	}
	vector := func(v, d []float64) []float64 {
		return MapVector(v, func(i int, v float64) float64 { return v + step*d[i] })
	}
	return &ipm.Problem{
		Q: matrix(p.Q, tangent.Q), A: matrix(p.A, tangent.A), G: matrix(p.G, tangent.G),
		C: vector(p.C, tangent.C), B: vector(p.B, tangent.B), D: vector(p.D, tangent.D), Separable: p.Separable, L: vector(p.L, tangent.L), U: vector(p.U, tangent.U),
		H: vector(p.H, tangent.H), HLower: vector(p.HLower, tangent.HLower), Constant: p.Constant + step*tangent.Constant, Cones: p.Cones,
	}
}
