// Package workload makes the batches on which speed is measured.
package workload

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// Workload is a named, seeded batch.
type Workload struct {
	Name      string
	Samples   int
	Smoothing float64
	Make      maker
}

type maker = func(r *rand.Rand, samples int) *batch.Problem

// Problem returns the batch at its standard size.
func (w Workload) Problem() *batch.Problem { return w.Make(qptest.Rand(1), w.Samples) }

// All lists the workloads.
var All = []Workload{
	{"optnet", 128, 0, OptNet},
	{"sudoku4", 150, 0, Sudoku4},
	{"sudoku9", 16, 0, Sudoku9},
	{"tiny", 1024, 0, Tiny},
	{"mpc", 64, 0, horizon(30)},
	{"paths", 128, 0, Paths},
	{"trained", 150, 1e-4, TrainedSudoku4},
}

func fill(n int, draw func() float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = draw()
	}
	return v
}

func constant(n int, v float64) []float64 { return fill(n, func() float64 { return v }) }

// gram returns scale·LLᵀ + shift·I for a random square L.
func gram(n int, draw func() float64, scale, shift float64) *mat.Dense {
	l := mat.NewDense(n, n, fill(n*n, draw))
	var q mat.Dense
	q.Mul(l, l.T())
	q.Scale(scale, &q)
	q.Add(&q, mat.NewDiagDense(n, constant(n, shift)))
	return &q
}

// OptNet is the timing case of Amos and Kolter: 100 variables, 100 inequalities, nothing shared.
func OptNet(r *rand.Rand, samples int) *batch.Problem {
	const n = 100
	p := new(batch.Problem)
	for range samples {
		g := mat.NewDense(n, n, fill(n*n, r.NormFloat64))
		h := qptest.MapVector(qptest.Mul(g, fill(n, r.NormFloat64)), func(_ int, v float64) float64 { return v + r.Float64() })
		p.Q, p.C = append(p.Q, gram(n, r.Float64, 1, 1e-3)), append(p.C, fill(n, r.NormFloat64))
		p.G, p.H = append(p.G, g), append(p.H, h)
	}
	return p
}

// Sudoku4 is the untrained layer for 4×4 boards, on puzzles with four to eight clues.
func Sudoku4(r *rand.Rand, samples int) *batch.Problem {
	p := untrained(r, 64, 40)
	for range samples {
		digits, c := r.Perm(4), make([]float64, 64)
		for _, cell := range r.Perm(16)[:4+r.IntN(5)] {
			row, column := cell/4, cell%4
			c[4*cell+digits[(2*row+row/2+column)%4]] = -1
		}
		p.C = append(p.C, c)
	}
	return p
}

// Sudoku9 is the untrained layer for 9×9 boards, with one clue in twenty positions.
func Sudoku9(r *rand.Rand, samples int) *batch.Problem {
	p := untrained(r, 729, 249)
	for range samples {
		p.C = append(p.C, fill(729, func() float64 { return -math.Floor(r.Float64() + 0.05) }))
	}
	return p
}

func untrained(r *rand.Rand, n, rows int) *batch.Problem {
	return sudoku(mat.NewDense(rows, n, fill(rows*n, r.Float64)), constant(n, 1))
}

// sudoku is the layer whose rules a hold at the given point.
func sudoku(a *mat.Dense, feasible []float64) *batch.Problem {
	n := len(feasible)
	return &batch.Problem{
		Q: []mat.Matrix{mat.NewDiagDense(n, constant(n, 0.1))},
		A: []mat.Matrix{a}, B: [][]float64{qptest.Mul(a, feasible)},
		L: [][]float64{make([]float64, n)},
	}
}

