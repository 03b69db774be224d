package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

type output struct {
	code           int
	stdout, stderr string
}

func optlayer(ctx context.Context, stdin string, args ...string) output {
	var stdout, stderr strings.Builder
	code := run(ctx, args, strings.NewReader(stdin), &stdout, &stderr)
	return output{code, stdout.String(), stderr.String()}
}

type named struct {
	Name, Kind                   string
	Value, Multiplier, Direction float64
	Row                          int
}

// printed holds the keys that any of the commands print.
type printed struct {
	Status          string
	Objective       *float64
	Iterations      int
	X, Y, Z, ZL, ZU []float64
	Names           struct{ X, Y, Z []string }
	Certificate     struct {
		Rows, Bounds, Cones, Variables []named
		Z, ZL                          []float64
	}
	Grad          map[string]json.RawMessage
	Degeneracy    map[string]bool
	Verified      *bool
	Cones         []named
	QuadraticRows []struct {
		Name       string
		Activity   float64
		Multiplier *float64
	} `json:"quadratic_rows"`

	Models []struct{ Name, Status, Verdict string }
	Solved int
}

// result runs a command with --json, and checks its exit code.
func result(t *testing.T, code int, stdin string, args ...string) (p printed) {
	t.Helper()
	out := optlayer(t.Context(), stdin, append(args, "--json")...)
	if err := json.Unmarshal([]byte(out.stdout), &p); err != nil || out.code != code {
		t.Fatalf("%v: exit code %d, want %d; %v\n%s%s", args, out.code, code, err, out.stdout, out.stderr)
	}
	return p
}

