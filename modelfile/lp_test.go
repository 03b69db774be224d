package modelfile_test

import "testing"

var lpMeanings = []meaning{
	{name: "terms", text: `\ a comment|MINIMIZE|cost: 2x - -y + 3 + 1e1e1 \ more|- .5 * x + 2e|end`,
		want: "cost: +1.5 x +1 y +10 e1 +2 e +3"},
	{name: "comparisons", text: "min x|subject to|a: x < 1|b: x =< 2|x => 3|x > - 4|e: x + y + 1 = 5|f: x <= +inf|end",
		want: "obj: +1 x; a: +1 x <= 1; b: +1 x <= 2; G2: +1 x >= 3; G3: +1 x >= -4; e: +1 x +1 y = 4; f: +1 x <= +Inf"},
	{name: "ranges", text: "min|st|a: -1 <= x - y <= 2|b: 3 >= x + 1 >= 0|end", want: "obj:; a: +1 x -1 y <= 2 from -1; b: +1 x >= -1 to 2"},
	{name: "rows across lines", text: "min x|st -x|+ y|>=|1|-y <= 2 c: y >= 0|d: >= -1|e: 0 x <= 1|end",
		want: "obj: +1 x; G0: -1 x +1 y >= 1; G1: -1 y <= 2; c: +1 y >= 0; d: >= -1; e: <= 1"},
	{name: "bounds", text: "min a|bounds|a Free|-inf <= b <= -1|c >= -1e30|2 <= d|e = 3|4 >= f >= 1|g <= 5|Infinity >= h|end",
		want: "obj: +1 a; a in [-Inf, +Inf]; b in [-Inf, -1]; c in [-Inf, +Inf]; d in [2, +Inf]; e in [3, 3]; f in [1, 4]; g in [0, 5]"},
	{name: "quadratic", text: "max x - [ 2x^2 - 4 x*y + y * y ]/2 + 1|end", want: "negated obj: -1 x +1 x*x -2 x*y +0.5 y*y -1"},
	{name: "quadratic without a half", text: "min [x^2]|end", want: "obj: +1 x*x", warnings: []string{"f:1: no / 2"}},
	{name: "subscripts", text: "min [x[1,-2]*y(a)]/2|st|c[0]: x[1,-2] + größe.1 >= 1|end",
		want: "obj: +0.5 x[1,-2]*y(a); c[0]: +1 x[1,-2] +1 größe.1 >= 1"},
	{name: "keywords as names", text: "min bin + end|st|bounds: gen >= 1|gen + st <= 2|bounds|bin <= 3|end free|end",
		want: "obj: +1 bin +1 end; bounds: +1 gen >= 1; G1: +1 gen +1 st <= 2; bin in [0, 3]; end in [-Inf, +Inf]"},
	{name: "relaxed integers", text: "min x|bounds|y <= 7|generals|x y|binary|z|semi-continuous|sos|end",
		want: "obj: +1 x; y in [0, 7]; z in [0, 1]", warnings: []string{`"x", "y", "z"`}},
	{name: "after End", text: "min x|end|x >= 1", want: "obj: +1 x", warnings: []string{"f:3: text after End"}},
}

func TestLP(t *testing.T) { checkMeanings(t, lpMeanings) }

func TestLPErrors(t *testing.T) {
	checkErrors(t, [][2]string{
		{"min x|st|x >= 1|", "f:3: the file ends without End"},
		{"min x|st|x + ", "f:3: the file ends, expected a variable"},
		{`\ c|st|end`, `f:2: found "st", expected Minimize or Maximize`},
		{"max: 2x;", "lp_solve"},
		{"min x y|end", `f:1: found "y", expected +, -`},
		{"min x^2|end", "f:1: found \"^\" after a variable"},
		{"min [x^3]/2|end", `f:1: found "3", expected the exponent 2`},
		{"min [x]/2|end", `f:1: found "]", expected ^ 2`},
		{"min [x^2]/3|end", `f:1: found "3", expected 2`},
		{"min 1,5 x|end", `f:1: found ","`},
		{"min 1.2.3 x|end", `f:1: found "1.2.3"`},
		{"min x + nan|end", `f:1: found "nan"`},
		{"min x|st|x >= y|end", `f:3: found "y", expected a number`},
		{"min x|st|x >= 2 y|x <= 1|end", `f:3: found "y", expected the end of the line`},
		{"min x|st|a: x + y|b: x <= 1|end", `f:4: found "b", expected <=, >= or =`},
		{"min x|st|a: x >= 1|a: x <= 2|end", `f:4: a second row is named "a"`},
		{"min x|st|1 <= x >= 2|end", "f:3: a range's comparisons differ"},
		{"min x|st|r: 2 <= x <= 1|end", `f:3: row "r" has the lower bound 2 above`},
		{"min x|bounds|x <= -1|end", "the lower bound is 0 unless one is given"},
		{"min x|bounds|x|end", `f:4: found "end", expected <=`},
	})
}
