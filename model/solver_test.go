package model_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/modeltest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/model"
)

// shrinkage moves a scalar towards zero by λ, and keeps it in a box.
func shrinkage(t *testing.T) *model.Solver {
	t.Helper()
	m := model.New()
	y := m.Variable("y")
	m.Minimise(model.SumSquares(y.Sub(m.Parameter("x"))).Scale(0.5), m.Parameter("λ").Mul(model.Abs(y)))
	m.Require("floor", y.AtLeast(m.Parameter("least")))
	m.Require("cap", y.Scale(3).AtMost(m.Parameter("most")))
	return compile(t, m).NewSolver()
}

func column(values model.Values, name string) []float64 { return slices.Concat(values[name]...) }

func TestSharedGradientIsTheSum(t *testing.T) {
	solver := shrinkage(t)
	outputs := solve(t, solver, model.Values{"x": {{3}, {-0.5}, {4}, {20}}, "λ": {{1}}, "least": {{-9}}, "most": {{30}}}, batch.Settings{})
	expect(t, "y", column(outputs, "y"), 2, 0, 3, 10)
	expect(t, "the cap's multiplier", column(outputs, "cap"), 0, 0, 0, 3)
	gradient := reverse(t, solver, model.Values{"y": {{1}, {10}, {100}, {3000}}}, "x", "λ", "most")
	expect(t, "the gradient in x", column(gradient, "x"), 1, 0, 100, 0)
	expect(t, "the gradient in λ", column(gradient, "λ"), -101)
	expect(t, "the gradient in the cap", column(gradient, "most"), 1000)
	if _, given := gradient["least"]; given {
		t.Error("got a gradient that was not asked for")
	}
}

// TestZeroWeightIsFlagged has a sample whose true gradient in λ is −1, which an epigraph that nothing presses on cannot show.
func TestZeroWeightIsFlagged(t *testing.T) {
	solver, upstream := shrinkage(t), model.Values{"y": {{1}, {1}}}
	expect(t, "y", column(solve(t, solver, model.Values{"x": {{3}}, "λ": {{1}, {0}}, "least": {{-9}}, "most": {{30}}}, batch.Settings{}), "y"), 2, 3)
	if reverse(t, solver, upstream); !slices.Equal(solver.Unverified(), []int{1}) {
		t.Errorf("the unverified samples are %v, want 1", solver.Unverified())
	}
	if expect(t, "the gradient in x", column(reverse(t, solver, upstream, "x"), "x"), 2); solver.Unverified() != nil {
		t.Errorf("without λ the unverified samples are %v, want none", solver.Unverified())
	}
}

func TestCrossedBoundsAreInfeasible(t *testing.T) {
	for _, c := range []struct {
		least, most [][]float64
		failed      []bool
	}{
		{[][]float64{{0}, {11}, {0}}, [][]float64{{30}}, []bool{false, true, false}},
		{[][]float64{{1}}, [][]float64{{0}, {30}, {30}}, []bool{true, false, false}},
		{[][]float64{{11}}, [][]float64{{30}}, []bool{true, true, true}},
	} {
		solver := shrinkage(t)
		outputs := solve(t, solver, model.Values{"x": {{3}, {3}, {3}}, "λ": {{1}}, "least": c.least, "most": c.most}, batch.Settings{AllowFailures: true})
		upstream := model.Values{"y": {{1}, {1}, {1}}, model.Objective: {{1}, {1}, {1}}}
		for sample, failed := range c.failed {
			if failed {
				upstream["y"][sample][0] = math.Inf(1)
			}
		}
		gradient := reverse(t, solver, upstream)
		for sample, s := range solver.Solutions() {
			got := []float64{outputs[model.Objective][sample][0], gradient["x"][sample][0]}
			if !c.failed[sample] {
				expect(t, "the objective and the gradient", got, 2.5, 2)
				continue
			}
			expect(t, "a failed objective and gradient", got, 0, 0)
			if _, err := solver.Diagnose(t.Context(), sample); s.Status != ipm.Infeasible || err == nil {
				t.Errorf("sample %d is %+v, and Diagnose gives %v", sample, s, err)
			}
		}
	}
}

// TestBoundsMayMeet has a floor of 0.1 and a cap of 0.3/3, which is less in float64.
func TestBoundsMayMeet(t *testing.T) {
	expect(t, "y", column(solve(t, shrinkage(t), model.Values{"x": {{3}}, "λ": {{1}}, "least": {{0.1}}, "most": {{0.3}}}, batch.Settings{}), "y"), 0.1)
}

func TestFailedSample(t *testing.T) {
	m := model.New()
	x := m.Variable("x", 2)
	m.Require("", x.AtLeast(zero))
	m.Require("", x.Sum().Equal(m.Parameter("total")))
	solver := compile(t, m).NewSolver()
	_, err := solver.Solve(t.Context(), model.Values{"total": {{1}, {-1}}}, batch.Settings{})
	if failed, ok := errors.AsType[*batch.SampleError](err); !ok || failed.Sample != 1 || solver.Solutions()[1].Status != ipm.Infeasible {
		t.Errorf("got %v, want sample 1 infeasible", err)
	}
}

