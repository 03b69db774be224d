package batch_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/internal/testkit/workload"
	"github.com/optlayer/optlayer/ipm"
)

// anyBatch draws nearby problems, which share a random choice of their blocks.
func anyBatch(r *rand.Rand, size int) *batch.Problem { return batchOf(r, qptest.AnyStructure(r, size)) }

func batchOf(r *rand.Rand, structure qptest.Structure) *batch.Problem {
	if structure.Curvature == qptest.Diagonal || structure.Curvature == qptest.Definite {
		structure.Density = (0.05 + float64(structure.Cones)) * float64(r.IntN(2)) // rows in cones would repeat each other
		structure.Inequalities = min(structure.Inequalities, structure.Variables-structure.Equalities)
		structure.Bounds = structure.Bounds && structure.Density == 0
	}
	base, samples := &structure.Plant(r).Problem, 1+r.IntN(20)
	if r.IntN(4) == 0 {
		base.D = qptest.MapVector(base.B, func(int, float64) float64 { return 0.01 * r.Float64() })
	}
	var near []*ipm.Problem
	for range samples {
		near = append(near, qptest.Move(base, qptest.Tangent(r, base), 1e-5))
	}
	matrices := r.IntN(2) == 0
	return &batch.Problem{
		Cones: base.Cones,
		Q:     column(r, near, matrices, func(p *ipm.Problem) (mat.Matrix, bool) { return p.Q, p.Q != nil }),
		A:     column(r, near, matrices, func(p *ipm.Problem) (mat.Matrix, bool) { return p.A, p.A != nil }),
		G:     column(r, near, matrices, func(p *ipm.Problem) (mat.Matrix, bool) { return p.G, p.G != nil }),
		C:     vectors(r, near, func(p *ipm.Problem) []float64 { return p.C }), B: vectors(r, near, func(p *ipm.Problem) []float64 { return p.B }),
		D: vectors(r, near, func(p *ipm.Problem) []float64 { return p.D }),
		L: vectors(r, near, func(p *ipm.Problem) []float64 { return p.L }), U: vectors(r, near, func(p *ipm.Problem) []float64 { return p.U }),
		H: vectors(r, near, func(p *ipm.Problem) []float64 { return p.H }), HLower: vectors(r, near, func(p *ipm.Problem) []float64 { return p.HLower }),
	}
}

func column[E any](r *rand.Rand, problems []*ipm.Problem, mayVary bool, block func(*ipm.Problem) (E, bool)) (blocks []E) {
	if !mayVary || r.IntN(2) == 0 {
		problems = problems[:1]
	}
	for _, p := range problems {
		if b, given := block(p); given {
			blocks = append(blocks, b)
		}
	}
	return blocks
}

func vectors(r *rand.Rand, problems []*ipm.Problem, block func(*ipm.Problem) []float64) [][]float64 {
	return column(r, problems, true, func(p *ipm.Problem) ([]float64, bool) { return block(p), block(p) != nil })
}

func at[E any](block []E, i int) (absent E) {
	if len(block) == 0 {
		return absent
	}
	return block[min(i, len(block)-1)]
}

func sample(p *batch.Problem, i int) *ipm.Problem {
	return &ipm.Problem{
		Q: at(p.Q, i), A: at(p.A, i), G: at(p.G, i), C: at(p.C, i), B: at(p.B, i), D: at(p.D, i), Separable: p.Separable, Cones: p.Cones,
		H: at(p.H, i), HLower: at(p.HLower, i), L: at(p.L, i), U: at(p.U, i),
	}
}

// blocksOf lists a gradient's fields, each as one flat vector for each element.
func blocksOf(g *batch.Gradient) [][][]float64 {
	flatten := func(matrices []mat.Matrix) (flat [][]float64) {
		for _, m := range matrices {
			flat = append(flat, qptest.Flatten(m))
		}
		return flat
	}
	return [][][]float64{flatten(g.Q), flatten(g.A), flatten(g.G), g.C, g.B, g.D, g.H, g.HLower, g.L, g.U}
}

func outputs(s *ipm.Solution) []float64 {
	return slices.Concat(s.X, s.Y, s.Z, s.ZL, s.ZU, []float64{s.Objective})
}

// compareWithSingles checks a batch, forward and backward, against packages ipm and diff.
func compareWithSingles(t *testing.T, r *rand.Rand, solver *batch.Solver, p *batch.Problem, settings batch.Settings) {
	t.Helper()
	solutions, err := solver.Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	upstream := make([]diff.Outputs, len(solutions))
	for i, s := range solutions {
		some := func(v []float64) []float64 { return qptest.Normal(r, r.IntN(2)*len(v)) }
		upstream[i] = diff.Outputs{X: some(s.X), Y: some(s.Y), Z: some(s.Z), ZL: some(s.ZL), ZU: some(s.ZU), Objective: r.NormFloat64()}
	}
	gradient, err := solver.Reverse(t.Context(), upstream, batch.All)
	if err != nil {
		t.Fatal(err)
	}
	// Each sample's own gradient is subtracted from where the batch put it.
	left, size := blocksOf(gradient), 1.0
	for i := range solutions {
		var single ipm.Solver
		want, err := single.Solve(t.Context(), sample(p, i), ipm.Settings{Tolerance: settings.Tolerance, Smoothing: settings.Smoothing, Penalty: settings.Penalty})
		if err != nil || want.Status != solutions[i].Status {
			t.Fatalf("sample %d is %s, alone %+v, %v", i, solutions[i].Status, want, err)
		}
		if want.Status != ipm.Optimal {
			continue
		}
		if miss := qptest.Distance(outputs(&solutions[i]), outputs(want)); miss > 1e-6 {
			t.Fatalf("sample %d is off by %g", i, miss)
		}
		g, err := diff.Reverse(t.Context(), &single, upstream[i])
		if err != nil {
			t.Fatal(err)
		}
		for k, block := range [][]float64{qptest.Flatten(g.Q), qptest.Flatten(g.A), qptest.Flatten(g.G), g.C, g.B, g.D, g.H, g.HLower, g.L, g.U} {
			for j, v := range block {
				at(left[k], i)[j] -= v
				size = max(size, math.Abs(v))
			}
		}
	}
	for k, block := range left {
		if flat := slices.Concat(block...); qptest.Distance(flat, make([]float64, len(flat))) > 1e-6*size {
			t.Fatalf("the gradient of block %d is off by %g of %g", k, qptest.Distance(flat, make([]float64, len(flat))), size)
		}
	}
}

