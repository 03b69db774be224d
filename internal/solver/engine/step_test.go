package engine

import (
	"slices"
	"testing"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

func TestColdStartIsCentred(t *testing.T) {
	s := started(t, everyKind())
	pt, mu := &s.point, s.accuracy.mu[0]
	if distance := pt.distanceFromPath(&s.program, mu)[0]; !(mu > 0 && distance < 1e-14 && slices.Min(pt.pairs(pt.z)) > 0) {
		t.Errorf("s = %v and z = %v, want positive ones with equal products", pt.slack, pt.z)
	}
}

func TestPredictorSolvesTheLinearisedConditions(t *testing.T) {
	s := started(t, everyKind())
	pt, k, step := &s.point, &s.newton, &s.stepper.step
	k.regularise(1e-9, 1e-9)
	s.stepper.orthant.linearise(k.theta, pt)
	if err := k.factor(t.Context()); err != nil {
		t.Fatal(err)
	}
	s.stepper.predict(k, pt, &s.residuals, &course{mu: s.accuracy.mu})
	lowest := inf
	for i := pt.firstPair; i < len(pt.z); i++ {
		wantClose(t, "ds/s + dz/z", []float64{step.slack[i]/pt.slack[i] + step.z[i]/pt.z[i]}, []float64{-1}, 1e-12)
		lowest = min(lowest, 1+step.primal[0]*step.slack[i]/pt.slack[i])
		pt.slack[i] += step.slack[i]
	}
	wantClose(t, "the least share of a slack after the longest step", []float64{lowest}, []float64{0}, 1e-12)
	dense.Add(pt.all, pt.all, step.all)
	s.residuals.update(&s.program, pt)
	wantClose(t, "the residual of a full step", s.residuals.all, make([]float64, len(pt.all)), 1e-5)
}

func TestStepsStayInsideAndShowTheActiveSet(t *testing.T) {
	s := started(t, everyKind())
	pt := &s.point
	s.newton.regularise(1e-10, 1e-10)
	for range 5 {
		before := s.accuracy.mu[0]
		if err := s.takeStep(t.Context()); err != nil {
			t.Fatal(err)
		}
		s.measure(0)
		if least := min(slices.Min(pt.pairs(pt.slack)), slices.Min(pt.pairs(pt.z))); !(least > 0 && s.accuracy.mu[0] < before) {
			t.Fatalf("μ went from %g to %g, and the least of s and z is %g", before, s.accuracy.mu[0], least)
		}
	}
	s.stepper.orthant.guessActive(pt, &s.program, &s.stepper.step, one)
	wantClose(t, "the guess", pt.active, everyKindActive(), 0)
}

func TestProgressCountsIterationsSinceARecord(t *testing.T) {
	var g progress
	g.begin()
	for i, c := range []struct {
		mu   float64
		idle int
	}{{1, 0}, {0.95, 1}, {2, 2}, {0.5, 0}, {0.5, 1}} {
		a := accuracy{mu: dense.Splat(c.mu), complementarity: one}
		if idle := g.note(0, &a, 1, 0, 1e-8); idle != c.idle {
			t.Errorf("iteration %d: idle for %d, want %d", i, idle, c.idle)
		}
	}
}

func TestRegulatorTreatsTheCauseOfALag(t *testing.T) {
	k := &loaded(t, everyKind()).newton
	g := regulator{rho: 1e-10, delta: 1e-10}
	for _, c := range []struct {
		cause string
		bias  float64
		want  regulator
	}{
		{"regularisation", 1, regulator{rho: 1e-10, delta: 1e-10 * regularisationCut}},
		{"rounding", 0, regulator{rho: 1e-10, delta: 1e-10 * regularisationCut, careful: true}},
		{"rounding again", 0, regulator{rho: 1e-10 * regularisationRaise, delta: 1e-10 * regularisationCut, careful: true}},
	} {
		g.treatLag(k, &g.delta, &g.rho, 1, c.bias)
		wantClose(t, "the regulator after "+c.cause,
			[]float64{g.rho / c.want.rho, g.delta / c.want.delta, indicator(g.careful == c.want.careful)}, []float64{1, 1, 1}, 1e-15)
	}
}
