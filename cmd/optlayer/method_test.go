package main

import (
	"testing"

	"github.com/optlayer/optlayer/internal/textbook"
)

func TestEveryMethod(t *testing.T) {
	counts := map[int]bool{}
	for _, m := range textbook.Methods() {
		solve := func(code int, file string) printed {
			return result(t, code, "", "solve", "testdata/"+file, "--method", string(m))
		}
		p := solve(exitOptimal, "plan.lp")
		near(t, "x", p.X, 100.0/23, 147.0/23)
		near(t, "z", p.Z, 26.0/23, 16.0/23, 0)
		counts[p.Iterations] = true
		near(t, "the objective", []float64{*solve(exitOptimal, "blend.mps").Objective}, 31)
		if p := solve(exitNotOptimal, "conflict.lp"); p.Status != "infeasible" || len(p.Certificate.Rows) == 0 {
			t.Errorf("%s: got %+v, want a conflict", m, p)
		}
		if p := solve(exitNotOptimal, "unbounded.lp"); p.Status != "unbounded" || len(p.Certificate.Variables) == 0 {
			t.Errorf("%s: got %+v, want a ray", m, p)
		}
	}
	if len(counts) == 1 {
		t.Error("every method took the same number of iterations")
	}
}

func TestMethodThatDoesNotFit(t *testing.T) {
	for message, args := range map[string][]string{
		"expected one of mehrotra, long-step":   {"testdata/plan.lp", "--method", "simplex"},
		"affine-scaling is for linear programs": {"testdata/projection.json", "--method", "affine-scaling"},
		"barrier cannot stop at a given":        {"testdata/plan.lp", "--method", "barrier", "--smoothing", "1"},
		"barrier does not go on to a vertex":    {"testdata/plan.lp", "--method", "barrier", "--vertex"},
	} {
		out := optlayer(t.Context(), "", append([]string{"solve"}, args...)...)
		if contains(t, out.stderr, message); out.code != exitBadInput || out.stdout != "" {
			t.Errorf("%v: exit code %d and output %q", args, out.code, out.stdout)
		}
	}
}
