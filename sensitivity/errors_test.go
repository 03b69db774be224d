package sensitivity_test

import (
	"context"
	"errors"
	"math"
	"os/exec"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

const bowl = "minimize [ 2 x ^ 2 ] / 2 - 4 x\nsubject to\ncap: x <= 1\nend"

// questions asks everything that takes an entry or a context.
func questions(ctx context.Context, a *sensitivity.Analysis, e sensitivity.Entry, row int) map[string]error {
	errs := map[string]error{}
	_, _, errs["Range"] = a.Range(e)
	_, errs["Sweep"] = a.Sweep(ctx, e, 0, 100)
	_, errs["Derivative"] = a.Derivative(ctx, e)
	_, _, errs["OneSidedPrices"] = a.OneSidedPrices(ctx, row)
	_, errs["Unique"] = a.Unique(ctx)
	return errs
}

func wantInputError(t *testing.T, what string, err error) {
	t.Helper()
	if _, ok := errors.AsType[*ipm.InputError](err); !ok {
		t.Errorf("%s: got %v, want an InputError", what, err)
	}
}

func TestBadModels(t *testing.T) {
	for name, spoil := range map[string]func(*modelfile.Model, *ipm.Settings){
		"no costs":   func(m *modelfile.Model, _ *ipm.Settings) { m.Problem.C = nil },
		"NaN":        func(m *modelfile.Model, _ *ipm.Settings) { m.Problem.H[0] = math.NaN() },
		"few names":  func(m *modelfile.Model, _ *ipm.Settings) { m.Columns = m.Columns[:1] },
		"few rows":   func(m *modelfile.Model, _ *ipm.Settings) { m.Rows = m.Rows[:1] },
		"wrong row":  func(m *modelfile.Model, _ *ipm.Settings) { m.Rows[1].Index = 7 },
		"wrong kind": func(m *modelfile.Model, _ *ipm.Settings) { m.Rows[1].Kind = "<" },
		"a cone": func(m *modelfile.Model, _ *ipm.Settings) {
			m.Problem.Cones = []ipm.Cone{{Kind: ipm.SecondOrder, Size: 1}}
		},
		"smoothing": func(_ *modelfile.Model, s *ipm.Settings) { s.Smoothing = 0.1 },
	} {
		m, settings := read(t, workshop), ipm.Settings{}
		spoil(m, &settings)
		_, err := sensitivity.Analyse(t.Context(), m, settings)
		wantInputError(t, name, err)
	}
	_, err := sensitivity.Analyse(t.Context(), nil, ipm.Settings{})
	wantInputError(t, "nil", err)
}

func TestBadQuestions(t *testing.T) {
	a := analyse(t, read(t, workshop))
	for _, e := range []sensitivity.Entry{{}, sensitivity.RHS(-1), sensitivity.RHS(3), sensitivity.Cost(2), sensitivity.MatrixEntry(0, -1)} {
		for name, err := range questions(t.Context(), a, e, 3) {
			if name != "Unique" {
				wantInputError(t, name, err)
			}
		}
	}
	_, _, err := a.Range(sensitivity.MatrixEntry(0, 0))
	wantInputError(t, "the range of a coefficient", err)
	for _, interval := range [][2]float64{{1, 1}, {2, 1}, {0, inf}, {math.NaN(), 1}} {
		_, err := a.Sweep(t.Context(), sensitivity.RHS(0), interval[0], interval[1])
		wantInputError(t, "interval", err)
	}
	for name, err := range questions(t.Context(), new(sensitivity.Analysis), sensitivity.RHS(0), 0) {
		if err == nil {
			t.Errorf("%s of a zero Analysis gives no error", name)
		}
	}
}

func TestQuadraticHasNoRanges(t *testing.T) {
	a := analyse(t, read(t, bowl))
	near(t, "price", 1e-9, []float64{a.Rows()[0].Price}, -2)
	for name, err := range questions(t.Context(), a, sensitivity.RHS(0), 0) {
		if refused := name == "Range" || name == "Sweep"; errors.Is(err, sensitivity.ErrNotLinear) != refused || !refused && err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestNoOptimum(t *testing.T) {
	for text, want := range map[string]ipm.Status{
		"minimize x\nsubject to\nlow: x <= 1\nhigh: x >= 2\nend": ipm.Infeasible,
		"maximize x + y\nsubject to\ngap: x - y <= 1\nend":       ipm.Unbounded,
	} {
		a, err := analyseText(text)
		if none, ok := errors.AsType[*sensitivity.NoOptimumError](err); a != nil || !ok || none.Solution.Status != want || none.Err != nil {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, text := range []string{workshop, bowl} {
		errs := questions(ctx, analyse(t, read(t, text)), sensitivity.RHS(0), 0)
		_, errs["Analyse"] = sensitivity.Analyse(ctx, read(t, text), ipm.Settings{})
		for name, err := range errs {
			if name != "Range" && !errors.Is(err, context.Canceled) && !errors.Is(err, sensitivity.ErrNotLinear) {
				t.Errorf("%s: got %v, want the context's error", name, err)
			}
		}
	}
}

func TestImportsAreLight(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Skip("go list does not run here:", err)
	}
	for _, heavy := range []string{"gonum.org/v1/plot", "cobra", "gorgonia"} {
		if strings.Contains(string(out), heavy) {
			t.Errorf("the package imports %s", heavy)
		}
	}
}
