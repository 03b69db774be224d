package conic_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

var (
	seedCount = flag.Int("seeds", 60, "problems in each family")
	firstSeed = flag.Int("first-seed", 0, "seed of the first")
)

// verdict is how one problem went, if it was not wrong.
type verdict bool

const answered, flagged verdict = false, true

// overSeeds runs a family. An honest refusal is no fault, so only a share of them fails the test.
func overSeeds(t *testing.T, mostFlagged float64, try func(t *testing.T, r *rand.Rand) verdict) {
	t.Helper()
	var refused []int
	count := *seedCount
	if testing.Short() {
		count = (count + 3) / 4
	}
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if try(t, qptest.Rand(seed)) == flagged {
				refused = append(refused, seed)
			}
		})
	}
	if t.Logf("%d of %d are flagged: %v", len(refused), count, refused); float64(len(refused)) > math.Ceil(mostFlagged*float64(count)) {
		t.Errorf("more than %g%% are flagged", 100*mostFlagged)
	}
}

// anyStructure has one to three cones. One in five is large and sparse enough for the sparse factor.
func anyStructure(r *rand.Rand) qptest.Structure {
	s := qptest.AnyStructure(r, 14)
	if s.Cones = 1 + r.IntN(3); r.IntN(5) == 0 {
		s.Variables, s.Density, s.Bounds, s.Curvature = 80+r.IntN(40), 0.015, true, qptest.Diagonal
	}
	return s
}

// solved is a solution with its solver.
type solved struct {
	ipm.Solver
	*ipm.Solution
}

func solve(t *testing.T, p *ipm.Problem, settings ipm.Settings) *solved {
	t.Helper()
	s := new(solved)
	var err error
	if s.Solution, err = s.Solve(t.Context(), p, settings); err != nil {
		t.Fatal(err)
	}
	return s
}

// forward returns nil for a derivative that is not verified.
func (s *solved) forward(t *testing.T, tangent *ipm.Problem) *diff.Outputs {
	t.Helper()
	if s.Status != ipm.Optimal {
		return nil
	}
	change, err := diff.Forward(t.Context(), &s.Solver, tangent)
	if err != nil {
		t.Fatal(err)
	}
	if !diff.Verified(&s.Solver) {
		return nil
	}
	return change
}

func (s *solved) outputs() []float64 {
	return flatten(&diff.Outputs{X: s.X, Y: s.Y, Z: s.Z, ZL: s.ZL, ZU: s.ZU, Objective: s.Objective})
}

func flatten(o *diff.Outputs) []float64 {
	return slices.Concat(o.X, o.Y, o.Z, o.ZL, o.ZU, []float64{o.Objective})
}

// expectClose measures the error against a unit plus the largest entry that is wanted.
func expectClose(t *testing.T, what string, got, want []float64, unit, tolerance float64) {
	t.Helper()
	if miss := floats.Distance(got, want, math.Inf(1)) / (unit + floats.Norm(want, math.Inf(1))); !(miss <= tolerance) || floats.HasNaN(got) {
		t.Errorf("%s is off by %.1e", what, miss)
	}
}
