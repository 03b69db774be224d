package modelfile_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

type writer func(io.Writer, *modelfile.Model) error

// rewritten returns what a model reads back as.
func rewritten(m *modelfile.Model, write writer) (*modelfile.Model, error) {
	var file bytes.Buffer
	if err := write(&file, m); err != nil {
		return nil, err
	}
	return modelfile.Read(&file, "rewritten", modelfile.Options{})
}

func identical(a, b modelfile.Model) bool {
	a.Warnings, b.Warnings, a.QuadraticRows, b.QuadraticRows = nil, nil, nil, nil
	return reflect.DeepEqual(a, b)
}

func checkRoundTrips(t *testing.T, m *modelfile.Model) {
	t.Helper()
	if back, err := rewritten(m, modelfile.WriteJSON); err != nil || !identical(*back, *m) {
		t.Errorf("JSON reads back as %+v, %v, want %+v", back, err, m)
	}
	back, err := rewritten(m, modelfile.WriteMPS)
	if len(m.Problem.Cones) > 0 {
		if fault, ok := errors.AsType[*ipm.InputError](err); !ok || fault.Block != "cones" {
			t.Errorf("got %v, want MPS to refuse the cones", err)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	if describe(back) != describe(m) || !slices.Equal(back.Columns, m.Columns) || back.Warnings != nil {
		t.Errorf("MPS reads back as\n%s, warning %q, want\n%s", describe(back), back.Warnings, describe(m))
	}
}

func TestAnyRangeReadsBackExactly(t *testing.T) {
	const rows = 2000
	side := rapid.Float64Range(-4e29, 4e29)
	p := ipm.Problem{C: []float64{1}, G: mat.NewDense(rows, 1, nil)}
	m := &modelfile.Model{}
	for i := range rows {
		a, b := side.Example(2*i), side.Example(2*i+1)
		p.HLower, p.H = append(p.HLower, min(a, b)), append(p.H, max(a, b))
		m.Rows = append(m.Rows, modelfile.Row{Kind: []modelfile.RowKind{modelfile.AtMost, modelfile.AtLeast}[i%2], Index: i})
	}
	m.Problem = p
	back, err := rewritten(m, modelfile.WriteMPS)
	if err != nil || !slices.Equal(back.Problem.HLower, p.HLower) || !slices.Equal(back.Problem.H, p.H) {
		t.Errorf("the sides changed: %v", err)
	}
}

func TestWritingABareProblem(t *testing.T) {
	m := &modelfile.Model{Maximise: true, Problem: ipm.Problem{
		Q: mat.NewDiagDense(2, []float64{2, 0}), C: []float64{1, 0},
		A: mat.NewDense(2, 1, []float64{3, 4}).T(), B: []float64{5},
		G: (*mat.Dense)(nil),
	}}
	const want = "negated obj: +1 x0 +1 x0*x0; A0: +3 x0 +4 x1 = 5; x0 in [-Inf, +Inf]; x1 in [-Inf, +Inf]"
	for _, write := range []writer{modelfile.WriteMPS, modelfile.WriteJSON} {
		if back, err := rewritten(m, write); err != nil || describe(back) != want {
			t.Errorf("got %+v, %v, want %s", back, err, want)
		}
	}
	if m.Columns != nil || m.Problem.C[0] != 1 {
		t.Errorf("writing changed the model to %+v", m)
	}
}

func TestWritingAnOperatorAsQ(t *testing.T) {
	double := func(dst, x []float64) { dst[0] = 2 * x[0] }
	m := &modelfile.Model{Problem: ipm.Problem{Q: &ipm.Operator{Rows: 1, Cols: 1, Mul: double, MulTrans: double}, C: []float64{1}}}
	for _, write := range []writer{modelfile.WriteMPS, modelfile.WriteJSON} {
		if back, err := rewritten(m, write); err != nil || back.Problem.Q.At(0, 0) != 2 {
			t.Errorf("got %+v, %v, want Q = 2", back, err)
		}
	}
}

func TestWritersRefuse(t *testing.T) {
	two := ipm.Problem{C: []float64{1, 2}}
	for want, m := range map[string]*modelfile.Model{
		"is nil":              nil,
		"entry 0 is NaN":      {Problem: ipm.Problem{C: []float64{math.NaN()}}},
		"columns: has length": {Problem: two, Columns: []string{"a"}},
		"cannot hold the":     {Problem: two, Columns: []string{"a\nb", "c"}},
		"as infinite":         {Problem: ipm.Problem{C: []float64{1}, A: mat.NewDense(1, 1, nil), B: []float64{1e30}}},
	} {
		var file bytes.Buffer
		err := modelfile.WriteMPS(&file, m)
		if _, ok := errors.AsType[*ipm.InputError](err); !ok || !strings.Contains(err.Error(), want) || file.Len() > 0 {
			t.Errorf("got %v and %d bytes, want %s and none", err, file.Len(), want)
		}
	}
}

// TestGLPKReadsOurMPS has glpsol translate our MPS into its own, which must mean the same.
func TestGLPKReadsOurMPS(t *testing.T) {
	if _, err := exec.LookPath("glpsol"); err != nil {
		t.Skip("glpsol is not installed")
	}
	m := mustRead(t, "min R0000000: a - 2 b + 0.125 c|st|r: 0.1 <= a + d <= 1|s: a - e >= -2|t: b + f = 3|"+
		"bounds|a free|-inf <= b <= -1|c = 2|-1 <= d <= 1|e <= 4|f >= 1|end")
	var file bytes.Buffer
	if err := modelfile.WriteMPS(&file, m); err != nil {
		t.Fatal(err)
	}
	ours, theirs := filepath.Join(t.TempDir(), "ours.mps"), filepath.Join(t.TempDir(), "theirs.mps")
	if err := os.WriteFile(ours, file.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, layout := range []string{"--mps", "--freemps"} {
		if output, err := exec.Command("glpsol", "--check", layout, ours, "--wfreemps", theirs).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		back, err := modelfile.ReadFile(theirs, modelfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		back.Rows[0].Kind = m.Rows[0].Kind // GLPK states every range from its lower side
		if describe(back) != describe(m) {
			t.Errorf("glpsol %s read\n%s, want\n%s", layout, describe(back), describe(m))
		}
	}
}
