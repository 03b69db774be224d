package model_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/modeltest"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/model"
)

var seeds = flag.Int("seeds", 120, "the number of random models in each property test")

// conicCost is how many times fewer models with cones are drawn, as each takes longer.
const conicCost = 3

// batchSizes has one too small for lanes, and one that leaves some of them spare.
var batchSizes = []int{1, 2, 11}

func compile(t testing.TB, m *model.Model) *model.Program {
	t.Helper()
	program, err := m.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func solve(t testing.TB, s *model.Solver, values model.Values, settings batch.Settings) model.Values {
	t.Helper()
	outputs, err := s.Solve(t.Context(), values, settings)
	if err != nil {
		t.Fatal(err)
	}
	return outputs
}

func reverse(t testing.TB, s *model.Solver, upstream model.Values, parameters ...string) model.Values {
	t.Helper()
	gradient, err := s.Reverse(t.Context(), upstream, parameters...)
	if err != nil {
		t.Fatal(err)
	}
	return gradient
}

// expect compares to 1e-6, absolutely or relatively.
func expect(t testing.TB, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// tally counts the samples that are unverified. Those need not be right, but must be rare.
type tally struct{ samples, flagged int }

func (c *tally) add(s *model.Solver) {
	c.samples, c.flagged = c.samples+len(s.Solutions()), c.flagged+len(s.Unverified())
}

func (c *tally) check(t *testing.T) {
	t.Helper()
	if t.Logf("%d of %d samples are unverified", c.flagged, c.samples); 100*c.flagged >= c.samples {
		t.Error("want under 1%")
	}
}

func TestAgreesWithMatrices(t *testing.T) {
	holdToMatrices(t, *seeds, func(seed int) *modeltest.Case {
		return modeltest.New(seed, batchSizes[seed%3], []float64{0, 1000}[seed%2])
	})
}

func TestConesAgreeWithMatrices(t *testing.T) {
	holdToMatrices(t, *seeds/conicCost, func(seed int) *modeltest.Case { return modeltest.NewConic(seed, 1+seed%3) })
}

func holdToMatrices(t *testing.T, models int, draw func(seed int) *modeltest.Case) {
	t.Helper()
	var count tally
	defer count.check(t)
	for seed := range models {
		c := draw(seed)
		solver := compile(t, c.Model).NewSolver()
		outputs := solve(t, solver, c.Values, batch.Settings{})
		reverse(t, solver, like(outputs, 1))
		count.add(solver)
		for sample, x := range outputs["x"] {
			if slices.Contains(solver.Unverified(), sample) {
				continue
			}
			matrices := c.Matrices(sample)
			want, err := ipm.Solve(t.Context(), matrices.Problem(), ipm.Settings{})
			if err != nil || want.Status != ipm.Optimal {
				t.Fatalf("seed %d: the matrices give %+v, %v", seed, want, err)
			}
			where := fmt.Sprintf("seed %d, sample %d: ", seed, sample)
			expect(t, where+"x's error", floats.SubTo(make([]float64, len(x)), x, want.X[:len(x)]), make([]float64, len(x))...)
			expect(t, where+"the objective", outputs[model.Objective][sample], c.Sense*want.Objective)
			for name, multipliers := range matrices.Multipliers(want) {
				expect(t, where+name, outputs[name][sample], multipliers...)
			}
		}
	}
}

// like returns random numbers in the layout of some values.
func like(values model.Values, seed int) model.Values {
	r, random := qptest.Rand(seed), model.Values{}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		for _, row := range values[name] {
			random[name] = append(random[name], qptest.Normal(r, len(row)))
		}
	}
	return random
}

func dot(a, b model.Values) (sum float64) {
	for _, name := range slices.Sorted(maps.Keys(a)) {
		sum += floats.Dot(slices.Concat(a[name]...), slices.Concat(b[name]...))
	}
	return sum
}

// holdSlopes compares the gradient in each parameter of a random loss on all outputs with a central difference.
func holdSlopes(t *testing.T, where string, program *model.Program, values model.Values, settings batch.Settings, count *tally) {
	t.Helper()
	settings.Tolerance = 1e-11 // so that a difference has six right digits
	solver, other := program.NewSolver(), program.NewSolver()
	upstream := like(solve(t, solver, values, settings), 1)
	gradient := reverse(t, solver, upstream)
	if count.add(solver); solver.Unverified() != nil {
		return
	}
	for name, direction := range like(values, 2) {
		loss := func(step float64) float64 {
			moved := maps.Clone(values)
			moved[name] = nil
			for k, row := range values[name] {
				moved[name] = append(moved[name], floats.AddScaledTo(make([]float64, len(row)), row, step, direction[k]))
			}
			return dot(upstream, solve(t, other, moved, settings))
		}
		claimed, measured := dot(model.Values{name: direction}, gradient), 0.0
		// A long step may cross a kink, and a short one drown in rounding.
		if !slices.ContainsFunc([]float64{1e-4, 1e-5, 1e-7}, func(step float64) bool {
			measured = (loss(step) - loss(-step)) / (2 * step)
			return math.Abs(measured-claimed) <= 1e-5*max(1, math.Abs(measured))
		}) {
			t.Errorf("%s: the slope in %s is %.8g, and %.8g by differences", where, name, claimed, measured)
		}
	}
}

func TestAgreesWithDifferences(t *testing.T) {
	holdToDifferences(t, *seeds, func(seed int) *modeltest.Case { return modeltest.New(seed, batchSizes[seed%3], 0) })
}

func TestConesAgreeWithDifferences(t *testing.T) {
	holdToDifferences(t, *seeds/conicCost, func(seed int) *modeltest.Case { return modeltest.NewConic(seed, 1+seed%2) })
}

func holdToDifferences(t *testing.T, models int, draw func(seed int) *modeltest.Case) {
	t.Helper()
	for name, settings := range map[string]batch.Settings{"exact": {}, "smoothed": {Smoothing: 0.01}, "soft": {Penalty: 5}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var count tally
			defer count.check(t)
			for seed := range models {
				c := draw(seed)
				holdSlopes(t, fmt.Sprint("seed ", seed), compile(t, c.Model), c.Values, settings, &count)
			}
		})
	}
}
