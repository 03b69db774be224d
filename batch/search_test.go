package batch_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/internal/testkit/workload"
)

// searched is the most iterations of a sample that the active-set search has solved: itself, and two of polishing.
const searched = 3

func TestSearchSolvesWithoutTheIteration(t *testing.T) {
	r := qptest.Rand(1)
	ownBounds := workload.MPC(r, 33, 12)
	ownBounds.U = slices.Repeat(ownBounds.U, 33)
	for name, p := range map[string]*batch.Problem{
		"lanes": workload.Tiny(r, 11), "equalities": workload.Sudoku4(r, 35), "own bounds": ownBounds,
		"sparse, alone": workload.MPC(r, 1, 30), "nothing shared": workload.OptNet(r, 2),
	} {
		t.Run(name, func(t *testing.T) {
			var solver batch.Solver
			compareWithSingles(t, r, &solver, p, batch.Settings{})
			solutions, err := solver.Solve(t.Context(), p, batch.Settings{})
			if err != nil || meanIterations(solutions) > searched+1e-9 {
				t.Errorf("%g iterations, %v", meanIterations(solutions), err)
			}
		})
	}
}

// A point pressed straight into the apex of a pyramid stays there however c changes. Two opposite
// faces can bear the whole force, and those alone would let it slide along their ridge.
func TestGradientAtAnApex(t *testing.T) {
	for _, origin := range []float64{0, 1e3, 1e7} {
		for _, samples := range []int{1, 9} {
			g := mat.NewDense(4, 3, []float64{1, 0, 1, -1, 0, 1, 0, 2, 2, 0, -2, 2})
			p := &batch.Problem{
				Q: []mat.Matrix{mat.NewDiagDense(3, []float64{1, 1, 1})}, G: []mat.Matrix{g},
				H: [][]float64{qptest.Mul(g, []float64{origin, origin, origin})},
			}
			for i := range samples {
				p.C = append(p.C, []float64{-origin, -origin, -origin - float64(1+i)})
			}
			var solver batch.Solver
			if _, err := solver.Solve(t.Context(), p, batch.Settings{}); err != nil {
				t.Fatal(err)
			}
			gradient, err := solver.Reverse(t.Context(), slices.Repeat([]diff.Outputs{{X: []float64{1, 2, 3}}}, samples), batch.C)
			if err != nil {
				t.Fatal(err)
			}
			if miss := qptest.Distance(slices.Concat(gradient.C...), make([]float64, 3*samples)); miss > 1e-9 {
				t.Errorf("origin %g, %d samples: the gradient in c is %v, want 0", origin, samples, gradient.C)
			}
		}
	}
}

// Neighbours that the search solves, polishes, gives up on or never begins share their lanes.
func TestSampleDoesNotDependOnHowOthersAreSolved(t *testing.T) {
	const samples = 24
	changes := []func(p *batch.Problem, i int){
		func(*batch.Problem, int) {},
		spoil,
		func(p *batch.Problem, i int) { clear(p.H[i]) }, // all sides tie
		func(p *batch.Problem, i int) { p.C[i][0] = 1e4 },
		func(p *batch.Problem, i int) { p.H[i] = slices.Repeat([]float64{1e3}, len(p.H[i])) },
	}
	for _, smoothing := range []float64{0, 1e-4} {
		settings := batch.Settings{AllowFailures: true, Smoothing: smoothing}
		solve := func(kind func(i int) int) (results [][]float64) {
			p := tiny(samples)
			for i := range samples {
				changes[kind(i)](p, i)
			}
			solutions, gradient, err := new(workload.Stepper).Step(t.Context(), p, settings)
			if err != nil {
				t.Fatal(err)
			}
			for i := range solutions {
				results = append(results, slices.Concat(outputs(&solutions[i]), gradient.C[i], gradient.H[i]))
			}
			return results
		}
		mixed := solve(func(i int) int { return i % len(changes) })
		for kind := range changes {
			alike := solve(func(int) int { return kind })
			for i := kind; i < samples; i += len(changes) {
				if !slices.EqualFunc(mixed[i], alike[i], func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
					t.Errorf("smoothing %g: sample %d, of kind %d, depends on its neighbours", smoothing, i, kind)
				}
			}
		}
	}
}
