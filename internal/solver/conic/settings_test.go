package conic_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func TestStartSavesIterationsAndChangesNothing(t *testing.T) {
	var cold, warm int
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		p := anyStructure(r).Plant(r)
		near := solve(t, qptest.Move(&p.Problem, qptest.Tangent(r, &p.Problem), 1e-5), ipm.Settings{})
		fresh, started := solve(t, &p.Problem, ipm.Settings{}), solve(t, &p.Problem, ipm.Settings{Start: near.Solution})
		misled := solve(t, &p.Problem, ipm.Settings{Start: &ipm.Solution{X: times(1e3, qptest.Normal(r, len(p.X)))}})
		expectClose(t, "a near start", started.X, p.X, 1, 1e-7)
		expectClose(t, "a far start", misled.X, p.X, 1, 1e-7)
		cold, warm = cold+fresh.Iterations, warm+started.Iterations
		return answered
	})
	if 3*warm > cold {
		t.Errorf("%d iterations from near starts, and %d without", warm, cold)
	}
}

func TestReusedSolverForgetsTheLastProblem(t *testing.T) {
	var reused ipm.Solver
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		p, settings := anyStructure(r).Plant(r), ipm.Settings{Smoothing: 1e-3 * float64(r.IntN(2))}
		switch r.IntN(5) {
		case 0:
			p = p.Contradict(r)
		case 1:
			p = p.Loosen(r)
		case 2:
			p = translate(p, times(1e6, p.X))
		}
		got, err := reused.Solve(t.Context(), &p.Problem, settings)
		if want := solve(t, &p.Problem, settings); err != nil || got.Status != want.Status || !reflect.DeepEqual(got.X, want.X) {
			t.Errorf("got %s and %v, expected %s and the same x", got.Status, err, want.Status)
		}
		return answered
	})
}

func TestStoppingEarly(t *testing.T) {
	p := qptest.Structure{Variables: 8, Inequalities: 4, Cones: 2, Curvature: qptest.Definite}.Plant(qptest.Rand(1))
	if s := solve(t, &p.Problem, ipm.Settings{MaxIterations: 3}); s.Status != ipm.Limit || s.Iterations != 3 {
		t.Errorf("the status is %s after %d iterations", s.Status, s.Iterations)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var numbers []int
	s, err := ipm.Solve(ctx, &p.Problem, ipm.Settings{Progress: func(i ipm.Iteration) {
		if numbers = append(numbers, i.Number); i.Number == 2 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || s.Status != ipm.Limit || !reflect.DeepEqual(numbers, []int{0, 1, 2}) {
		t.Errorf("got %v and %+v after iterations %v", err, s, numbers)
	}
}

func TestBadConesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(p *ipm.Problem, s *ipm.Settings){
		"matrix-free": func(_ *ipm.Problem, s *ipm.Settings) { s.MatrixFree = true },
		"exponential": func(p *ipm.Problem, _ *ipm.Settings) { p.Cones[0].Kind = "exponential" },
		"3 rows of G": func(p *ipm.Problem, _ *ipm.Settings) { p.Cones[0].Size = 4 },
		"2000":        func(p *ipm.Problem, _ *ipm.Settings) { p.Cones[0] = ipm.Cone{Kind: ipm.Semidefinite, Size: 2001} },
		"entry 1":     func(p *ipm.Problem, _ *ipm.Settings) { p.Cones = append(p.Cones, p.Cones[0]) },
		"cone 0":      func(p *ipm.Problem, _ *ipm.Settings) { p.H[1] = math.Inf(1) },
		"h_lower":     func(p *ipm.Problem, _ *ipm.Settings) { p.HLower = make([]float64, 3) },
	} {
		p, settings := projection(ipm.Cone{Kind: ipm.SecondOrder, Size: 3}, []float64{1, 2, 3}), ipm.Settings{}
		s := solve(t, p, settings)
		spoil(p, &settings)
		var input *ipm.InputError
		if _, err := s.Solve(t.Context(), p, settings); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, expected an input error with %q", err, want)
		}
		if _, err := diff.Reverse(t.Context(), &s.Solver, diff.Outputs{}); !errors.Is(err, diff.ErrNotOptimal) {
			t.Errorf("%s: the last solution still has a derivative: %v", want, err)
		}
	}
}

// Each has an infimum or a contradiction that only a limit reaches, so no exact point and no certificate.
func TestIllPosedProblemsAreNotMisjudged(t *testing.T) {
	hyperbola := func(c, limit []float64) *ipm.Problem { // [x 1; 1 y] ⪰ 0
		return &ipm.Problem{
			C: c, U: limit, G: mat.NewDense(3, 2, []float64{-1, 0, 0, 0, 0, -1}), H: []float64{0, math.Sqrt2, 0},
			Cones: []ipm.Cone{{Kind: ipm.Semidefinite, Size: 2}},
		}
	}
	unattained := solve(t, hyperbola([]float64{1, 0}, nil), ipm.Settings{})
	if unattained.Certificate != nil || math.Abs(unattained.Objective) > 1e-6 || unattained.forward(t, &ipm.Problem{C: []float64{0, 1}}) != nil {
		t.Errorf("an infimum of 0 gave %+v", unattained.Solution)
	}
	if s := solve(t, hyperbola([]float64{0, 1}, []float64{0, math.Inf(1)}), ipm.Settings{}); s.Status == ipm.Optimal || s.Status == ipm.Unbounded {
		t.Errorf("a weakly infeasible problem is %s", s.Status)
	}
}

// Q passes for convex, but falls along (1, −1), where it has a stationary point far out.
func TestSaddleIsNotOptimal(t *testing.T) {
	p := &ipm.Problem{
		Q: mat.NewDense(3, 3, []float64{1, 1 + 1e-9, 0, 1 + 1e-9, 1, 0, 0, 0, 1}), C: []float64{1, -1, 1},
		G: mat.NewDense(2, 3, []float64{0, 0, 0, 0, 0, 1}), H: []float64{2, 0}, Cones: []ipm.Cone{{Kind: ipm.SecondOrder, Size: 2}},
	}
	if s := solve(t, p, ipm.Settings{}); s.Status == ipm.Optimal {
		t.Errorf("x = %v is optimal", s.X)
	}
}

func TestDiagnose(t *testing.T) {
	disc := func(q mat.Matrix, c []float64, copies int) *ipm.Problem {
		p := &ipm.Problem{Q: q, C: c}
		var g []float64
		for k := range copies {
			g, p.H = append(g, 0, 0, 1, 0, 0, 1), append(p.H, 1, 0, 0)
			p.Cones = append(p.Cones, ipm.Cone{Kind: ipm.SecondOrder, Row: 3 * k, Size: 3})
		}
		p.G = mat.NewDense(3*copies, 2, g)
		return p
	}
	for want, p := range map[diff.Degeneracy]*ipm.Problem{
		{}:                           disc(nil, []float64{3, 4}, 1),
		{WeaklyActive: true}:         disc(diagonal(2, 5), []float64{3, 4}, 1),
		{NonUniqueSolution: true}:    disc(mat.NewDiagDense(2, []float64{10, 0}), []float64{3, 0}, 1),
		{NonUniqueMultipliers: true}: disc(nil, []float64{3, 4}, 2),
	} {
		if got, err := diff.Diagnose(t.Context(), &solve(t, p, ipm.Settings{}).Solver); err != nil || got != want {
			t.Errorf("got %+v and %v, expected %+v", got, err, want)
		}
	}
}
