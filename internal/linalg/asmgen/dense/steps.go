package main

// steps lists the vector steps and reductions. A line here yields the exported
// function, its assembly, its portable twin and its test.
//
// Parameters are slices, or Scalars if starred. A formula is a Go expression in
// them, with numbers, + - * /, abs, sqrt, max, min and choose(x < y, yes, no).
// A product that is added or subtracted is fused. Given NaN, max and min return
// their second argument. A reduction folds its formula, starting from zero.
var steps = []step{
	{name: "Add", params: "dst a b", formula: "a + b"},
	{name: "Sub", params: "dst a b", formula: "a - b"},
	{name: "Mul", params: "dst a b", formula: "a * b"},
	{name: "Div", params: "dst a b", formula: "a / b"},
	{name: "Max", params: "dst a b", formula: "max(a, b)"},
	{name: "Min", params: "dst a b", formula: "min(a, b)"},
	{name: "MulAdd", params: "dst a b c", formula: "a*b + c"},
	{name: "MulSub", params: "dst a b c", formula: "a*b - c"},
	{name: "SubMul", params: "dst a b c", formula: "a - b*c"},
	{name: "Fill", params: "dst *s", formula: "s"},
	{name: "Scale", params: "dst *s a", formula: "s * a"},
	{name: "Shift", params: "dst *s a", formula: "s + a"},
	{name: "AtLeast", params: "dst *s a", formula: "max(s, a)"},
	{name: "AddScaled", params: "dst a *s b", formula: "choose(s != 0, a + s*b, a)",
		doc: "sets dst = a + s*b. A lane where s is 0 gets exactly a, whatever b holds."},
	{name: "Neg", params: "dst a", formula: "-a"},
	{name: "Abs", params: "dst a", formula: "abs(a)"},
	{name: "Reciprocal", params: "dst a", formula: "1 / a"},
	{name: "Sqrt", params: "dst a", formula: "sqrt(a)"},
	{name: "Less", params: "dst a b", formula: "choose(a < b, 1, 0)",
		doc: "sets dst = 1 where a < b, and 0 elsewhere."},
	{name: "Limit", params: "dst *s a", formula: "choose(1e-80 < a, min(dst, s*a), dst)",
		doc: "lowers dst to s*a, where a is more than a stand-in for zero."},
	{name: "Blend", params: "dst *s a", formula: "choose(s != 0, a, dst)",
		doc: "copies a to dst in the lanes where s is not 0."},
	{name: "Where", params: "dst a b", formula: "choose(0 < a, b, 0)",
		doc: "sets dst = b where a is positive, and 0 elsewhere."},

	// These fuse the steps of an iteration, whose time is that of reading its vectors.
	{name: "ScaleProduct", params: "dst *s a b", formula: "s * a * b"},
	{name: "ScaleInverse", params: "dst *s a", formula: "s / a"},
	{name: "ScaleInverseSquare", params: "dst *s a", formula: "s / (a * a)"},
	{name: "ScaleSub", params: "dst *s a b", formula: "s*a - b"},
	{name: "InverseSum", params: "dst a b", formula: "1 / (a + b)"},
	{name: "MulDifference", params: "dst a b c", formula: "(a - b) * c"},
	{name: "MulNegatedSum", params: "dst a b c", formula: "-(a + b) * c"},
	{name: "CappedPlusAbs", params: "dst *s a b", formula: "min(s, a) + abs(b)"},
	{name: "InverseAllowance", params: "dst *s *t *u a b", formula: "max(s/a, min(t, u/a)) + abs(b)"},
	{name: "DropBelow", params: "dst a *s b c", formula: "choose(abs(a) < s*(abs(b)-c), 0, a)",
		doc: "sets dst = a, or 0 where |a| < s·(|b| − c)."},
	{name: "SecondOrder", params: "dst *least *s *t a b c d", formula: "max(least, s+t*a*b)*c - d"},
	{name: "PositiveRoot", params: "dst *s a", formula: "(s+s)/(sqrt(abs(a*a+4*s))+abs(a)) + max(a, 0)",
		doc: "sets dst to the positive root of dst² − a·dst = s for s > 0, without cancellation."},

	{name: "Sum", params: "a", fold: total, formula: "a"},
	{name: "Dot", params: "a b", fold: total, formula: "a * b"},
	{name: "AbsDot", params: "a b", fold: total, formula: "abs(a * b)"},
	{name: "WeightedDot", params: "w a b", fold: total, formula: "w * a * b"},
	{name: "DotAfterSteps", params: "a *s b c *t d", fold: total, formula: "(a + s*b) * (c + t*d)"},
	{name: "CountNonzero", params: "a", fold: total, formula: "choose(0 < abs(a), 1, 0)"},
	{name: "CountUnmarkedBelow", params: "marks *s a b", fold: total, formula: "choose(a*b < s, 1-marks, 0)",
		doc: "returns the number of places where a·b < s, and the mark is 0, not 1."},
	{name: "SumOfInverses", params: "a", fold: total, formula: "choose(0 < abs(a), 1/abs(a), 0)",
		doc: "returns the sum of 1/|a| over the entries that are not 0."},
	{name: "MaxAbs", params: "a", fold: greatest, formula: "abs(a)"},
	{name: "MaxAbsProduct", params: "a b", fold: greatest, formula: "abs(a * b)"},
	{name: "MaxAbsOver", params: "a b", fold: greatest, formula: "abs(a) / min(b, 1)"},
	{name: "MaxAbsQuotient", params: "a b", fold: greatest, formula: "abs(a / b)"},
	{name: "MinProduct", params: "a b", fold: least, formula: "a * b"},
	{name: "MaxRatio", params: "a b floor", fold: greatest, formula: "abs(a) / (floor + abs(b))"},
	{name: "taint", params: "a", fold: total, formula: "a - a",
		doc: "returns NaN in each lane that holds NaN or infinity, and 0 in the others."},
}
