package lcp_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/lcp"
)

// disguises make a problem harder without adding to what is in doubt. Each is given a planted solution.
var disguises = map[string]func(r *rand.Rand, p *lcp.Problem, x []float64) *lcp.Problem{
	"offset": offset,
	"scaled": func(r *rand.Rand, p *lcp.Problem, _ []float64) *lcp.Problem { return rescale(r, p, 6) },
	"mask":   func(r *rand.Rand, p *lcp.Problem, _ []float64) *lcp.Problem { return extend(p, huge(r)) },
	"huge":   func(r *rand.Rand, p *lcp.Problem, _ []float64) *lcp.Problem { return extend(p, -huge(r)) },
	"all": func(r *rand.Rand, p *lcp.Problem, x []float64) *lcp.Problem {
		return rescale(r, extend(extend(offset(r, p, x), huge(r)), -huge(r)), 3)
	},
}

func huge(r *rand.Rand) float64 { return math.Pow(10, 3+27*r.Float64()) }

// offset adds up to 1e10 to half of the variables that are not zero.
func offset(r *rand.Rand, p *lcp.Problem, x []float64) *lcp.Problem {
	size := math.Pow(10, 3+7*r.Float64())
	shift := qptest.MapVector(x, func(_ int, v float64) float64 { return size * math.Min(math.Abs(v), float64(r.IntN(2))) })
	return &lcp.Problem{M: p.M, Q: floats.SubTo(shift, p.Q, qptest.Mul(p.M, shift)), Free: p.Free}
}

// extend adds a pair that has nothing to do with the others.
func extend(p *lcp.Problem, q float64) *lcp.Problem {
	n := len(p.Q)
	m := mat.NewDense(n+1, n+1, nil)
	m.Copy(p.M)
	m.Set(n, n, 1)
	return &lcp.Problem{M: m, Q: append(slices.Clone(p.Q), q), Free: append(slices.Clone(p.Free), false)}
}

func rational(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// solveRational solves a definite system on some rows and columns of m. The other entries of the result are zero.
func solveRational(m mat.Matrix, basic []bool, v []float64) []*big.Rat {
	n := len(v)
	rows := make([][]*big.Rat, n)
	for i := range rows {
		for range n + 1 {
			rows[i] = append(rows[i], new(big.Rat))
		}
		if rows[i][i].SetInt64(1); basic[i] {
			for j := range n {
				rows[i][j].SetFloat64(m.At(i, j))
			}
			rows[i][n].SetFloat64(v[i])
		}
	}
	for k, top := range rows {
		for i, r := range rows {
			if i != k && r[k].Sign() != 0 {
				multiple := new(big.Rat).Quo(r[k], top[k])
				for j := k; j <= n; j++ {
					r[j].Sub(r[j], new(big.Rat).Mul(multiple, top[j]))
				}
			}
		}
	}
	x := make([]*big.Rat, n)
	for i, r := range rows {
		x[i] = r[n].Quo(r[n], r[i])
	}
	return x
}

// murty solves a problem with a definite M by least-index pivoting in rational arithmetic,
// and differentiates it. That ends at the one solution from any hint.
func murty(p *lcp.Problem, upstream, hint []float64) (x, gradient []float64) {
	negated := func(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), -1, v) }
	rounded := func(v []*big.Rat) []float64 {
		return qptest.MapVector(hint, func(i int, _ float64) float64 { f, _ := v[i].Float64(); return f })
	}
	basic := slices.Clone(p.Free)
	for i, v := range hint {
		basic[i] = basic[i] || v > 0
	}
pivoting:
	for {
		at := solveRational(p.M, basic, negated(p.Q))
		for i, q := range p.Q {
			s := rational(q)
			for j, v := range at {
				s.Add(s, new(big.Rat).Mul(rational(p.M.At(i, j)), v))
			}
			if !p.Free[i] && (at[i].Sign() < 0 || s.Sign() < 0) {
				basic[i] = !basic[i]
				continue pivoting
			}
		}
		return rounded(at), rounded(solveRational(p.M.T(), basic, negated(upstream)))
	}
}

// compare holds the solver's x and gradient in q to a reference, in units in which M has a diagonal of ones.
func compare(t *testing.T, seed int, p *lcp.Problem, reference func(p *lcp.Problem, upstream, hint []float64) (x, gradient []float64)) {
	t.Helper()
	units := qptest.MapVector(p.Q, func(i int, _ float64) float64 { return math.Sqrt(p.M.At(i, i)) })
	upstream := qptest.Normal(qptest.Rand(seed), len(units))
	floats.Mul(upstream, units)
	var solver lcp.Solver
	s := expect(t, &solver, p, 0, ipm.Optimal)
	got, err := solver.Reverse(t.Context(), lcp.Outputs{X: upstream})
	if err != nil {
		t.Fatal(err)
	}
	x, gradient := reference(p, upstream, s.X)
	for i, unit := range units {
		if math.Abs(s.X[i]-x[i]) > 1e-13*math.Abs(x[i]) || math.Abs(got.Q[i]-gradient[i])*unit > 1e-10 {
			t.Errorf("seed %d: x[%d] is %g with the gradient %g, expected %g and %g", seed, i, s.X[i], got.Q[i], x[i], gradient[i])
		}
	}
}