// TestPenaltySoftensOnlyConstraints would shrink less if the rows that define |·| and the square gave way too.
func TestPenaltySoftensOnlyConstraints(t *testing.T) {
	m := model.New()
	x := m.Variable("x", 3)
	m.Minimise(model.SumSquares(x.At(0).Add(x.At(1)).Sub(model.Scalar(10))).Scale(0.5), model.Abs(x.At(0).Sub(x.At(1))), x.At(2))
	m.Require("sum", x.At(0).Add(x.At(1)).AtMost(one.Scale(2)))
	m.Require("tie", x.At(0).Equal(x.At(1).Add(one.Scale(0.25))))
	m.Require("bound", x.At(2).AtLeast(one))
	solver := compile(t, m).NewSolver()
	for _, penalty := range []float64{3, 1} {
		outputs := solve(t, solver, nil, batch.Settings{Penalty: penalty, Start: solver.Solutions()})
		sum := (10 + 2*penalty) / (1 + penalty)
		expect(t, "x", column(outputs, "x"), sum/2, sum/2, 1)
		expect(t, "the multipliers", slices.Concat(column(outputs, "sum"), column(outputs, "tie")), penalty*(sum-2), -penalty/4)
		expect(t, "the objective", column(outputs, model.Objective), (sum-10)*(sum-10)/2+1+penalty*((sum-2)*(sum-2)+1.0/16)/2)
	}
	expect(t, "x without a penalty", column(solve(t, solver, nil, batch.Settings{Start: solver.Solutions()}), "x"), 1.125, 0.875, 1)
	_, err := solver.Solve(t.Context(), nil, batch.Settings{Penalty: -1})
	expectInputError(t, err, "penalty")
}

func TestObjectiveFarFromZero(t *testing.T) {
	m := model.New()
	y := m.Variable("y", 2)
	m.Minimise(model.SumSquares(y.Sub(m.Parameter("x", 2))))
	m.Require("order", y.At(0).AtMost(y.At(1)))
	solver := compile(t, m).NewSolver()
	expect(t, "the objective", column(solve(t, solver, model.Values{"x": {{1e8 + 0.25, 1e8}}}, batch.Settings{}), model.Objective), 1.0/32)
	expect(t, "its gradient", column(reverse(t, solver, model.Values{model.Objective: {{1}}}), "x"), 0.25, -0.25)
}

// TestParameterOnlyInTheValue has samples that differ in nothing that the solver sees.
func TestParameterOnlyInTheValue(t *testing.T) {
	m := model.New()
	m.Maximise(model.Square(m.Variable("x").Sub(one)).Neg(), m.Parameter("bonus").Scale(2))
	solver := compile(t, m).NewSolver()
	expect(t, "the objective", column(solve(t, solver, model.Values{"bonus": {{1}, {2}}}, batch.Settings{}), model.Objective), 2, 4)
	expect(t, "its gradient", column(reverse(t, solver, model.Values{model.Objective: {{1}, {10}}}), "bonus"), 2, 20)
}

func TestProgramIgnoresLaterChanges(t *testing.T) {
	m := model.New()
	x := m.Variable("x")
	m.Minimise(model.Square(x))
	program := compile(t, m)
	m.Require("", x.Equal(m.Parameter("late")))
	expect(t, "x", column(solve(t, program.NewSolver(), nil, batch.Settings{Penalty: 1}), "x"), 0)
}

// TestManyGoroutines also has each solver change its batch size and its penalty.
func TestManyGoroutines(t *testing.T) {
	const samples = 11
	c := modeltest.New(5, samples, 0)
	program := compile(t, c.Model)
	run := func(solver *model.Solver, round int) (model.Values, error) {
		values := model.Values{}
		for name, given := range c.Values {
			values[name] = given[:min(len(given), 1+round*7%samples)]
		}
		outputs, err := solver.Solve(t.Context(), values, batch.Settings{Penalty: float64(round % 2)})
		if err != nil {
			return nil, err
		}
		return solver.Reverse(t.Context(), like(outputs, round))
	}
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			solver := program.NewSolver()
			for round := range 6 {
				got, err := run(solver, round)
				want, freshErr := run(program.NewSolver(), round)
				if err != nil || freshErr != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("round %d: got %v, %v, and from a fresh solver %v, %v", round, got, err, want, freshErr)
				}
			}
		})
	}
	group.Wait()
}

func TestReusedSolverAllocatesNothing(t *testing.T) { holdAllocations(t, modeltest.New(5, 11, 0)) }

func holdAllocations(t *testing.T, c *modeltest.Case) {
	t.Helper()
	solver, settings, ctx := compile(t, c.Model).NewSolver(), batch.Settings{Workers: 1}, t.Context()
	upstream := like(solve(t, solver, c.Values, settings), 1)
	if count := testing.AllocsPerRun(5, func() {
		_, err := solver.Solve(ctx, c.Values, settings)
		if _, reverseErr := solver.Reverse(ctx, upstream); err != nil || reverseErr != nil {
			t.Error(err, reverseErr)
		}
	}); count > 0 {
		t.Errorf("a step makes %g allocations", count)
	}
}
