package modelfile_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/modelfile"
)

// describe spells out, exactly, the minimisation that a model holds. A ranged
// row shows its right-hand side first, and Q shows as the terms of ½xᵀQx.
func describe(m *modelfile.Model) string {
	p, n := &m.Problem, len(m.Columns)
	var text strings.Builder
	if m.Maximise {
		text.WriteString("negated ")
	}
	fmt.Fprintf(&text, "%s:", m.ObjectiveName)
	linear := func(row []float64) {
		for j, value := range row {
			if value != 0 {
				fmt.Fprintf(&text, " %+g %s", value, m.Columns[j])
			}
		}
	}
	linear(p.C)
	for i := 0; i < n && p.Q != nil; i++ {
		for j := i; j < n; j++ {
			value := p.Q.At(i, j) / 2
			if i != j {
				value += p.Q.At(j, i) / 2
			}
			if value != 0 {
				fmt.Fprintf(&text, " %+g %s*%s", value, m.Columns[i], m.Columns[j])
			}
		}
	}
	if p.Constant != 0 {
		fmt.Fprintf(&text, " %+g", p.Constant)
	}
	for _, row := range m.Rows {
		fmt.Fprintf(&text, "; %s:", row.Name)
		if row.Kind == modelfile.Equal {
			linear(mat.Row(nil, row.Index, p.A))
			fmt.Fprintf(&text, " = %g", p.B[row.Index]+0)
			continue
		}
		linear(mat.Row(nil, row.Index, p.G))
		switch lower, upper := interval(p.HLower, p.H, row.Index); {
		case math.IsInf(lower, -1):
			fmt.Fprintf(&text, " <= %g", upper)
		case math.IsInf(upper, 1):
			fmt.Fprintf(&text, " >= %g", lower)
		case row.Kind == modelfile.AtMost:
			fmt.Fprintf(&text, " <= %g from %g", upper, lower)
		default:
			fmt.Fprintf(&text, " >= %g to %g", lower, upper)
		}
	}
	for _, cone := range p.Cones {
		fmt.Fprintf(&text, "; %s %d from %d", cone.Kind, cone.Size, cone.Row)
	}
	for j, name := range m.Columns {
		if lower, upper := interval(p.L, p.U, j); lower != 0 || !math.IsInf(upper, 1) {
			fmt.Fprintf(&text, "; %s in [%g, %g]", name, lower, upper)
		}
	}
	return text.String()
}

// interval returns entry k of a pair of bounds, with −0 as 0.
func interval(lowers, uppers []float64, k int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if lowers != nil {
		lower = lowers[k] + 0
	}
	if uppers != nil {
		upper = uppers[k] + 0
	}
	return lower, upper
}

func entryCount(matrices ...mat.Matrix) (count int) {
	for _, m := range matrices {
		for range problem.Entries(m) {
			count++
		}
	}
	return count
}

// read takes | for a line break, so that a small file fits on a line.
func read(text string, options modelfile.Options) (*modelfile.Model, error) {
	return modelfile.Read(strings.NewReader(strings.ReplaceAll(text, "|", "\n")), "f", options)
}

func mustRead(t *testing.T, text string) *modelfile.Model {
	t.Helper()
	m, err := read(text, modelfile.Options{Relax: true})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// meaning is a file, the model it stands for, and a part of each warning.
type meaning struct {
	name, text, want string
	warnings         []string
}

func checkMeanings(t *testing.T, meanings []meaning) {
	t.Helper()
	for _, c := range meanings {
		t.Run(c.name, func(t *testing.T) {
			m := mustRead(t, c.text)
			if got := describe(m); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			checkWarnings(t, m, c.warnings)
			checkRoundTrips(t, m)
		})
	}
}

func checkWarnings(t *testing.T, m *modelfile.Model, want []string) {
	t.Helper()
	if len(m.Warnings) != len(want) {
		t.Fatalf("got the warnings %q, want %q", m.Warnings, want)
	}
	for k, part := range want {
		if !strings.Contains(m.Warnings[k], part) {
			t.Errorf("got the warning %q, want %q in it", m.Warnings[k], part)
		}
	}
}

// checkErrors takes files and a part of the error for each.
func checkErrors(t *testing.T, faults [][2]string) {
	t.Helper()
	for _, c := range faults {
		if _, err := read(c[0], modelfile.Options{}); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s\ngot  %v\nwant %s", c[0], err, c[1])
		}
	}
}