// Tiny has 10 variables and 20 inequalities, with shared matrices.
func Tiny(r *rand.Rand, samples int) *batch.Problem {
	const n, rows = 10, 20
	p := &batch.Problem{
		Q: []mat.Matrix{gram(n, r.NormFloat64, 0.1, 0.1)},
		G: []mat.Matrix{mat.NewDense(rows, n, fill(rows*n, r.NormFloat64))},
	}
	for range samples {
		p.C = append(p.C, fill(n, r.NormFloat64))
		p.H = append(p.H, fill(rows, func() float64 { return 0.1 + r.Float64() }))
	}
	return p
}

// The sizes of the plant in MPC.
const (
	States = 12
	Inputs = 4
)

// MPC steers a random stable plant over a horizon. Each step has the variables
// uₜ then xₜ₊₁, and the first States entries of b carry the start state.
func MPC(r *rand.Rand, samples, horizon int) *batch.Problem {
	const stage = States + Inputs
	a, b := stable(r), mat.NewDense(States, Inputs, fill(States*Inputs, r.NormFloat64))
	n := horizon * stage
	weights, lower, upper := constant(n, 1), constant(n, math.Inf(-1)), constant(n, math.Inf(1))
	var dynamics entries
	for t := range horizon {
		row, column := t*States, t*stage
		for j := range Inputs {
			weights[column+j], lower[column+j], upper[column+j] = 0.1, -0.5, 0.5
		}
		for i := range States {
			dynamics.add(row+i, column+Inputs+i, 1)
		}
		qptest.Each(b, func(i, j int, v float64) { dynamics.add(row+i, column+j, -v) })
		if t > 0 {
			qptest.Each(a, func(i, j int, v float64) { dynamics.add(row+i, column-States+j, -v) })
		}
	}
	p := &batch.Problem{
		Q: []mat.Matrix{mat.NewDiagDense(n, weights)}, C: [][]float64{make([]float64, n)},
		A: []mat.Matrix{dynamics.matrix(horizon*States, n)}, L: [][]float64{lower}, U: [][]float64{upper},
	}
	for range samples {
		first := qptest.Mul(a, fill(States, func() float64 { return 3 * r.NormFloat64() }))
		p.B = append(p.B, append(first, make([]float64, (horizon-1)*States)...))
	}
	return p
}

func horizon(steps int) maker {
	return func(r *rand.Rand, samples int) *batch.Problem { return MPC(r, samples, steps) }
}

// stable returns a normal matrix scaled to the spectral radius 0.98.
func stable(r *rand.Rand) *mat.Dense {
	a := mat.NewDense(States, States, fill(States*States, r.NormFloat64))
	var eigen mat.Eigen
	eigen.Factorize(a, mat.EigenNone)
	var radius float64
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	a.Scale(0.98/radius, a)
	return a
}

// Paths is the shortest path across a 12×12 grid with arcs to the right and down.
func Paths(r *rand.Rand, samples int) *batch.Problem {
	const side, rows = 12, 12*12 - 1 // the last node's balance follows from the others
	var flow entries
	arcs := 0
	connect := func(from, to int) {
		flow.add(from, arcs, 1)
		if to < rows {
			flow.add(to, arcs, -1)
		}
		arcs++
	}
	for node := range rows {
		if node%side < side-1 {
			connect(node, node+1)
		}
		if node/side < side-1 {
			connect(node, node+side)
		}
	}
	supply := make([]float64, rows)
	supply[0] = 1
	p := &batch.Problem{A: []mat.Matrix{flow.matrix(rows, arcs)}, B: [][]float64{supply}, L: [][]float64{make([]float64, arcs)}}
	for range samples {
		p.C = append(p.C, fill(arcs, func() float64 { return 0.1 + r.Float64() }))
	}
	return p
}

type entries struct {
	i, j   []int
	values []float64
}

func (e *entries) add(i, j int, v float64) {
	e.i, e.j, e.values = append(e.i, i), append(e.j, j), append(e.values, v)
}

func (e *entries) matrix(rows, cols int) *ipm.Sparse {
	m, err := ipm.NewSparse(rows, cols, e.i, e.j, e.values)
	if err != nil {
		panic(err) // the generators above list each position once
	}
	return m
}
