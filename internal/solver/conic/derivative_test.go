package conic_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// softPlus is the separable term Σ log(1 + eˣ).
type softPlus struct{}

func (softPlus) Domain(int) (lower, upper float64) { return math.Inf(-1), math.Inf(1) }

func (softPlus) Term(_ int, x float64) (value, slope, curvature float64) {
	slope = 1 / (1 + math.Exp(-x))
	return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))), slope, slope * (1 - slope)
}

// options are all that may stand beside cones.
var options = map[string]func(r *rand.Rand, p *qptest.Planted, settings *ipm.Settings){
	"plain": func(*rand.Rand, *qptest.Planted, *ipm.Settings) {},
	"smoothed": func(r *rand.Rand, _ *qptest.Planted, s *ipm.Settings) {
		s.Smoothing = math.Pow(10, -float64(1+r.IntN(6)))
	},
	"penalty": func(_ *rand.Rand, _ *qptest.Planted, s *ipm.Settings) { s.Penalty = 100 },
	"least squares": func(r *rand.Rand, p *qptest.Planted, _ *ipm.Settings) {
		p.D = qptest.MapVector(p.B, func(int, float64) float64 { return 0.1 + r.Float64() })
	},
	"separable": func(_ *rand.Rand, p *qptest.Planted, _ *ipm.Settings) { p.Separable = softPlus{} },
	"entropy": func(_ *rand.Rand, p *qptest.Planted, _ *ipm.Settings) {
		*p = *translate(p, slices.Repeat([]float64{0.5 - slices.Min(p.X)}, len(p.X)))
		p.Separable = ipm.Entropy{}
	},
	"all at once": func(r *rand.Rand, p *qptest.Planted, s *ipm.Settings) {
		p.Separable, p.D, s.Penalty, s.Smoothing = softPlus{}, qptest.Normal(r, len(p.B)), 10, 1e-3
	},
}

// TestDerivativesMatchDifferences moves every block at once, and compares every output.
func TestDerivativesMatchDifferences(t *testing.T) {
	for name, apply := range options {
		t.Run(name, func(t *testing.T) {
			overSeeds(t, 0.01, func(t *testing.T, r *rand.Rand) verdict {
				structure := anyStructure(r)
				if structure.Density == 0 && name != "plain" {
					// Other options move the solution, and only curvature keeps it in reach.
					structure.Curvature = max(structure.Curvature, qptest.Diagonal) % qptest.Singular
				}
				p, settings := structure.Plant(r), ipm.Settings{}
				apply(r, p, &settings)
				s, tangent := solve(t, &p.Problem, settings), qptest.Tangent(r, &p.Problem)
				change := s.forward(t, tangent)
				if change == nil {
					return flagged
				}
				expectDifference(t, &p.Problem, tangent, settings, flatten(change))
				expectTransposed(t, r, s, tangent, flatten(change), 1e-8)
				return answered
			})
		})
	}
}

// expectDifference tries ever shorter steps, since a long one may cross a kink.
func expectDifference(t *testing.T, p, tangent *ipm.Problem, settings ipm.Settings, got []float64) {
	t.Helper()
	const tolerance = 1e-6
	size, least := 1+floats.Norm(got, math.Inf(1)), math.Inf(1)
	for step := 1e-5; step > 1e-10 && least > tolerance; step /= 10 {
		slope := solve(t, qptest.Move(p, tangent, step), settings).outputs()
		floats.Sub(slope, solve(t, qptest.Move(p, tangent, -step), settings).outputs())
		floats.Scale(1/(2*step), slope)
		least = min(least, floats.Distance(got, slope, math.Inf(1))/size)
	}
	if !(least <= tolerance) {
		t.Errorf("the derivative is off every difference by %.1e", least)
	}
}

// expectTransposed checks that ⟨gradient, tangent⟩ = ⟨upstream, change⟩.
func expectTransposed(t *testing.T, r *rand.Rand, s *solved, tangent *ipm.Problem, change []float64, tolerance float64) {
	t.Helper()
	like := func(v []float64) []float64 { return qptest.Normal(r, len(v)) }
	upstream := diff.Outputs{X: like(s.X), Y: like(s.Y), Z: like(s.Z), ZL: like(s.ZL), ZU: like(s.ZU), Objective: r.NormFloat64()}
	g, err := diff.Reverse(t.Context(), &s.Solver, upstream)
	if err != nil {
		t.Fatal(err)
	}
	got := upstream.Objective*tangent.Constant + qptest.Dot(g.C, tangent.C) + qptest.Dot(g.B, tangent.B) + qptest.Dot(g.D, tangent.D) +
		qptest.Dot(g.H, tangent.H) + qptest.Dot(g.HLower, tangent.HLower) + qptest.Dot(g.L, tangent.L) + qptest.Dot(g.U, tangent.U)
	for _, pair := range [...][2]mat.Matrix{{g.Q, tangent.Q}, {g.A, tangent.A}, {g.G, tangent.G}} {
		got += qptest.Dot(qptest.Flatten(pair[0]), qptest.Flatten(pair[1]))
	}
	if diff.Verified(&s.Solver) {
		expectClose(t, "the gradient", []float64{got}, []float64{qptest.Dot(flatten(&upstream), change)}, 1+floats.Norm(change, 1), tolerance)
	}
}

// Most of these have a kink or no single solution, which is then named. What is verified must hold on both sides.
func TestDegenerateDerivativesAreRightOrFlagged(t *testing.T) {
	var tried, verified int
	defer func() {
		if t.Logf("%d of %d are verified", verified, tried); verified < tried/5 {
			t.Error("too few are verified for the differences to test anything")
		}
	}()
	overSeeds(t, 0.05, func(t *testing.T, r *rand.Rand) verdict {
		tried++
		structure := anyStructure(r)
		structure.Degenerate = true
		p := structure.Plant(r)
		s, along := solve(t, &p.Problem, ipm.Settings{}), qptest.Normal(r, len(p.C))
		change := s.forward(t, &ipm.Problem{C: along})
		if change == nil {
			d, err := diff.Diagnose(t.Context(), &s.Solver)
			return verdict(err != nil || !d.WeaklyActive && !d.NonUniqueSolution && !d.NonUniqueMultipliers)
		}
		verified++
		for _, step := range []float64{1e-6, -1e-6} {
			moved := p.Problem
			moved.C = floats.AddScaledTo(make([]float64, len(along)), p.C, step, along)
			if other := solve(t, &moved, ipm.Settings{}); other.forward(t, &ipm.Problem{C: along}) != nil {
				floats.Sub(other.X, s.X)
				expectClose(t, "a one-sided difference", times(1/step, other.X), change.X, 1, 1e-3)
			}
		}
		return answered
	})
}
