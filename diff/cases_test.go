package diff_test

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// exactCase is a problem with results from rational arithmetic.
type exactCase struct {
	Name    string
	Problem json.RawMessage
	Want    struct {
		Status          ipm.Status
		Objective       *float64
		X, Y, Z, ZL, ZU []float64
		Grad            struct {
			Q, A, G       [][]float64
			C, B, H, L, U []float64
		}
	}
}

func TestExactCases(t *testing.T) {
	for _, file := range []string{"testdata/gradients.json", "testdata/awkward.json"} {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		var cases []exactCase
		if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
			t.Fatalf("%s has %d cases: %v", file, len(cases), err)
		}
		for _, c := range cases {
			t.Run(c.Name, c.check)
		}
	}
}

func (c exactCase) check(t *testing.T) {
	model, err := modelfile.Read(bytes.NewReader(c.Problem), c.Name, modelfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var solver ipm.Solver
	got, err := solver.Solve(t.Context(), &model.Problem, ipm.Settings{})
	if err != nil || got.Status != c.Want.Status {
		t.Fatalf("got %+v and %v, want %s", got, err, c.Want.Status)
	}
	if err := qptest.Verify(&model.Problem, got, 1e-8); err != nil {
		t.Error(err)
	}
	match := func(name string, got, want []float64) {
		if want != nil && qptest.Distance(got, want) > 1e-9 {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	if c.Want.Objective != nil {
		match("the objective", []float64{got.Objective}, []float64{*c.Want.Objective})
	}
	match("x", got.X, c.Want.X)
	match("y", got.Y, c.Want.Y)
	match("z", got.Z, c.Want.Z)
	match("zl", got.ZL, c.Want.ZL)
	match("zu", got.ZU, c.Want.ZU)
	if model.Upstream == nil {
		return
	}
	g, err := diff.Reverse(t.Context(), &solver, *model.Upstream)
	if err != nil {
		t.Fatal(err)
	}
	want := c.Want.Grad
	matchMatrix := func(name string, got mat.Matrix, want [][]float64) {
		if want != nil {
			match(name, qptest.Flatten(got), slices.Concat(want...))
		}
	}
	matchMatrix("∂Q", g.Q, want.Q)
	matchMatrix("∂A", g.A, want.A)
	matchMatrix("∂G", g.G, want.G)
	match("∂c", g.C, want.C)
	match("∂b", g.B, want.B)
	match("∂h", g.H, want.H)
	match("∂l", g.L, want.L)
	match("∂u", g.U, want.U)
}
