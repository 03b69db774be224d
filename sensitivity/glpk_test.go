package sensitivity_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

// glpkRecord is the two lines that glpsol --ranges prints for a row or column.
type glpkRecord struct {
	status                   string
	activity, marginal       float64
	activityRange, costRange []float64
}

var glpkLines = regexp.MustCompile(`(?m)^ +\d+ \S+ +(BS|NL|NU|NS|NF)(.*)\n(.*)`)

// glpk returns the records of the rows and then of the columns.
func glpk(t *testing.T, m *modelfile.Model) (records []glpkRecord) {
	// GLPK's MPS has no OBJSENSE, so the sense goes on the command line.
	plain, sense := *m, "--min"
	if m.Maximise {
		plain.Maximise, plain.Problem.C, sense = false, problem.Negated(m.Problem.C), "--max"
	}
	var text bytes.Buffer
	if err := modelfile.WriteMPS(&text, &plain); err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	model, ranges := filepath.Join(folder, "model.mps"), filepath.Join(folder, "ranges.txt")
	if err := os.WriteFile(model, text.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	log, err := exec.CommandContext(t.Context(), "glpsol", "--freemps", model, sense, "--nopresol", "--ranges", ranges).CombinedOutput()
	report, readErr := os.ReadFile(ranges)
	if err != nil || readErr != nil {
		t.Fatalf("%v, %v:\n%s", err, readErr, log)
	}
	for _, match := range glpkLines.FindAllStringSubmatch(string(report), -1) {
		first, second := strings.Fields(match[2]), strings.Fields(match[3])
		number := func(field string) float64 {
			value, err := strconv.ParseFloat(field, 64)
			if err != nil && field != "." {
				t.Fatal(err)
			}
			return value
		}
		records = append(records, glpkRecord{
			match[1], number(first[0]), number(second[0]),
			[]float64{number(first[3]), number(second[2])}, []float64{number(first[4]), number(second[3])},
		})
	}
	return records
}

func TestAgreesWithGLPK(t *testing.T) {
	if _, err := exec.LookPath("glpsol"); err != nil {
		t.Skip("GLPK's glpsol is not installed")
	}
	const printed = 1e-5 // glpsol prints five decimals
	eachModel(t, 200, false, false, func(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis) {
		records := glpk(t, m)
		if len(records) != len(a.Rows())+len(a.Columns()) {
			t.Fatalf("glpsol printed %d records", len(records))
		}
		for i, row := range a.Rows() {
			what, want := fmt.Sprint("row ", i), records[i]
			near(t, what, printed, []float64{row.Activity, row.Price}, want.activity, want.marginal)
			if want.status != "BS" {
				near(t, what, printed, rangeOf(t, a, sensitivity.RHS(i)), want.activityRange...)
			}
		}
		for j, column := range a.Columns() {
			what, want := fmt.Sprint("column ", j), records[len(m.Rows)+j]
			near(t, what, printed, []float64{column.Value, column.ReducedCost}, want.activity, want.marginal)
			near(t, what, printed, rangeOf(t, a, sensitivity.Cost(j)), want.costRange...)
		}
	})
}
