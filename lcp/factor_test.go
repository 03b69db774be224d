package lcp_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/lcp"
)

// largeMatrices returns a monotone matrix for each kind of factorisation, with the null space
// of the constant vectors unless it is lifted.
func largeMatrices(r *rand.Rand, lift float64) map[string]*mat.Dense {
	const n = 301
	ring := func(wind float64, reach int) *mat.Dense {
		m := mat.NewDense(n, n, nil)
		add := func(i, j int, v float64) { m.Set(i%n, j%n, m.At(i%n, j%n)+v) }
		for i := range n {
			add(i, i, lift)
			for j := i + 1; j <= i+reach; j++ {
				weight := float64(3 + r.IntN(2))
				add(i, i, weight)
				add(j, j, weight)
				add(i, j, wind-weight)
				add(j, i, -wind-weight)
			}
		}
		return m
	}
	return map[string]*mat.Dense{"symmetric": ring(0, 2), "sparse": ring(20, 2), "dense": ring(20, 40)}
}

func TestLargeProblemsAndTheirDerivatives(t *testing.T) {
	r := qptest.Rand(1)
	for name, m := range largeMatrices(r, 0.5) {
		r := qptest.Rand(2)
		p, x := plant(r, m, 0.3, 0)
		var solver lcp.Solver
		if miss := qptest.Distance(expect(t, &solver, p, 0, ipm.Optimal).X, x); miss > 1e-11 {
			t.Errorf("%s: x is off by %g", name, miss)
		}
		held := mat.DenseCopyOf(m)
		for i, v := range x {
			if v == 0 {
				held.SetRow(i, make([]float64, len(x)))
				held.SetCol(i, make([]float64, len(x)))
			}
		}
		compareWithPseudoInverse(t, name, &solver, held)
	}
}

func TestLargeSingularProblems(t *testing.T) {
	for name, m := range largeMatrices(qptest.Rand(1), 0) {
		// One largest entry in every row gives the variables one unit, on which a pseudo-inverse depends.
		m.Scale(1.9/mat.Max(m), m)
		p, _ := plant(qptest.Rand(2), m, 1, 0)
		var solver lcp.Solver
		expect(t, &solver, p, 0, ipm.Optimal)
		compareWithPseudoInverse(t, name, &solver, m)

		p.Q, p.Free = slices.Repeat([]float64{-1}, len(p.Q)), nil
		expect(t, &solver, p, 0, ipm.Infeasible)
	}
}

// compareWithPseudoInverse holds the derivatives of x in q to −J⁺.
func compareWithPseudoInverse(t *testing.T, name string, solver *lcp.Solver, jacobian *mat.Dense) {
	t.Helper()
	n, _ := jacobian.Dims()
	v := qptest.Normal(qptest.Rand(3), n)
	forward, err := solver.Forward(t.Context(), &lcp.Problem{Q: v})
	if err != nil {
		t.Fatal(err)
	}
	reverse, err := solver.Reverse(t.Context(), lcp.Outputs{X: v})
	if err != nil {
		t.Fatal(err)
	}
	for k, j := range []mat.Matrix{jacobian, jacobian.T()} {
		var svd mat.SVD
		if !svd.Factorize(j, mat.SVDThin) {
			t.Fatal("no singular value decomposition")
		}
		var want mat.VecDense
		svd.SolveVecTo(&want, mat.NewVecDense(n, v), svd.Rank(1e-12))
		want.ScaleVec(-1, &want)
		if miss := qptest.Distance([][]float64{forward.X, reverse.Q}[k], want.RawVector().Data); miss > 1e-9 {
			t.Errorf("%s: derivative %d is off by %g", name, k, miss)
		}
	}
}

func TestLargeMatrixThatIsNotMonotone(t *testing.T) {
	for name, m := range largeMatrices(qptest.Rand(1), -0.1) {
		n, _ := m.Dims()
		if _, err := lcp.Solve(t.Context(), &lcp.Problem{M: m, Q: make([]float64, n)}, lcp.Settings{}); !errors.Is(err, lcp.ErrNotMonotone) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// countdown is a context that ends at a given look.
type countdown struct {
	context.Context
	looks int
}

func (c *countdown) Err() error {
	if c.looks--; c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestContextMayEndAnywhere(t *testing.T) {
	for name, m := range largeMatrices(qptest.Rand(1), 0.5) {
		p, _ := plant(qptest.Rand(2), m, 0.3, 0)
		var solver lcp.Solver
		for looks, stopped := 0, true; stopped; looks += 1 + looks/3 {
			s, err := solver.Solve(&countdown{t.Context(), looks}, p, lcp.Settings{})
			switch stopped = err != nil; {
			case stopped && (!errors.Is(err, context.Canceled) || s.Status != ipm.Limit || len(s.X) != len(p.Q)):
				t.Fatalf("%s, after %d looks: %v", name, looks, err)
			case !stopped && (looks < len(p.Q) || verify(p, s, 0) != nil):
				t.Errorf("%s, after %d looks: the status is %s: %v", name, looks, s.Status, verify(p, s, 0))
			}
		}
	}
}
