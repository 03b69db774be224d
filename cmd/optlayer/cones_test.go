package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	disc       = "testdata/disc.lp"
	distance   = "testdata/distance.cbf"
	eigenvalue = "testdata/eigenvalue.dat-s"
)

func TestQuadraticRowsAreReportedAsInTheFile(t *testing.T) {
	p := result(t, exitOptimal, "", "solve", disc)
	near(t, "x", p.X, 3, 4)
	// The optimum is 5√b, whose slope at 25 is ½.
	if len(p.QuadraticRows) != 1 || p.QuadraticRows[0].Name != "reach" || len(p.Cones) != 1 || p.Cones[0].Row != 1 {
		t.Fatalf("got the quadratic rows %+v and the cones %+v", p.QuadraticRows, p.Cones)
	}
	near(t, "activity and multiplier", []float64{p.QuadraticRows[0].Activity, *p.QuadraticRows[0].Multiplier}, 25, 0.5)
	text := optlayer(t.Context(), "", "solve", disc).stdout
	if contains(t, text, "Row Activity Lower Upper Multiplier sum ", " reach "); strings.Contains(text, "reach[") || strings.Contains(text, "Cone") {
		t.Errorf("the cone shows in\n%s", text)
	}

	const apex = "min t\nst\nq: [ x^2 - t^2 ] <= 0\nend"
	if multiplier := result(t, exitOptimal, apex, "solve", "-").QuadraticRows[0].Multiplier; multiplier != nil {
		t.Errorf("got the multiplier %g at the apex", *multiplier)
	}
	contains(t, optlayer(t.Context(), apex, "solve", "-").stdout, " none")
}

// lastNumbers returns the margin and the multiplier of the last cone that solve prints.
func lastNumbers(t *testing.T, text string) []float64 {
	t.Helper()
	words, numbers := strings.Fields(text), make([]float64, 2)
	if _, err := fmt.Sscan(strings.Join(words[max(len(words)-2, 0):], " "), &numbers[0], &numbers[1]); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return numbers
}

func TestConesAreReportedByName(t *testing.T) {
	for path, want := range map[string]string{distance: "x0:2 second-order 3", eigenvalue: "block1 semidefinite 2"} {
		text := optlayer(t.Context(), "", "solve", path).stdout
		contains(t, text, "Cone Kind Size Margin Multiplier "+want)
		near(t, path, lastNumbers(t, text), 0, 1)
	}
	// With x at 0 the slack is [3 1; 1 3], whose least eigenvalue is 2.
	const slack = `{"c": [1], "l": [0], "G": [[-1], [0], [0]], "h": [3, 1.4142135623730951, 3], "cones": [{"kind": "semidefinite", "row": 0, "size": 2}]}`
	text := optlayer(t.Context(), slack, "solve", "-").stdout
	contains(t, text, "G0..G2 semidefinite 2")
	near(t, "an idle cone", lastNumbers(t, text), 2, 0)
}

func TestConflictsNameOnlyTheConesInThem(t *testing.T) {
	const model = "min x\nst\nfar: x + y >= 3\nnear: [ x^2 + y^2 ] <= 1\nwide: [ x^2 + z^2 ] <= 100\nloose: z <= 50\nend"
	c := result(t, exitNotOptimal, model, "solve", "-").Certificate
	if len(c.Rows) != 1 || c.Rows[0].Name != "far" || len(c.Cones) != 1 || c.Cones[0].Name != "near" {
		t.Fatalf("got %+v", c)
	}
	// The rows of G are far, loose, and then (1, x, y) and (10, x, z) in their cones.
	z := c.Z
	near(t, "Gᵀz − zl and the sum of the sides", []float64{z[0] - z[3] - z[6] - c.ZL[0], z[0] - z[4] - c.ZL[1], 3*z[0] + z[2] + 10*z[5]}, 0, 0, -1)
	if z[2] < math.Hypot(z[3], z[4]) {
		t.Errorf("the multipliers %v are outside the cone", z[2:5])
	}
	contains(t, optlayer(t.Context(), model, "solve", "-").stdout, "far >= 3", "Cone or quadratic row Must be near <= 1")
}

func TestARayStaysInItsCone(t *testing.T) {
	contains(t, optlayer(t.Context(), "max x\nst\nq: [ x^2 - t^2 ] <= 0\nend", "solve", "-").stdout, "Status unbounded", "Direction x 1 t ")
}

// The projection of v = (3, 4) on the unit ball is v/5, with the Jacobian (I − xxᵀ)/5.
func TestGradThroughACone(t *testing.T) {
	const ball = `{"Q": [[1, 0], [0, 1]], "c": [-3, -4], "G": [[0, 0], [-1, 0], [0, -1]], "h": [1, 0, 0],
		"cones": [{"kind": "second_order", "row": 0, "size": 3}], "upstream": {"x": [1, 0]}}`
	p := result(t, exitOptimal, ball, "grad", "-")
	if !*p.Verified {
		t.Errorf("the gradient is not verified: %v", p.Degeneracy)
	}
	near(t, "x", p.X, 0.6, 0.8)
	near(t, "grad c", p.gradient(t, "c"), -0.64/5, 0.48/5)
	near(t, "grad h", p.gradient(t, "h"), 0.6, 0.64/5-1, -0.48/5) // the centre is −(h₁, h₂)
	contains(t, optlayer(t.Context(), "", "grad", "--objective", disc).stderr, "in the rows of its cone")
}

func TestConvertKeepsOrRefusesCones(t *testing.T) {
	for path, want := range map[string]float64{disc: 25, distance: 2, eigenvalue: 3} {
		converted := optlayer(t.Context(), "", "convert", path, "-", "--to", "json")
		near(t, path, []float64{*result(t, exitOptimal, converted.stdout, "solve", "-").Objective}, want)
		if out := optlayer(t.Context(), "", "convert", path, "-", "--to", "mps"); out.code != exitBadInput || out.stdout != "" {
			t.Errorf("%s as MPS: %+v", path, out)
		}
	}
}

func TestOptionsThatRefuseCones(t *testing.T) {
	for command, want := range map[string]string{
		"solve --vertex " + disc:                        `--vertex is for linear constraints, but the model has the quadratic row "reach"`,
		"sensitivity --rhs reach " + disc:               `sensitivity is for linear constraints, but the model has the quadratic row "reach"`,
		"sweep --cost x1 --from 0 --to 1 " + eigenvalue: `sweep is for linear constraints, but the model has the cone "block1"`,
		"solve --method barrier " + distance:            "barrier takes no cones",
		"solve --matrix-free " + distance:               "cones",
	} {
		out := optlayer(t.Context(), "", strings.Fields(command)...)
		if contains(t, out.stderr, want); out.code != exitBadInput || out.stdout != "" {
			t.Errorf("%s: %+v", command, out)
		}
	}
}

func TestPlotDrawsNoPolygonForACone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "disc.svg")
	result(t, exitOptimal, "", "solve", disc, "--plot", path)
	if picture, err := os.ReadFile(path); err != nil || !strings.Contains(string(picture), "optimal after") || strings.Contains(string(picture), "The iterates") {
		t.Errorf("%v: want the panel of errors alone", err)
	}
}