func near(t *testing.T, name string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

// gradient returns the numbers of a vector or a dense matrix.
func (p printed) gradient(t *testing.T, block string) (values []float64) {
	t.Helper()
	flat := strings.NewReplacer("[", "", "]", "").Replace(string(p.Grad[block]))
	if err := json.Unmarshal([]byte("["+flat+"]"), &values); err != nil {
		t.Fatal(err)
	}
	return values
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	squeezed := strings.Join(strings.Fields(text), " ")
	for _, part := range parts {
		if !strings.Contains(squeezed, part) {
			t.Errorf("%q is missing from\n%s", part, text)
		}
	}
}

func TestSolveMaximises(t *testing.T) {
	p := result(t, exitOptimal, "", "solve", "testdata/plan.lp")
	near(t, "the objective", []float64{*p.Objective}, 2176.0/23)
	near(t, "x", p.X, 100.0/23, 147.0/23)
	near(t, "z", p.Z, 26.0/23, 16.0/23, 0)
	if p.Status != "optimal" || p.Y == nil || !slices.Equal(p.Names.Z, []string{"cutting", "sewing", "packing"}) {
		t.Errorf("got %+v", p)
	}
}

func TestSolveKeepsTheSignOfRows(t *testing.T) {
	p := result(t, exitOptimal, "", "solve", "testdata/blend.mps")
	near(t, "the objective", []float64{*p.Objective}, 31)
	near(t, "y", p.Y, -1)
	near(t, "z", p.Z, -1, 0)
}

func TestSolveForAPerson(t *testing.T) {
	out := optlayer(t.Context(), "", "solve", "testdata/plan.lp", "--log", "--tolerance", "1e-11")
	contains(t, out.stdout, "Status optimal", "Objective 94.608696 (maximised)", "a 4.3478261 0 +Inf", "cutting 56 -Inf 56 1.1304348")
	contains(t, out.stderr, "3 rows, 2 columns, 6 non-zeros", "iter objective", " 9.4608695")
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	out := optlayer(t.Context(), `{"c": [1], "l": [0], "columns": ["\u001b[2J"]}`, "solve", "-")
	contains(t, out.stdout, `"\x1b[2J"`)
}

func TestInfeasibleNamesOnlyTheConflict(t *testing.T) {
	p := result(t, exitNotOptimal, "", "solve", "testdata/conflict.lp")
	var names []string
	var multipliers []float64
	for _, side := range slices.Concat(p.Certificate.Rows, p.Certificate.Bounds) {
		names, multipliers = append(names, side.Name+side.Kind), append(multipliers, side.Multiplier)
	}
	if p.Status != "infeasible" || p.Objective != nil || !slices.Equal(names, []string{"demand>=", "mill<=", "bought<="}) {
		t.Errorf("got %+v", p)
	}
	near(t, "the certificate", multipliers, -1, 0.5, 1)
	contains(t, optlayer(t.Context(), "", "solve", "testdata/conflict.lp").stdout, "demand >= 10", "mill <= 8", "bought <= 5")
}

func TestUnboundedNamesTheRay(t *testing.T) {
	p := result(t, exitNotOptimal, "", "grad", "testdata/unbounded.lp")
	if ray := p.Certificate.Variables; p.Status != "unbounded" || p.Grad != nil || len(ray) != 2 || ray[1].Name != "sell" {
		t.Fatalf("got %+v", p)
	}
	near(t, "the direction", []float64{p.Certificate.Variables[1].Direction}, 0.5)
}

func TestGrad(t *testing.T) {
	p := result(t, exitOptimal, "", "grad", "testdata/projection.json")
	near(t, "Q", p.gradient(t, "Q"), -0.75, 0.25, 0.25, 0.25)
	near(t, "c", p.gradient(t, "c"), -0.5, 0.5)
	near(t, "G", p.gradient(t, "G"), -1, 0)
	near(t, "h", p.gradient(t, "h"), 0.5)
	near(t, "l", p.gradient(t, "l"), 0, 0)
	if len(p.Grad) != 5 || len(p.Degeneracy) != 3 || p.Degeneracy["weakly_active"] {
		t.Errorf("got %+v", p)
	}
	contains(t, optlayer(t.Context(), "", "grad", "testdata/projection.json").stdout, "Entry of c Gradient x0 -0.5")
}

func TestGradIsInTheFilesSense(t *testing.T) {
	// The maximum of 3x − x² with x ≤ 1 is 2, at x = 1.
	const model = `{"sense": "max", "Q": [[-2]], "c": [3], "u": [1]`
	for _, p := range []printed{
		result(t, exitOptimal, model+`, "upstream": {"objective": 1}}`, "grad", "-"),
		result(t, exitOptimal, model+`}`, "grad", "-", "--objective"),
	} {
		near(t, "the gradients", slices.Concat(p.gradient(t, "Q"), p.gradient(t, "c"), p.gradient(t, "u")), 0.5, 1, 1)
	}
	// Here zu = c + Qu.
	p := result(t, exitOptimal, model+`, "upstream": {"zu": [1]}}`, "grad", "-")
	near(t, "the gradients", slices.Concat(p.gradient(t, "Q"), p.gradient(t, "c"), p.gradient(t, "u")), 1, 1, -2)
}

func TestGradWithSmoothing(t *testing.T) {
	// x = κ/c.
	p := result(t, exitOptimal, `{"c": [2], "l": [0], "upstream": {"x": [1]}}`, "grad", "-", "--smoothing", "0.1")
	near(t, "x and its gradient", append(p.X, p.gradient(t, "c")...), 0.05, -0.025)
}

func TestGradWarns(t *testing.T) {
	const kink = `{"Q": [[1]], "c": [0], "l": [0]}`
	if p := result(t, exitOptimal, kink, "grad", "-"); !p.Degeneracy["weakly_active"] {
		t.Errorf("got %+v", p.Degeneracy)
	}
	contains(t, optlayer(t.Context(), kink, "grad", "-").stderr, "weakly active", "no upstream")
}

func TestGradSaysWhetherItIsVerified(t *testing.T) {
	const (
		tied     = `{"c": [1, 1], "A": [[1, 1]], "b": [1], "l": [0, 0], "upstream": `
		repeated = `{"Q": [[1]], "c": [0], "A": [[1], [1]], "b": [1, 1], "upstream": `
		plain    = `{"Q": [[1, 0], [0, 1]], "c": [-2, -1], "G": [[1, 1]], "h": [2], "upstream": {"x": [1, 0]}}`
	)
	for _, c := range []struct {
		model, flags string
		verified     bool
		warning      string
	}{
		{plain, "", true, ""},
		{plain, "--matrix-free", false, "not verified: a matrix-free solve"},
		{tied + `{"x": [1, 0]}}`, "", false, "not verified: the solution is not unique"},
		{tied + `{"x": [1, 0]}}`, "--smoothing 0.1", true, ""},
		{repeated + `{"y": [1, 0]}}`, "", false, "not verified: the multipliers are not unique"},
		{repeated + `{"x": [1]}}`, "", true, "warning: the multipliers are not unique"},
	} {
		args := strings.Fields("grad - " + c.flags)
		if p := result(t, exitOptimal, c.model, args...); p.Verified == nil || *p.Verified != c.verified {
			t.Errorf("%s %s: want verified to be %v", c.model, c.flags, c.verified)
		}
		stderr := optlayer(t.Context(), c.model, args...).stderr
		if !strings.Contains(stderr, c.warning) || strings.Count(stderr, "warning:") != min(len(c.warning), 1) {
			t.Errorf("%s %s: got %q, want only %q", c.model, c.flags, stderr, c.warning)
		}
	}
}

func TestRelax(t *testing.T) {
	out := optlayer(t.Context(), "max x\nst\n2x <= 1\nbinary\nx\nend", "solve", "-", "--relax")
	contains(t, out.stdout, "Status optimal", "x 0.5")
	contains(t, out.stderr, `warning: stdin:5: integer variables are relaxed to continuous ones: "x"`)
}

func TestLimits(t *testing.T) {
	for _, limit := range []string{"--max-iterations=1", "--time-limit=1ns"} {
		if p := result(t, exitNotOptimal, "", "solve", "testdata/plan.lp", limit); p.Status != "limit" {
			t.Errorf("%s: got %+v", limit, p)
		}
	}
}

func TestInterruptPrintsTheBestPoint(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	log, stderr := io.Pipe()
	defer stderr.Close()
	go func() {
		// The solver waits on the pipe, so it cannot run ahead of the interruption.
		for lines := bufio.NewScanner(log); lines.Scan(); {
			if strings.HasPrefix(lines.Text(), "   0 ") {
				interrupt()
			}
		}
	}()
	defer interrupt()
	var stdout strings.Builder
	if code := run(ctx, []string{"solve", "testdata/plan.lp", "--log"}, nil, &stdout, stderr); code != exitNotOptimal {
		t.Errorf("exit code %d", code)
	}
	contains(t, stdout.String(), "Status limit", "best point", "cutting")
}

func TestBadInputAndUsage(t *testing.T) {
	for _, c := range []struct{ stdin, args, want string }{
		{"", "", "Usage:"},
		{"", "slove", `unknown command "slove"`},
		{"", "solve", "usage: optlayer solve FILE"},
		{"", "solve testdata/absent.mps", "testdata/absent.mps: "},
		{"", "solve testdata/plan.lp --tolerance 0", "expected a positive number"},
		{"", "solve testdata/plan.lp --time-limit soon", "expected a positive time"},
		{"", "solve testdata/plan.lp --max-iterations 0", "expected a whole number"},
		{"", "grad testdata/plan.lp --smoothing -1", "moothing"},
		{"", "convert testdata/plan.lp plan.txt", "--to"},
		{"", "bench testdata other", `no model named "other"`},
		{"{\n\"c\": [one]}", "solve -", `stdin:2: c: found "one"`},
		{`{"Q": [[-1]], "c": [0]}`, "solve -", "stdin: Q: "},
		{"max [x^2]/2\nend", "solve -", "must be concave"},
		{"min x\ngeneral\nx\nend", "solve -", `"x"; --relax`},
		{strings.Repeat(" ", 1<<20+1), "solve - --max-size 1", "limit of 1 MiB; --max-size"},
	} {
		out := optlayer(t.Context(), c.stdin, strings.Fields(c.args)...)
		if out.code != exitBadInput || out.stdout != "" {
			t.Errorf("%q: got %+v", c.args, out)
		}
		contains(t, out.stderr, c.want)
	}
}

func TestConvert(t *testing.T) {
	path := "testdata/plan.lp"
	for _, name := range []string{"plan.MPS.gz", "plan.json", "plan.qps"} {
		next := filepath.Join(t.TempDir(), name)
		if out := optlayer(t.Context(), "", "convert", path, next); out != (output{}) {
			t.Fatalf("%s: got %+v", name, out)
		}
		path = next
	}
	converted := optlayer(t.Context(), "", "convert", path, "-", "--to", "json").stdout
	if p := result(t, exitOptimal, converted, "solve", "-"); math.Abs(*p.Objective-2176.0/23) > 1e-6 {
		t.Errorf("got %+v", p)
	}
	contains(t, optlayer(t.Context(), "", "convert", "testdata/projection.json", "-", "--to", "mps").stderr, "upstream")
}

func TestBench(t *testing.T) {
	contains(t, optlayer(t.Context(), "", "bench", "testdata").stdout, "plan 3 2 6 optimal", "solved 8 of 8; false statuses 0")
	if p := result(t, exitOptimal, "", "bench", "testdata", "blend", "conflict"); p.Solved != 2 {
		t.Errorf("got %+v", p)
	}
}

func TestBenchVerdicts(t *testing.T) {
	folder := t.TempDir()
	const one = "min x + 1\nend"
	for name, text := range map[string]string{
		"optima.csv": "Objective,Name\r\n1,right\r\n\r\n1.00001,off\r\ninfeasible,feasible\r\n1,broken\r\n",
		"RIGHT.LP":   one, "off.lp": one, "feasible.lp": one, "broken.lp": "min",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var verdicts []string
	for _, model := range result(t, exitNotOptimal, "", "bench", folder).Models {
		verdicts = append(verdicts, model.Verdict)
	}
	if want := []string{"solved", "false", "false", "failed"}; !slices.Equal(verdicts, want) {
		t.Errorf("got %v, want %v", verdicts, want)
	}
}
