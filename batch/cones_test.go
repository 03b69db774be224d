package batch_test

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/internal/testkit/workload"
	"github.com/optlayer/optlayer/ipm"
)

func TestConesMatchSingleProblems(t *testing.T) {
	var solver batch.Solver // reused, and a third of its batches have no cones
	for seed := range 120 {
		r := qptest.Rand(seed)
		structure := qptest.AnyStructure(r, 12)
		structure.Cones = seed % 3
		settings := []batch.Settings{{}, {}, {Smoothing: 1e-2, Tolerance: 1e-10}, {Penalty: 100}}[seed%4]
		t.Run("", func(t *testing.T) { compareWithSingles(t, r, &solver, batchOf(r, structure), settings) })
	}
}

func TestConesDoNotDependOnWorkers(t *testing.T) {
	for _, w := range workload.Conic {
		var one, three workload.Stepper
		p := w.Make(qptest.Rand(1), 30)
		solutions, gradient, err := one.Step(t.Context(), p, batch.Settings{Workers: 1, Smoothing: w.Smoothing})
		others, otherGradient, otherErr := three.Step(t.Context(), p, batch.Settings{Workers: 3, Smoothing: w.Smoothing})
		if err != nil || otherErr != nil || one.Unverified() != nil {
			t.Fatal(err, otherErr, one.Unverified())
		}
		if !reflect.DeepEqual(solutions, others) || !reflect.DeepEqual(blocksOf(gradient), blocksOf(otherGradient)) {
			t.Errorf("%s differs", w.Name)
		}
	}
}

func TestEachSampleWithConesHasItsOwnOutcome(t *testing.T) {
	// The nearest point to −c in a disc of radius h₀: outside it, on its rim, and with a negative radius.
	p := &batch.Problem{
		Q: []mat.Matrix{mat.NewDiagDense(2, []float64{1, 1})}, C: [][]float64{{3, 4}},
		G: []mat.Matrix{mat.NewDense(3, 2, []float64{0, 0, 1, 0, 0, 1})}, H: [][]float64{{1, 0, 0}, {5, 0, 0}, {-1, 0, 0}},
		Cones: []ipm.Cone{{Kind: ipm.SecondOrder, Size: 3}},
	}
	var solver batch.Solver
	solutions, err := solver.Solve(t.Context(), p, batch.Settings{AllowFailures: true})
	if err != nil || solutions[2].Status != ipm.Infeasible {
		t.Fatal(err, solutions)
	}
	gradient, err := solver.Reverse(t.Context(), slices.Repeat([]diff.Outputs{{X: []float64{1, 0}}}, 3), batch.H)
	if err != nil {
		t.Fatal(err)
	}
	if miss := qptest.Distance([]float64{gradient.H[0][0], gradient.H[2][0]}, []float64{-0.6, 0}); miss > 1e-12 || !slices.Equal(solver.Unverified(), []int{1}) {
		t.Errorf("the gradient is %v, and %v are unverified", gradient.H, solver.Unverified())
	}
	if d, err := solver.Diagnose(t.Context(), 1); err != nil || !d.WeaklyActive {
		t.Errorf("the rim is diagnosed as %+v, %v", d, err)
	}
	var input *ipm.InputError
	if _, err := solver.Solve(t.Context(), p, batch.Settings{MatrixFree: true}); !errors.As(err, &input) || input.Block != "cones" {
		t.Errorf("a matrix-free solve gave %v", err)
	}
}