func TestBatchMatchesSingleProblems(t *testing.T) {
	var solver batch.Solver // reused, so that each shape meets what the last one left behind
	for seed := range 300 {
		r := qptest.Rand(seed)
		settings := []batch.Settings{{}, {}, {Smoothing: 1e-2, Tolerance: 1e-10}, {Penalty: 100}}[seed%4]
		size := 24
		if seed%50 == 0 {
			size = 130
		}
		t.Run("", func(t *testing.T) { compareWithSingles(t, r, &solver, anyBatch(r, size), settings) })
	}
}

func TestWorkloadsAreSolved(t *testing.T) {
	for _, w := range slices.Concat(workload.All, workload.Shapes, workload.Conic) {
		t.Run(w.Name, func(t *testing.T) {
			p := w.Make(qptest.Rand(1), min(w.Samples/16+1, 20))
			solutions, _, err := new(workload.Stepper).Step(t.Context(), p, batch.Settings{})
			if err != nil {
				t.Fatal(err)
			}
			for i := range solutions {
				if err := qptest.Verify(sample(p, i), &solutions[i], 1e-8); err != nil {
					t.Errorf("sample %d: %v", i, err)
				}
			}
		})
	}
}

func TestSparseBatchMatchesSingleProblems(t *testing.T) {
	r := qptest.Rand(1)
	p := workload.MPC(r, 20, 6)
	compareWithSingles(t, r, new(batch.Solver), p, batch.Settings{})
	for range 19 {
		p.A = append(p.A, qptest.Map(p.A[0], func(_, _ int, v float64) float64 { return v * (1 + 0.01*r.NormFloat64()) }))
	}
	compareWithSingles(t, r, new(batch.Solver), p, batch.Settings{})
}

func TestSeparableAndImplicitBatches(t *testing.T) {
	r := qptest.Rand(1)
	p := workload.Paths(r, 4)
	p.Separable = ipm.Entropy{Weight: 0.5}
	compareWithSingles(t, r, new(batch.Solver), p, batch.Settings{})
	a := p.A[0]
	rows, cols := a.Dims()
	transposed := a.T()
	p.A[0] = &ipm.Operator{Rows: rows, Cols: cols,
		Mul:      func(dst, x []float64) { copy(dst, qptest.Mul(a, x)) },
		MulTrans: func(dst, y []float64) { copy(dst, qptest.Mul(transposed, y)) },
	}
	compareWithSingles(t, r, new(batch.Solver), p, batch.Settings{})
}

// everything returns all the numbers of a training step.
func everything(t *testing.T, p *batch.Problem, settings batch.Settings) (all []float64) {
	t.Helper()
	solutions, gradient, err := new(workload.Stepper).Step(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	for i := range solutions {
		all = append(all, outputs(&solutions[i])...)
	}
	return append(all, slices.Concat(slices.Concat(blocksOf(gradient)...)...)...)
}

func TestResultsDoNotDependOnWorkers(t *testing.T) {
	for seed := range 30 {
		p := anyBatch(qptest.Rand(seed), 24)
		want := everything(t, p, batch.Settings{Workers: 1})
		for _, workers := range []int{2, 5} {
			if !slices.Equal(everything(t, p, batch.Settings{Workers: workers}), want) {
				t.Errorf("seed %d: %d workers give other bits than one", seed, workers)
			}
		}
	}
}

// These are too large for lanes, so each borrows its worker's storage and is differentiated without it.
func TestOwnMatricesMatchSingleProblems(t *testing.T) {
	var solver batch.Solver
	for seed := range 12 {
		r, p := qptest.Rand(seed), new(batch.Problem)
		structure := qptest.Structure{Variables: 60, Equalities: 5 * (seed % 2), Inequalities: 30 + r.IntN(30), Curvature: qptest.Definite, Ranges: seed%3 == 0}
		for range 3 {
			one := structure.Plant(r)
			p.Q, p.C, p.G, p.H = append(p.Q, one.Q), append(p.C, one.C), append(p.G, one.G), append(p.H, one.H)
			if structure.Equalities > 0 {
				p.A, p.B = append(p.A, one.A), append(p.B, one.B)
			}
			if structure.Ranges {
				p.HLower = append(p.HLower, one.HLower)
			}
		}
		compareWithSingles(t, r, &solver, p, batch.Settings{})
	}
}
