package batch_test

import (
	"math"
	"slices"
	"testing"

	"github.com/optlayer/optlayer/batch"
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

// hardMPC has some samples that break more limits than a search may begin with.
func hardMPC(isHard func(i int) bool) *batch.Problem {
	const samples = 43
	p := workload.MPC(qptest.Rand(1), samples, 40)
	p.C = slices.Repeat(p.C, samples)
	for i := range samples {
		if r := qptest.Rand(i); isHard(i) {
			p.C[i] = qptest.MapVector(p.C[i], func(int, float64) float64 { return 100 * r.NormFloat64() })
		}
	}
	return p
}

func TestPostponedSamplesGetTheirGradients(t *testing.T) {
	isHard := func(i int) bool { return i%5 == 2 }
	p := hardMPC(isHard)
	var solver batch.Solver
	compareWithSingles(t, qptest.Rand(1), &solver, p, batch.Settings{})
	solutions, err := solver.Solve(t.Context(), p, batch.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for i := range solutions {
		if iterated := solutions[i].Iterations > searched; iterated != isHard(i) {
			t.Errorf("sample %d took %d iterations", i, solutions[i].Iterations)
		}
	}
	if !slices.Equal(everything(t, p, batch.Settings{Workers: 3}), everything(t, p, batch.Settings{Workers: 1})) {
		t.Error("three workers give other bits than one")
	}
}

// Sample 10 is postponed alone, after one with other sides, or iterated in its first seat.
func TestPostponedSampleDoesNotDependOnOthers(t *testing.T) {
	for _, smoothing := range []float64{0, 1e-4} {
		var want []float64
		for _, hard := range [][]int{{10}, {2, 10}, {8, 9, 10, 11, 12, 13}} {
			p := hardMPC(func(i int) bool { return slices.Contains(hard, i) })
			fewer := slices.Clone(p.U[0])
			fewer[0], p.U = math.Inf(1), slices.Repeat(p.U, len(p.C))
			copy(p.U[8:], slices.Repeat([][]float64{fewer}, 8))
			solutions, gradient, err := new(workload.Stepper).Step(t.Context(), p, batch.Settings{Smoothing: smoothing})
			if err != nil {
				t.Fatal(err)
			}
			got := append(outputs(&solutions[10]), gradient.C[10]...)
			if want != nil && !slices.Equal(got, want) {
				t.Errorf("smoothing %g: it changes by %g when samples %v are hard", smoothing, qptest.Distance(got, want), hard)
			}
			want = got
		}
	}
}
