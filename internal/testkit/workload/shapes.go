package workload

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
)

// Shapes are batches unlike the workloads. They show whether a change that is made for those costs others.
var Shapes = []Workload{
	{"horizon300", 16, 0, horizon(300)},
	{"horizon300-one", 1, 0, horizon(300)},
	{"mpc-smoothed", 64, 1e-4, horizon(30)},
	{"mpc-state-limits", 64, 0, limitedStates},
	{"portfolio50", 256, 0, portfolio(50, false)},
	{"portfolio50-smoothed", 256, 1e-4, portfolio(50, false)},
	{"portfolio200", 32, 0, portfolio(200, false)},
	{"portfolio30-own", 128, 0, portfolio(30, true)},
	{"ill-rows", 256, 0, conditioned(30, 40, 1e8)},
	{"ill-box", 256, 0, conditioned(40, 0, 1e8)},
	{"box", 256, 0, conditioned(40, 0, 100)},
	{"rows120", 32, 0, conditioned(100, 120, 100)},
	{"rows-three", 3, 0, conditioned(30, 40, 100)},
	{"rows-one", 1, 0, conditioned(30, 40, 100)},
	{"simplex", 256, 0, simplex},
	{"variation", 64, 0, variation},
	{"true-rules", 150, 0, trueRules},
	{"trained-exact", 150, 0, TrainedSudoku4},
	{"no-limits", 32, 0, noLimits},
	{"tiny-smoothed", 1024, 1e-4, Tiny},
	{"paths-smoothed", 128, 1e-2, Paths},
}

// limitedStates is MPC in which no state may exceed the largest that it would have without any input.
func limitedStates(r *rand.Rand, samples int) *batch.Problem {
	p := MPC(r, samples, 30)
	lower, upper := p.L[0], p.U[0]
	p.L, p.U = nil, nil
	for _, b := range p.B {
		limit := 1.5 * mat.Norm(mat.NewVecDense(len(b), b), math.Inf(1))
		p.L = append(p.L, qptest.MapVector(lower, func(_ int, v float64) float64 { return max(v, -limit) }))
		p.U = append(p.U, qptest.MapVector(upper, func(_ int, v float64) float64 { return min(v, limit) }))
	}
	return p
}

// portfolio shares out a budget among assets whose risk has five factors.
func portfolio(assets int, ownRisk bool) maker {
	return func(r *rand.Rand, samples int) *batch.Problem {
		p := budget(assets)
		for i := range samples {
			if i == 0 || ownRisk {
				var risk mat.Dense
				factors := mat.NewDense(assets, 5, fill(5*assets, func() float64 { return 0.1 * r.NormFloat64() }))
				risk.Mul(factors, factors.T())
				risk.Add(&risk, mat.NewDiagDense(assets, fill(assets, func() float64 { return 0.01 + 0.05*r.Float64() })))
				p.Q = append(p.Q, &risk)
			}
			p.C = append(p.C, fill(assets, func() float64 { return 0.02 * r.NormFloat64() }))
		}
		return p
	}
}

// budget is x ≥ 0 with Σx = 1.
func budget(n int) *batch.Problem {
	return &batch.Problem{A: []mat.Matrix{mat.NewDense(1, n, constant(n, 1))}, B: [][]float64{{1}}, L: [][]float64{make([]float64, n)}}
}

// simplex projects 100 scores on the probabilities.
func simplex(r *rand.Rand, samples int) *batch.Problem {
	const n = 100
	p := budget(n)
	p.Q = []mat.Matrix{mat.NewDiagDense(n, constant(n, 1))}
	for range samples {
		p.C = append(p.C, qptest.Normal(r, n))
	}
	return p
}

// conditioned has a full Q of the given condition, and dense inequalities or, without rows, a box.
func conditioned(n, rows int, condition float64) maker {
	return func(r *rand.Rand, samples int) *batch.Problem {
		var qr mat.QR
		var root, q mat.Dense
		qr.Factorize(mat.NewDense(n, n, qptest.Normal(r, n*n)))
		qr.QTo(&root)
		root.Apply(func(_, j int, v float64) float64 { return v * math.Pow(condition, -float64(j)/float64(2*n-2)) }, &root)
		q.Mul(&root, root.T())
		p := &batch.Problem{Q: []mat.Matrix{&q}}
		if rows > 0 {
			p.G = []mat.Matrix{mat.NewDense(rows, n, qptest.Normal(r, rows*n))}
			p.H = [][]float64{fill(rows, func() float64 { return 0.1 + r.Float64() })}
		} else {
			p.L, p.U = [][]float64{constant(n, -1)}, [][]float64{constant(n, 1)}
		}
		for range samples {
			p.C = append(p.C, qptest.Mul(&q, fill(n, func() float64 { return 2 * r.NormFloat64() })))
		}
		return p
	}
}

// variation denoises 100 values by their total variation, so its Q is singular.
func variation(r *rand.Rand, samples int) *batch.Problem {
	const n = 100
	var steps entries
	for i := range 2 * (n - 1) {
		sign := float64(1 - 2*(i%2))
		steps.add(i, i/2, sign)
		steps.add(i, i/2+1, -sign)
		steps.add(i, n+i/2, -1)
	}
	p := &batch.Problem{
		Q: []mat.Matrix{mat.NewDiagDense(2*n-1, append(constant(n, 1), constant(n-1, 0)...))},
		G: []mat.Matrix{steps.matrix(2*(n-1), 2*n-1)}, H: [][]float64{constant(2*(n-1), 0)},
	}
	for range samples {
		p.C = append(p.C, append(qptest.Normal(r, n), constant(n-1, 0.5)...))
	}
	return p
}

// trueRules is 4×4 Sudoku with its 64 rules, which are dependent and make every solution degenerate.
func trueRules(r *rand.Rand, samples int) *batch.Problem {
	const n = 64
	a := mat.NewDense(n, n, nil)
	for j := range n {
		row, column, digit := j/16, j/4%4, j%4
		for kind, rule := range [...]int{j / 4, 4*row + digit, 4*column + digit, 4*(row/2*2+column/2) + digit} {
			a.Set(16*kind+rule, j, 1)
		}
	}
	p := sudoku(a, constant(n, 0.25))
	p.C = TrainedSudoku4(r, samples).C
	return p
}

// noLimits is the layer for 9×9 boards as it is trained: without x ≥ 0.
func noLimits(r *rand.Rand, samples int) *batch.Problem {
	p := Sudoku9(r, samples)
	p.L = nil
	return p
}
