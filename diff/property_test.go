package diff_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

const seeds = 150

var settingsToTry = map[string]ipm.Settings{
	"exact": {}, "smoothed": {Smoothing: 1e-2}, "soft": {Penalty: 1e3}, "soft and smoothed": {Penalty: 10, Smoothing: 1e-2},
}

func solve(t *testing.T, p *ipm.Problem, settings ipm.Settings) (*ipm.Solver, *ipm.Solution) {
	t.Helper()
	solver := new(ipm.Solver)
	solution, err := solver.Solve(t.Context(), p, settings)
	if err != nil || solution.Status != ipm.Optimal {
		t.Fatalf("got %+v and %v", solution, err)
	}
	return solver, solution
}

func forward(t *testing.T, solver *ipm.Solver, tangent *ipm.Problem) *diff.Outputs {
	t.Helper()
	change, err := diff.Forward(t.Context(), solver, tangent)
	if err != nil {
		t.Fatal(err)
	}
	return change
}

func reverse(t *testing.T, solver *ipm.Solver, upstream diff.Outputs) *diff.Gradient {
	t.Helper()
	gradient, err := diff.Reverse(t.Context(), solver, upstream)
	if err != nil {
		t.Fatal(err)
	}
	return gradient
}

func diagnose(t *testing.T, solver *ipm.Solver) diff.Degeneracy {
	t.Helper()
	d, err := diff.Diagnose(t.Context(), solver)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func outputsOf(s *ipm.Solution) *diff.Outputs {
	return &diff.Outputs{X: s.X, Y: s.Y, Z: s.Z, ZL: s.ZL, ZU: s.ZU, Objective: s.Objective}
}

func flat(o *diff.Outputs) []float64 {
	return slices.Concat(o.X, o.Y, o.Z, o.ZL, o.ZU, []float64{o.Objective})
}

func flatGradient(g *diff.Gradient) []float64 {
	return slices.Concat(qptest.Flatten(g.Q), qptest.Flatten(g.A), qptest.Flatten(g.G), g.C, g.B, g.D, g.H, g.HLower, g.L, g.U)
}

func anyUpstream(r *rand.Rand, s *ipm.Solution) diff.Outputs {
	like := func(v []float64) []float64 { return qptest.Normal(r, len(v)) }
	return diff.Outputs{X: like(s.X), Y: like(s.Y), Z: like(s.Z), ZL: like(s.ZL), ZU: like(s.ZU), Objective: r.NormFloat64()}
}

// cosh is a separable term without a boundary.
type cosh struct{}

func (cosh) Domain(int) (lower, upper float64) { return math.Inf(-1), math.Inf(1) }

func (cosh) Term(_ int, x float64) (value, slope, curvature float64) {
	return math.Cosh(x), math.Sinh(x), math.Cosh(x)
}

// extend gives some seeds least-squares rows, and some a separable term that keeps the planted solution.
func extend(r *rand.Rand, p *qptest.Planted, seed int) *ipm.Problem {
	switch seed % 5 {
	case 0:
		p.D = qptest.MapVector(p.B, func(int, float64) float64 { return 0.3 * r.Float64() })
	case 1:
		p.Separable = cosh{}
		p.C = qptest.MapVector(p.C, func(j int, c float64) float64 { return c - math.Sinh(p.X[j]) })
	}
	return &p.Problem
}

func TestForwardMatchesFiniteDifferences(t *testing.T) {
	for name, settings := range settingsToTry {
		t.Run(name, func(t *testing.T) {
			settings.Tolerance = 1e-11 // differences divide the solver's error by the step
			for seed := range seeds {
				r := qptest.Rand(seed)
				p := extend(r, qptest.AnyStructure(r, 8).Plant(r), seed)
				tangent := qptest.Tangent(r, p)
				solver, _ := solve(t, p, settings)
				got := flat(forward(t, solver, tangent))

				// The step shrinks with the derivative, so that it crosses no kink.
				size := 1 + slices.Max(qptest.MapVector(got, func(_ int, v float64) float64 { return math.Abs(v) }))
				step := 1e-4 / size
				_, ahead := solve(t, qptest.Move(p, tangent, step), settings)
				_, behind := solve(t, qptest.Move(p, tangent, -step), settings)
				before := flat(outputsOf(behind))
				for i, after := range flat(outputsOf(ahead)) {
					if want := (after - before[i]) / (2 * step); math.Abs(got[i]-want) > 1e-5*size {
						t.Fatalf("seed %d: output %d changes at %g, want %g", seed, i, got[i], want)
					}
				}
			}
		})
	}
}

func TestReverseIsAdjointToForward(t *testing.T) {
	for name, settings := range settingsToTry {
		t.Run(name, func(t *testing.T) {
			for seed := range seeds {
				r := qptest.Rand(seed)
				structure := qptest.AnyStructure(r, 30)
				if structure.Curvature == qptest.Definite && settings.Smoothing == 0 { // sparse rows can leave no interior
					structure.Density = 0.1 * float64(seed%2)
				}
				p := extend(r, structure.Plant(r), seed)
				solver, solution := solve(t, p, settings)
				tangent, upstream := qptest.Tangent(r, p), anyUpstream(r, solution)
				tangent.Constant = 0
				change, gradient := flat(forward(t, solver, tangent)), flatGradient(reverse(t, solver, upstream))
				direction := flatGradient(&diff.Gradient{
					Q: tangent.Q, A: tangent.A, G: tangent.G,
					C: tangent.C, B: tangent.B, D: tangent.D, H: tangent.H, HLower: tangent.HLower, L: tangent.L, U: tangent.U,
				})
				left, right := qptest.Dot(flat(&upstream), change), qptest.Dot(gradient, direction)
				if math.Abs(left-right) > 1e-7*math.Sqrt(1+qptest.Dot(change, change)) {
					t.Errorf("seed %d: forward gives %g, reverse %g", seed, left, right)
				}
			}
		})
	}
}

// A change of units must change the gradient in c by exactly those units.
func TestGradientsDoNotDependOnUnits(t *testing.T) {
	for seed := range seeds {
		r := qptest.Rand(seed)
		p := qptest.AnyStructure(r, 20).Plant(r)
		scaled := p.Rescale(r, 4)
		weights := qptest.Normal(r, len(p.X))
		inUnits := func(p *qptest.Planted) []float64 {
			solver, _ := solve(t, &p.Problem, ipm.Settings{})
			g := reverse(t, solver, diff.Outputs{X: qptest.MapVector(weights, func(j int, w float64) float64 { return w / p.X[j] })})
			return slices.Concat(
				qptest.MapVector(g.C, func(j int, v float64) float64 { return v * p.C[j] }),
				qptest.MapVector(g.B, func(i int, v float64) float64 { return v * p.B[i] }))
		}
		if miss := qptest.Distance(inUnits(scaled), inUnits(p)); miss > 1e-6 {
			t.Errorf("seed %d: the gradients differ by %g", seed, miss)
		}
	}
}

func TestSparseGradientsMatchDense(t *testing.T) {
	for seed := range 10 {
		r := qptest.Rand(seed)
		p := &qptest.Structure{Variables: 60, Equalities: 10, Inequalities: 30, Curvature: qptest.Definite, Bounds: true}.Plant(r).Problem
		// Unrelated variables with their own bounds make the same problem a sparse one.
		const size = 600
		pad := func(m mat.Matrix, rows int) mat.Matrix {
			wide := mat.NewDense(rows, size, nil)
			qptest.Each(m, wide.Set)
			return qptest.Compress(wide)
		}
		extend := func(v []float64, filler float64) []float64 {
			return slices.Concat(v, slices.Repeat([]float64{filler}, size-len(v)))
		}
		sparse := &ipm.Problem{
			Q: pad(p.Q, size), A: pad(p.A, len(p.B)), G: pad(p.G, len(p.H)),
			C: extend(p.C, 1), B: p.B, H: p.H, L: extend(p.L, 0), U: extend(p.U, 1),
		}
		upstream := qptest.Normal(r, len(p.C))
		solver, _ := solve(t, p, ipm.Settings{})
		want := reverse(t, solver, diff.Outputs{X: upstream})
		solver, _ = solve(t, sparse, ipm.Settings{})
		got := reverse(t, solver, diff.Outputs{X: extend(upstream, 0)})
		for _, pair := range [][2]mat.Matrix{{got.Q, want.Q}, {got.A, want.A}, {got.G, want.G}} {
			qptest.Each(pair[0].(*ipm.Sparse), func(i, j int, v float64) {
				if math.Abs(v-pair[1].At(i, j)) > 1e-8*(1+math.Abs(v)) {
					t.Fatalf("seed %d: entry (%d, %d) is %g, want %g", seed, i, j, v, pair[1].At(i, j))
				}
			})
		}
		if !mat.Equal(got.Q, got.Q.T()) || !mat.Equal(want.Q, want.Q.T()) {
			t.Errorf("seed %d: the gradient of Q is not symmetric", seed)
		}
	}
}

func TestGenericSolutionsAreNotDegenerate(t *testing.T) {
	for seed := range seeds {
		r := qptest.Rand(seed)
		solver, _ := solve(t, &qptest.AnyStructure(r, 20).Plant(r).Problem, ipm.Settings{})
		if d := diagnose(t, solver); d != (diff.Degeneracy{}) {
			t.Errorf("seed %d: %+v", seed, d)
		}
	}
}

func TestDegenerateGradientsAreModest(t *testing.T) {
	for seed := range 2 * seeds {
		r := qptest.Rand(seed)
		structure := qptest.AnyStructure(r, 20)
		structure.Degenerate = true
		solver, solution := solve(t, &structure.Plant(r).Problem, ipm.Settings{})
		g := reverse(t, solver, anyUpstream(r, solution))
		// A direction that only regularisation holds back would give 1e7.
		if size := qptest.Distance(slices.Concat(g.C, g.B), make([]float64, len(g.C)+len(g.B))); size > 1e5 {
			t.Errorf("seed %d: the gradient has the size %g", seed, size)
		}
	}
}
