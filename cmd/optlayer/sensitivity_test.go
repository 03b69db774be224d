package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const planFile = "testdata/plan.lp"

func TestSensitivity(t *testing.T) {
	page := filepath.Join(t.TempDir(), "report.html")
	out := optlayer(t.Context(), "", "sensitivity", planFile, "--json", "--html", page, "--rhs", "cutting")
	var got struct {
		Status    string
		Objective float64
		Unique    bool
		Rows      []struct {
			Activity, Price float64
			Up              float64   `json:"price_up"`
			Down            float64   `json:"price_down"`
			Range           []float64 `json:"rhs_range"`
		}
		Columns []struct {
			Range []float64 `json:"cost_range"`
		}
		Coefficients, Derivatives []struct{ Derivative float64 }
	}
	if err := json.Unmarshal([]byte(out.stdout), &got); err != nil || out.code != exitOptimal || got.Status != "optimal" || !got.Unique {
		t.Fatalf("%v: %v", err, out)
	}
	first := got.Rows[0]
	near(t, "the objective", []float64{got.Objective}, 2176.0/23)
	near(t, "the first row", append(first.Range, first.Activity, first.Price, first.Up, first.Down), 36, 879.0/11, 56, 26.0/23, 26.0/23, 26.0/23)
	near(t, "the range of a's profit", got.Columns[0].Range, 4.8, 14)
	near(t, "the derivatives", []float64{got.Coefficients[0].Derivative, got.Derivatives[1].Derivative}, -26.0*147/529, 5.0/23)
	if html, err := os.ReadFile(page); err != nil || !strings.Contains(string(html), "cutting") {
		t.Errorf("no page: %v", err)
	}
}

// Each command that the manual shows with its output prints exactly that.
func TestSensitivityManual(t *testing.T) {
	manual, err := os.ReadFile("../../docs/sensitivity.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := strings.Split(strings.ReplaceAll(string(manual), "\r\n", "\n"), "```\n$ optlayer ")[1:]
	for _, example := range examples {
		example, _, _ = strings.Cut(example, "```")
		command, want, _ := strings.Cut(strings.ReplaceAll(example, "cmd/optlayer/", ""), "\n")
		got := optlayer(t.Context(), "", strings.Fields(command)...).stdout
		if !strings.HasSuffix(got, strings.TrimPrefix(want, "…\n")) {
			t.Errorf("%s prints\n%s", command, got)
		}
	}
	if len(examples) == 0 {
		t.Error("the manual has no examples")
	}
}

func TestNoReportWithoutAnOptimum(t *testing.T) {
	page := filepath.Join(t.TempDir(), "report.html")
	for status, file := range map[string]string{"infeasible": "testdata/conflict.lp", "unbounded": "testdata/unbounded.lp"} {
		p := result(t, exitNotOptimal, "", "sensitivity", file, "--html", page)
		if p.Status != status || len(p.Certificate.Rows)+len(p.Certificate.Variables) == 0 {
			t.Errorf("%s: %+v", file, p)
		}
		if out := optlayer(t.Context(), "", "sensitivity", file, "--csv"); out.stdout != "" || !strings.Contains(out.stderr, status) {
			t.Errorf("%s as CSV: %v", file, out)
		}
	}
	if _, err := os.Stat(page); err == nil {
		t.Error("a page was written")
	}
}

// The rows conflict by less than the interior-point method's tolerance, and by more than that of a basis.
func TestFailedCrossoverSaysSo(t *testing.T) {
	out := optlayer(t.Context(), "minimize\n x\nsubject to\n a: x <= 1\n b: x >= 1.000000001\nend", "solve", "-", "--vertex")
	said := strings.Contains(out.stderr, "no optimal basis was found") || strings.Contains(out.stdout, "infeasible")
	if out.code != exitNotOptimal || !said || strings.Contains(out.stdout, "verified") {
		t.Error(out)
	}
}

func TestSolveVertex(t *testing.T) {
	const edge = `{"c": [-1, -1], "G": [[1, 1]], "h": [2], "l": [0, 0]}`
	x := result(t, exitOptimal, edge, "solve", "-", "--vertex").X
	if x[0]*x[1] != 0 || x[0]+x[1] != 2 {
		t.Errorf("%v is not an end of the optimal edge", x)
	}
	if out := optlayer(t.Context(), "", "solve", "testdata/projection.json", "--vertex"); out.code != exitOptimal || !strings.Contains(out.stderr, "quadratic") {
		t.Error(out)
	}
	result(t, exitOptimal, "", "bench", "testdata", "--vertex", "plan", "blend", "projection", "conflict", "unbounded")
}

func TestSweepPlots(t *testing.T) {
	for format, magic := range map[string]string{"png": "\x89PNG", "pdf": "%PDF"} {
		plot := filepath.Join(t.TempDir(), "sweep."+format)
		result(t, exitOptimal, "", "sweep", planFile, "--cost", "a", "--from", "0", "--to", "20", "--plot", plot)
		if data, err := os.ReadFile(plot); err != nil || !strings.HasPrefix(string(data), magic) {
			t.Errorf("no %s: %v", format, err)
		}
	}
}

func TestSensitivityUsage(t *testing.T) {
	for command, want := range map[string]string{
		"sensitivity testdata/plan.lp --rows cutting,drilling":         `no row named "drilling"`,
		"sensitivity testdata/plan.lp --cost c":                        `no column named "c"`,
		"sensitivity testdata/plan.lp --coefficient cutting":           "a comma",
		"sensitivity testdata/plan.lp --json --csv":                    "csv",
		"sweep testdata/plan.lp --from 0 --to 1":                       "one --rhs or --cost",
		"sweep testdata/plan.lp --cost a --from 1 --to 0":              "rising order",
		"sweep testdata/plan.lp --cost a --from 0 --to 1 --plot a.bmp": ".png",
		"sweep testdata/projection.json --cost x0 --from 0 --to 1":     "linear programs only",
		"solve testdata/plan.lp --vertex --smoothing 1":                "smoothing",
	} {
		if out := optlayer(t.Context(), "", strings.Fields(command)...); out.code != exitBadInput || out.stdout != "" || !strings.Contains(out.stderr, want) {
			t.Errorf("%s: %v", command, out)
		}
	}
}
