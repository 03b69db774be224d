package ipm_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func asOperator(m mat.Matrix) mat.Matrix {
	if m == nil {
		return nil
	}
	full := mat.DenseCopyOf(m)
	product := func(m mat.Matrix) func(dst, x []float64) {
		return func(dst, x []float64) { mat.NewVecDense(len(dst), dst).MulVec(m, mat.NewVecDense(len(x), x)) }
	}
	r, c := m.Dims()
	return &ipm.Operator{Rows: r, Cols: c, Mul: product(full), MulTrans: product(full.T())}
}

func TestMatrixFreeMatchesDirect(t *testing.T) {
	for seed := range 60 {
		r := qptest.Rand(seed)
		structure := qptest.AnyStructure(r, 40)
		structure.Curvature, structure.Bounds = qptest.Curvature(seed%2), true
		p := structure.Plant(r)
		implicit := p.Problem
		if implicit.A = asOperator(p.A); seed%3 > 0 {
			implicit.G = asOperator(p.G)
		}
		upstream := diff.Outputs{X: qptest.Normal(r, len(p.C))}
		gradient := func(problem *ipm.Problem, settings ipm.Settings) []float64 {
			var solver ipm.Solver
			solution, err := solver.Solve(t.Context(), problem, settings)
			if err == nil && settings.Smoothing == 0 {
				err = qptest.Verify(&p.Problem, solution, tolerance)
			}
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			g, err := diff.Reverse(t.Context(), &solver, upstream)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			return slices.Concat(g.C, g.B)
		}
		// Without polishing, a gradient is only as exact as the gap is small beside the active set's margins.
		for smoothing, accuracy := range map[float64]float64{0: 1e-3, 1e-2: 1e-6} {
			want := gradient(&p.Problem, ipm.Settings{Smoothing: smoothing})
			for _, problem := range []*ipm.Problem{&p.Problem, &implicit} {
				if miss := qptest.Distance(gradient(problem, ipm.Settings{Smoothing: smoothing, MatrixFree: true}), want); miss > accuracy {
					t.Errorf("seed %d, smoothing %g: the gradient is off by %g", seed, smoothing, miss)
				}
			}
		}
	}
}

func TestMatrixFreeRefuses(t *testing.T) {
	square := rows(2, 2, 1, 0, 2)
	lopsided := *asOperator(square).(*ipm.Operator)
	lopsided.MulTrans = func(dst, x []float64) { dst[0], dst[1] = math.Pi*x[0], x[1] }
	for want, p := range map[string]ipm.Problem{
		"Q: has entries off its diagonal":     {Q: square},
		"Q: is an operator":                   {Q: asOperator(square)},
		"A: is an operator without a product": {A: &ipm.Operator{Rows: 2, Cols: 2}, B: ones(2)},
		"G: has products that disagree":       {G: &lopsided, H: ones(2)},
	} {
		p.C = ones(2)
		if _, err := ipm.Solve(t.Context(), &p, ipm.Settings{MatrixFree: true}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// traffic is the flow of greatest entropy that balances at every node of a
// random graph and adds up to 1. Popular nodes draw many arcs, as on the web.
func traffic(r *rand.Rand, nodes, arcs int) (*ipm.Problem, error) {
	var i, j []int
	var values []float64
	for arc := range arcs {
		from, to := arc%nodes, (arc+1)%nodes // a ring keeps the graph connected
		for arc >= nodes && (to == from || to == (arc+1)%nodes) {
			to = int(float64(nodes) * math.Pow(r.Float64(), 3))
		}
		i, j, values = append(i, from, to, nodes), append(j, arc, arc, arc), append(values, -1, 1, 1)
	}
	a, err := ipm.NewSparse(nodes+1, arcs, i, j, values)
	return &ipm.Problem{C: make([]float64, arcs), A: a, B: append(make([]float64, nodes), 1), Separable: ipm.Entropy{}}, err
}

func TestMatrixFreeMemoryFollowsTheData(t *testing.T) {
	const nodes, arcs = 4000, 30000 // a factor would have millions of entries
	p, err := traffic(qptest.Rand(1), nodes, arcs)
	if err != nil {
		t.Fatal(err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := solve(t, p, ipm.Settings{MatrixFree: true})
	runtime.ReadMemStats(&after)
	if got.Status != ipm.Optimal || qptest.Distance(qptest.Mul(p.A, got.X), p.B) > tolerance {
		t.Errorf("the status is %s", got.Status)
	}
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 8*(150*arcs+400*nodes) {
		t.Errorf("%d bytes for %d arcs", bytes, arcs)
	}
}

func BenchmarkEntropyNetwork(b *testing.B) {
	p, err := traffic(qptest.Rand(1), 50000, 660000)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	for b.Loop() {
		got, err := ipm.Solve(b.Context(), p, ipm.Settings{MatrixFree: true})
		if err != nil || got.Status != ipm.Optimal {
			b.Fatalf("%v after %d iterations: %v", got.Status, got.Iterations, err)
		}
		b.ReportMetric(float64(got.Iterations), "iterations")
	}
}
