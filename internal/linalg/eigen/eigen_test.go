package eigen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// entries are the kinds of matrix, as functions of a position on or below the diagonal.
var entries = map[string]func(r *rand.Rand, i, j int) float64{
	"random":   func(r *rand.Rand, _, _ int) float64 { return r.NormFloat64() },
	"zero":     func(*rand.Rand, int, int) float64 { return 0 },
	"rank one": func(*rand.Rand, int, int) float64 { return 1 },
	"huge":     func(r *rand.Rand, _, _ int) float64 { return 1e200 * r.NormFloat64() },
	"tiny":     func(r *rand.Rand, _, _ int) float64 { return 1e-200 * r.NormFloat64() },
	"graded":   func(r *rand.Rand, i, j int) float64 { return math.Pow(10, -float64(i+j)) * r.NormFloat64() },
	"cluster":  func(r *rand.Rand, i, j int) float64 { return float64(1-min(i-j, 1)) + 1e-14*r.NormFloat64() },
	"spike":    func(_ *rand.Rand, i, j int) float64 { return float64(1-min(i-j, 1)) + 0.37 },
	"path":     func(_ *rand.Rand, i, j int) float64 { return float64(min(i-j, 2) % 2) },
}

func symmetric(n int, entry func(r *rand.Rand, i, j int) float64) *mat.SymDense {
	r, a := rand.New(rand.NewPCG(1, uint64(n))), mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			a.SetSym(i, j, entry(r, i, j))
		}
	}
	return a
}

func copyOf(a *mat.SymDense) (m dense.Matrix) {
	m.Resize(a.Dims())
	for i := range m.Rows {
		mat.Row(m.Row(i), i, a)
	}
	return m
}

// Orthonormal vectors with small defects prove the values.
func TestDecompose(t *testing.T) {
	var solver Solver
	for name, entry := range entries {
		for _, n := range []int{1, 2, 3, 8, 9, 33, 124} {
			t.Run(fmt.Sprint(name, n), func(t *testing.T) {
				a, values := symmetric(n, entry), make([]float64, n)
				var vectors dense.Matrix
				if !solver.Decompose(values, &vectors, copyOf(a)) {
					t.Fatal("no decomposition")
				}
				least, allowed := values[n-1], 1e-14*float64(n)
				size := max(-least, values[0])
				for i, value := range values {
					v := mat.NewVecDense(n, vectors.Row(i))
					var defect mat.VecDense
					defect.MulVec(a, v)
					defect.AddScaledVec(&defect, -value, v)
					if miss := defect.Norm(math.Inf(1)); !(miss <= allowed*size) || value > values[max(i-1, 0)] {
						t.Fatalf("pair %d is off by %g of %g", i, miss, size)
					}
					for j := range i + 1 {
						if dot := dense.Dot(vectors.Row(i), vectors.Row(j)).Total(); !(math.Abs(dot-float64(1-min(i-j, 1))) <= allowed) {
							t.Fatalf("vectors %d and %d have the product %g", i, j, dot)
						}
					}
				}
				const tolerance = 1e-6
				solver.Reduce(copyOf(a))
				for _, end := range [...][2]float64{{least, solver.Least(tolerance)}, {-values[0], -solver.Greatest(tolerance)}} {
					if below := end[0] - end[1]; !(below >= -allowed*size && below <= tolerance*(1+math.Abs(end[0]))+allowed*size) {
						t.Errorf("the bound is %g outside the eigenvalue %g", below, end[0])
					}
				}
			})
		}
	}
}

func TestSketchFindsBothEnds(t *testing.T) {
	const n, steps, tolerance, share = 100, 30, 1e-9, 0.01
	for _, name := range []string{"random", "zero", "rank one", "graded", "cluster", "spike", "path"} {
		a, values := symmetric(n, entries[name]), make([]float64, n)
		var solver Solver
		solver.Decompose(values, new(dense.Matrix), copyOf(a))
		solver.Sketch(copyOf(a), steps)
		for _, inside := range [...]float64{solver.Least(tolerance) - values[n-1], values[0] - solver.Greatest(tolerance)} {
			if noise := 2 * tolerance * (1 + values[0]); !(inside >= -noise && inside <= share*(values[0]-values[n-1])+noise) {
				t.Errorf("%s: an end is %g inside [%g, %g]", name, inside, values[n-1], values[0])
			}
		}
	}
}

func TestNaNIsReported(t *testing.T) {
	a := mat.NewSymDense(2, []float64{1, math.NaN(), math.NaN(), 1})
	var solver Solver
	if solver.Decompose(make([]float64, 2), new(dense.Matrix), copyOf(a)) || solver.Reduce(copyOf(a)) || solver.Sketch(copyOf(a), 2) {
		t.Error("NaN went unnoticed")
	}
}

func BenchmarkDecompose(b *testing.B) {
	for _, n := range []int{3, 20, 100, 250} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a, values := copyOf(symmetric(n, entries["random"])), make([]float64, n)
			var work, vectors dense.Matrix
			var solver Solver
			work.Resize(n, n)
			for b.Loop() {
				dense.Copy(work, a)
				solver.Decompose(values, &vectors, work)
			}
		})
	}
}
