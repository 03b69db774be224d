package modelfile_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/modelfile"
)

const (
	cbfStart = "VER|3|OBJSENSE|MIN|"
	cbfSmall = cbfStart + "VAR|2 1|L+ 2|CON|1 1|L= 1|"
	// How describe shows √2, 1/√2 and a free variable.
	root2, overRoot2, isFree = "1.4142135623730951", "0.7071067811865475", " in [-Inf, +Inf]"
)

var cbfMeanings = []meaning{
	{
		name: "linear domains",
		text: "# a comment||VER|1||OBJSENSE|MAX|VAR|4 4|F 1|L+ 1|L- 1|L= 1|CON|4 4|L+ 1|L- 1|L= 1|F 1|" +
			"OBJACOORD|1|1 2.5|OBJBCOORD|7|ACOORD|4|3 0 4|0 0 1 # in any order|1 1 2|2 2 3|BCOORD|3|0 -1|1 2|2 3|",
		want: "negated obj: -2.5 x1 -7; g0: +1 x0 >= 1; g1: +2 x1 <= -2; g2: +3 x2 = -3; g3: +4 x0 <= +Inf; " +
			"x0" + isFree + "; x2 in [-Inf, 0]; x3 in [0, 0]",
	},
	{
		name: "second-order cones",
		text: cbfStart + "VAR|3 2|Q 1|Q 2|CON|3 2|L= 1|Q 2|ACOORD|2|0 0 1|2 1 3|BCOORD|2|1 5|2 -1|",
		want: "obj:; g0: +1 x0 = 0; g1:2[0]: <= 5; g1:2[1]: -3 x1 <= -1; x1:2[0]: -1 x1 <= 0; x1:2[1]: -1 x2 <= 0; " +
			"second_order 2 from 0; second_order 2 from 2; x1" + isFree + "; x2" + isFree,
	},
	{
		name: "rotated cone",
		text: cbfStart + "VAR|2 1|L+ 2|CON|3 1|QR 3|ACOORD|2|0 0 1|2 1 1|BCOORD|1|1 1|",
		want: "obj:; g0:2[0]: -" + overRoot2 + " x0 <= " + overRoot2 + "; g0:2[1]: -" + overRoot2 + " x0 <= -" + overRoot2 +
			"; g0:2[2]: -1 x1 <= 0; second_order 3 from 0",
	},
	{
		name: "matrix variables",
		text: cbfStart + "PSDVAR|2|1|2|VAR|1 1|L+ 1|CON|1 1|L= 1|OBJFCOORD|2|1 1 0 3|0 0 0 5|FCOORD|2|0 1 0 1 1|0 1 1 1 4|",
		want: "obj: +5 X0[0] +6 X1[1,0]; g0: +2 X1[1,0] +4 X1[1,1] = 0; X1[0,0]: -1 X1[0,0] <= 0; X1[1,0]: -" + root2 + " X1[1,0] <= 0; " +
			"X1[1,1]: -1 X1[1,1] <= 0; semidefinite 2 from 0; X1[0,0]" + isFree + "; X1[1,0]" + isFree + "; X1[1,1]" + isFree,
	},
	{
		name: "matrix constraints",
		text: cbfStart + "VAR|1 1|L+ 1|PSDCON|2|2|1|CON|1 1|L+ 1|HCOORD|2|0 0 1 0 1|1 0 0 0 2|DCOORD|3|0 0 0 3|0 0 1 1|1 0 0 4|",
		want: "obj:; g0: >= 0; G0[0,0]: <= 3; G0[1,0]: -" + root2 + " x0 <= " + root2 + "; G0[1,1]: <= 0; G1[0]: +2 x0 >= -4; semidefinite 2 from 1",
	},
	{name: "integers", text: cbfStart + "VAR|2 1|L+ 2|INT|1|1|", want: "obj:", warnings: []string{`f:10: integer variables are relaxed to continuous ones: "x1"`}},
	{name: "cut in a number", text: cbfSmall + "ACOORD|1|0 0 12", want: "obj:; g0: +12 x0 = 0", warnings: []string{"f:13: the last line has no ending"}},
	{name: "cut after the sizes", text: cbfSmall, want: "obj:; g0: = 0", warnings: []string{"no constraint has a coefficient"}},
}

