package lcp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/lcp"
)

// monotone returns LLᵀ + KJᵀ − JKᵀ, where L has rank columns and K and J have twist.
func monotone(r *rand.Rand, n, rank, twist int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	draw := func() mat.Vector { return mat.NewVecDense(n, qptest.Normal(r, n)) }
	for range rank {
		l := draw()
		m.RankOne(m, 1, l, l)
	}
	for range twist {
		k, j := draw(), draw()
		// The conversions forbid a fused multiply-add, which would leave a symmetric part of either sign.
		m.Apply(func(row, column int, v float64) float64 {
			return v + (float64(k.AtVec(row)*j.AtVec(column)) - float64(j.AtVec(row)*k.AtVec(column)))
		}, m)
	}
	return m
}

// plant returns a problem with the matrix m, and a solution. A share of the variables
// is free, and in a share of the pairs both members are zero.
func plant(r *rand.Rand, m *mat.Dense, free, degenerate float64) (p *lcp.Problem, x []float64) {
	n, _ := m.Dims()
	p, x = &lcp.Problem{M: m, Q: make([]float64, n), Free: make([]bool, n)}, make([]float64, n)
	for i := range n {
		switch {
		case r.Float64() < free:
			p.Free[i], x[i] = true, r.NormFloat64()
		case r.Float64() < degenerate:
		case r.IntN(2) == 0:
			x[i] = 0.5 + r.Float64()
		default:
			p.Q[i] = 0.5 + r.Float64()
		}
	}
	floats.Sub(p.Q, qptest.Mul(m, x))
	return p, x
}

// anyProblem draws a solvable problem that may be singular, skew or degenerate.
func anyProblem(r *rand.Rand, size int) *lcp.Problem {
	n := 1 + r.IntN(size)
	p, _ := plant(r, monotone(r, n, r.IntN(2)*r.IntN(n+2), r.IntN(n+1)), 0.3*float64(r.IntN(3)), 0.3*float64(r.IntN(2)))
	return p
}

// rescale changes the unit of every variable, of M and of q by up to some decades.
func rescale(r *rand.Rand, p *lcp.Problem, decades float64) *lcp.Problem {
	draw := func(int, float64) float64 { return math.Pow(10, decades*(2*r.Float64()-1)) }
	units, ofM, ofQ := qptest.MapVector(p.Q, draw), draw(0, 0), draw(0, 0)
	return &lcp.Problem{
		M:    qptest.Map(p.M, func(i, j int, v float64) float64 { return ofM * units[i] * v * units[j] }),
		Q:    qptest.MapVector(p.Q, func(i int, v float64) float64 { return ofQ * units[i] * v }),
		Free: p.Free,
	}
}

// contradict adds a row that demands the opposite of a combination of the others,
// and the column that keeps M monotone. The symmetric part of p.M must be zero.
func contradict(r *rand.Rand, p *lcp.Problem) *lcp.Problem {
	n := len(p.Q)
	v := qptest.MapVector(p.Q, func(int, float64) float64 { return r.Float64() })
	m := mat.NewDense(n+1, n+1, nil)
	m.Copy(p.M)
	for j, entry := range qptest.MulTrans(p.M, v) {
		m.Set(n, j, -entry)
		m.Set(j, n, entry)
	}
	return &lcp.Problem{M: m, Q: append(slices.Clone(p.Q), -1-floats.Dot(p.Q, v)), Free: append(slices.Clone(p.Free), false)}
}

// verify checks, from the definitions, that a solution deserves its status.
func verify(p *lcp.Problem, s *lcp.Solution, smoothing float64) error {
	const tolerance = 2e-8
	abs := func(v []float64) []float64 {
		return qptest.MapVector(v, func(_ int, v float64) float64 { return math.Abs(v) })
	}
	absM := qptest.Map(p.M, func(_, _ int, v float64) float64 { return math.Abs(v) })
	isFree := func(i int) bool { return len(p.Free) > 0 && p.Free[i] }
	switch s.Status {
	case ipm.Optimal:
		terms := qptest.Mul(absM, abs(s.X))
		for i, mx := range qptest.Mul(p.M, s.X) {
			switch {
			case !(math.Abs(mx+p.Q[i]-s.S[i]) <= tolerance*(1+math.Abs(p.Q[i])+1e-4*terms[i])):
				return fmt.Errorf("s[%d] is %g, but Mx + q has %g", i, s.S[i], mx+p.Q[i])
			case isFree(i) && s.S[i] != 0, !isFree(i) && min(s.X[i], s.S[i]) < 0,
				!isFree(i) && smoothing > 0 && math.Abs(s.X[i]*s.S[i]-smoothing) > tolerance*smoothing:
				return fmt.Errorf("pair %d is %g and %g", i, s.X[i], s.S[i])
			}
		}
		if gap := floats.Dot(s.X, s.S); smoothing == 0 && gap > tolerance*(1+floats.Dot(abs(p.Q), abs(s.X))) {
			return fmt.Errorf("the gap is %g", gap)
		}
	case ipm.Infeasible:
		v := s.Certificate
		terms := qptest.MulTrans(absM, abs(v))
		for i, rate := range qptest.MulTrans(p.M, v) {
			if noise := tolerance * terms[i]; rate > noise || isFree(i) && rate < -noise || !isFree(i) && v[i] < 0 {
				return fmt.Errorf("entry %d of the certificate is %g, and of Mᵀv %g", i, v[i], rate)
			}
		}
		if qv := floats.Dot(p.Q, v); !(math.Abs(qv+1) <= tolerance*floats.Dot(abs(p.Q), abs(v))) {
			return fmt.Errorf("qᵀv is %g", qv)
		}
	default:
		return fmt.Errorf("the status is %s after %d iterations", s.Status, s.Iterations)
	}
	return nil
}