func TestDisguisedProblemsMatchRationalPivoting(t *testing.T) {
	for name, disguise := range disguises {
		t.Run(name, func(t *testing.T) {
			for seed := range 60 {
				r := qptest.Rand(seed)
				n := 2 + r.IntN(7)
				p, x := plant(r, monotone(r, n, n+2, n), 0.2, 0)
				compare(t, seed, disguise(r, p, x), murty)
			}
		})
	}
}

func TestDisguisedProblemsMatchTheExactQP(t *testing.T) {
	for name, disguise := range disguises {
		t.Run(name, func(t *testing.T) {
			for seed := range 60 {
				r := qptest.Rand(seed)
				n := 2 + r.IntN(7)
				p, x := plant(r, monotone(r, n, n+2, 0), 0, 0)
				p = disguise(r, p, x)
				m := p.M // which rounding has left not quite symmetric
				p.M = qptest.Map(m, func(i, j int, _ float64) float64 { return m.At(min(i, j), max(i, j)) })
				compare(t, seed, p, func(p *lcp.Problem, upstream, hint []float64) (_, _ []float64) {
					a, err := exact.QP(&ipm.Problem{Q: p.M, C: p.Q, L: make([]float64, len(p.Q))}, upstream, hint)
					if err != nil {
						t.Fatal(err)
					}
					return a.X, a.C
				})
			}
		})
	}
}

func TestOffsetDoesNotHideASmallVariable(t *testing.T) {
	for _, size := range []float64{1e6, 1e9, 1e12} {
		compare(t, 0, &lcp.Problem{M: square(2, 1, 1, 2), Q: []float64{-2*size - 0.01, -size - 0.02}, Free: make([]bool, 2)}, murty)
		// Here both equations nearly hold at once, but only the second variable may be positive.
		p := &lcp.Problem{M: square(1, 1, 1, 1), Q: []float64{-size, -size - 0.05}}
		if s := expect(t, new(lcp.Solver), p, 0, ipm.Optimal); !slices.Equal(s.X, []float64{0, size + 0.05}) {
			t.Errorf("with a singular M and the offset %g, x is %v", size, s.X)
		}
	}
}

// Where x is not unique, the problem without its huge entry is the judge.
func TestHugeEntryLeavesASingularProblemSolved(t *testing.T) {
	for seed := range 200 {
		r := qptest.Rand(seed)
		p := anyProblem(r, 12)
		n := len(p.Q)
		for _, q := range []float64{huge(r), -huge(r)} {
			s := expect(t, new(lcp.Solver), extend(p, q), 0, ipm.Optimal)
			s.X, s.S = s.X[:n], s.S[:n]
			if err, size := verify(p, s, 0), floats.Norm(s.X, math.Inf(1)); err != nil || size > 1e5 {
				t.Errorf("seed %d, beside %g: x has size %g: %v", seed, q, size, err)
			}
		}
	}
}

func TestMaskDoesNotHideAContradiction(t *testing.T) {
	for seed := range 50 {
		r := qptest.Rand(seed)
		n := 1 + r.IntN(12)
		p, _ := plant(r, monotone(r, n, 0, r.IntN(n+1)), 0.3, 0)
		expect(t, new(lcp.Solver), extend(contradict(r, p), huge(r)), 0, ipm.Infeasible)
	}
}

func TestRedundantEquationsMayDisagreeOnlyByTheTolerance(t *testing.T) {
	free := []bool{true, true}
	expect(t, new(lcp.Solver), &lcp.Problem{M: square(1, 1, 1, 1), Q: []float64{2, 2 + 1e-10}, Free: free}, 0, ipm.Optimal)
	s, err := lcp.Solve(t.Context(), &lcp.Problem{M: square(1, 1, 1, 1), Q: []float64{1e12, 1e12 + 3}, Free: free}, lcp.Settings{})
	if err != nil || s.Status == ipm.Optimal {
		t.Errorf("got %+v and %v for equations that are 3 apart", s, err)
	}
}

// Rounding has left this matrix of rank one indefinite, and the problem without an exact solution.
func TestRoundedMatrixIsSolvedToTheTolerance(t *testing.T) {
	p := &lcp.Problem{M: square(1-1e-7, 1, 1, 1), Q: []float64{1 - 5e-9, 1}, Free: []bool{false, true}}
	if s := expect(t, new(lcp.Solver), p, 0, ipm.Optimal); !slices.Equal(s.X, []float64{0, -1}) {
		t.Errorf("x is %v", s.X)
	}
}