func TestCBFMeanings(t *testing.T) { checkMeanings(t, cbfMeanings) }

func TestCBFErrors(t *testing.T) {
	checkErrors(t, [][2]string{
		{"VER|5|", `f:2: found "5", expected a version from 1 to 4`},
		{"VER|3|VAR|1 1|F 1|", "no OBJSENSE"},
		{"VER|3|OBJSENSE|UP|", "f:4: found \"UP\", expected MIN or MAX"},
		{cbfStart, "no variables"},
		{cbfStart + "VAR|3 1|F 2|", "f:6: VAR declares 3 members, expected the 2"},
		{cbfStart + "VAR|1 1|QR 1|", "f:7: a rotated cone has the size 1"},
		{cbfStart + "VAR|0 1|Q 0|", "f:7: a cone has the size 0"},
		{cbfStart + "VAR|1 1|F -1|", `f:7: found "-1", expected a size`},
		{cbfStart + "VAR|1 1|F 1|OBJBCOORD|1|CON|1 1|F 1|", "f:12: a size is declared after coefficients"},
		{cbfSmall + "VAR|1 1|F 1|", "f:11: VAR was given on line 5 already"},
		{cbfSmall + "ACORD|", `f:11: found "ACORD", expected a keyword`},
		{cbfSmall + "ACOORD|2|0 0 1|", "f:13: the file ends, so it may have been cut short: expected entry 2 of the 2 in ACOORD"},
		{cbfSmall + "ACOORD|2|0 0 1|BCOORD|0|", `f:14: found "BCOORD", expected entry 2 of the 2`},
		{cbfSmall + "ACOORD|1|0 0 1|0 1 1|", "f:14: found \"0 1 1\", expected a keyword on a line of its own"},
		{cbfSmall + "ACOORD|1|0 2 1|", `f:13: the variable is "2", expected a whole number from 0 to 1`},
		{cbfSmall + "ACOORD|1|0 0 1,5|", `f:13: found "1,5", expected a finite number`},
		{cbfSmall + "BCOORD|1|0 inf|", "expected a finite number"},
		{cbfSmall + "ACOORD|3|0 1 1|0 0 1|0 1 1|", "f:15: this entry was given before"},
		{cbfSmall + "OBJACOORD|2|0 0|0 1|", "f:14: this entry was given before"},
		{cbfSmall + "DCOORD|1|0 0 0 1|", `found the matrix constraint "0", but none is declared`},
		{cbfSmall + "PSDCON|1|2|DCOORD|2|0 1 0 1|0 0 1 1|", "f:17: this entry was given before"},
		{cbfSmall + "PSDVAR|1|2|FCOORD|1|0 0 2 0 1|", `f:16: the row of the matrix is "2"`},
		{cbfStart + "VAR|1 1|F 1|CON|2 1|Q 2|BCOORD|1|0 1e25|", `f:13: the cone "g0:1" has the constant 1e+25`},
	})
}

func TestCBFRefusals(t *testing.T) {
	for text, want := range map[string]string{
		cbfStart + "VAR|3 1|SVECPSD 3|":            `f:7: cannot solve a model with a semidefinite cone on a vector, rather than in PSDVAR or PSDCON: "SVECPSD"`,
		cbfStart + "VAR|3 1|EXP 3|CON|3 1|EXP* 3|": `f:7: cannot solve a model with cones other than linear, second-order and semidefinite ones: "EXP", "EXP*"`,
		cbfStart + "VAR|3 1|@0:POW 3|":             `"@0:POW"`,
		"VER|3|POWCONES|1 2|2|1|1|":                `"POWCONES"`,
		cbfSmall + "CHANGE|OBJACOORD|0|":           `f:11: cannot solve a model with a sequence of changes: "CHANGE"`,
	} {
		if _, err := read(text, modelfile.Options{}); !errors.Is(err, modelfile.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot  %v\nwant %s", text, err, want)
		}
	}
	if _, err := read(cbfSmall+"INT|1|0|", modelfile.Options{}); !errors.Is(err, modelfile.ErrInteger) {
		t.Errorf("got %v for an integer variable", err)
	}
}
