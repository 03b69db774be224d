package modelfile_test

import (
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

var jsonMeanings = []meaning{
	{name: "every block",
		text: `{"Q": [[2, 1], [0, 0]], "c": [1, -1], "A": [[1, 1]], "b": [3], "G": [[1, 0], [0, 2], [1, 1]],
			"h": [1, null, 1e30], "h_lower": [0.1, 2, null], "l": [0, -Infinity], "u": [null, 4], "constant": 5}`,
		want: "obj: +1 x0 -1 x1 +1 x0*x0 +0.5 x0*x1 +5; A0: +1 x0 +1 x1 = 3; " +
			"G0: +1 x0 <= 1 from 0.1; G1: +2 x1 >= 2; G2: +1 x0 +1 x1 <= +Inf; x1 in [-Inf, 4]"},
	{name: "absent blocks", text: `{"c": [1], "Q": null, "A": [], "b": [], "l": null}`, want: "obj: +1 x0; x0 in [-Inf, +Inf]"},
	{name: "names, sense and the sparse form",
		text: `{"sense": "max", "c": [1, 0], "Q": {"rows": 2, "cols": 2, "i": [1], "j": [1], "values": [-2]}, "l": [0, 0],
			"A": [[1, 0]], "b": [1], "G": [[0, 1]], "h": [2], "columns": ["\u00e4", "b"], "objective_name": "gain",
			"rows": [{"name": "first", "kind": "<="}, {"name": "second", "kind": "="}]}`,
		want: "negated gain: -1 ä +1 b*b; first: +1 b <= 2; second: +1 ä = 1"},
	{name: "cones",
		text: `{"c": [1], "G": [[1], [0], [-1], [2]], "h": [1, 2, 3, 4], "l": [0],
			"cones": [{"kind": "second_order", "row": 1, "size": 2}, {"size": 1, "row": 3, "kind": "semidefinite"}]}`,
		want: "obj: +1 x0; G0: +1 x0 <= 1; G1: <= 2; G2: -1 x0 <= 3; G3: +2 x0 <= 4; second_order 2 from 1; semidefinite 1 from 3"},
}

func TestJSON(t *testing.T) { checkMeanings(t, jsonMeanings) }

func TestJSONKeepsBlocksAsGiven(t *testing.T) {
	m := mustRead(t, `{"sense": "maximise", "c": [1], "G": [[2]], "h": [3], "upstream": {"x": [4], "z": [5], "zl": [6], "objective": 7}}`)
	want := ipm.Problem{C: []float64{-1}, G: mat.NewDense(1, 1, []float64{2}), H: []float64{3}}
	if !reflect.DeepEqual(m.Problem, want) {
		t.Errorf("got %+v, want %+v", m.Problem, want)
	}
	if want := (&diff.Outputs{X: []float64{4}, Z: []float64{5}, ZL: []float64{6}, Objective: -7}); !reflect.DeepEqual(m.Upstream, want) {
		t.Errorf("got the upstream %+v, want %+v", m.Upstream, want)
	}
	checkRoundTrips(t, m)
}

func TestJSONErrors(t *testing.T) {
	checkErrors(t, [][2]string{
		{`{}`, "c: is missing"},
		{`{"c": [1], "cones": [{"kind": "second_order", "size": 1}]}`, "a cone lacks a key"},
		{`{"c": [1],|"cones": [{"kind": "exponential", "row": 0, "size": 3}]}`, `f:2: cones: entry 0 has the kind "exponential"`},
		{`{"c": [1], "G": [[1]], "h": [1],|"cones": [{"kind": "semidefinite", "row": 0, "size": 2}]}`, "f:2: cones: entry 0 takes 3 rows"},
		{`{"c": [1], "G": [[1]],|"h": [null], "cones": [{"kind": "second_order", "row": 0, "size": 1}]}`, "f:2: h: entry 0 is +Inf"},
		{`{"c": [1],|"q": [[1]]}`, `f:2: problem: unknown key "q", expected one of Q, c, A`},
		{`{"c": [1],|"c": [1]}`, `f:2: problem: the key "c" was given on line 1`},
		{`{"c": [1]}|{}`, `f:2: problem: found "{", expected nothing after`},
		{`{"c": [1],}`, `f:1: problem: found "}", expected a string`},
		{`{"c": [1,|`, "c: the file ends"},
		{`{"c`, "a string that closes"},
		{`{"c": [1 2]}`, `c: found "2", expected a comma or ]`},
		{`{"c": 1}`, "expected a list"},
		{`{"c": [null]}`, `c: found "null", expected a finite number`},
		{`{"c": [NaN]}`, `c: found "NaN"`},
		{`{"c": [1e999]}`, `c: found "1e999"`},
		{`{"c": ["1"]}`, "expected a finite number"},
		{`{"c": [1, 2], "A": [[1, 2],|[3]], "b": [1, 2]}`, "f:2: A[1]: has 1 entries, expected 2"},
		{`{"c": [1], "A": [[]], "b": [1]}`, "A[0]: has no entries"},
		{`{"c": [1],|"Q": [[1, 2]]}`, "f:2: Q: is 1×2, expected 1×1"},
		{`{"c": [1], "A": [[1]]}`, "A: is given without b"},
		{`{"c": [1], "G": [[1]]}`, "G: is given without h"},
		{`{"c": [1],|"b": [1]}`, "f:2: b: has length 1, expected 0: one entry for each row of A"},
		{`{"c": [1],|"l": [2], "u": [1]}`, "f:2: l: entry 0 is 2, expected at most the 1 of u"},
		{`{"c": [1],|"l": [1e30], "u": [5]}`, "f:2: l: entry 0 has the lower bound +Inf above its upper bound 5"},
		{`{"c": [1], "u": [-1e30]}`, "u: entry 0 must lie between"},
		{`{"c": [1],|"upstream": {"x": [1, 2]}}`, "f:2: upstream.x: has length 2, expected 1"},
		{`{"c": [1], "upstream": {"w": [1]}}`, `upstream: unknown key "w"`},
		{`{"c": [1], "sense": "up"}`, `sense: found "up"`},
		{`{"c": [1, 1], "columns": ["a", "a"]}`, `columns: has the name "a" twice`},
		{`{"c": [1], "A": [[1]], "b": [1], "rows": [{"kind": "<="}]}`, `rows: has 0 of the kind "="`},
		{`{"c": [1], "A": [[1]], "b": [1], "rows": [{"kind": "E"}]}`, `rows: entry 0 has the kind "E"`},
		{`{"c": [1], "Q": {"i": [0]}}`, "lacks its size"},
		{`{"c": [1], "Q": {"rows": 1, "cols": 1, "i": [1], "j": [0], "values": [1]}}`, "Q: sparse matrix: entry 0 is at (1, 0)"},
		{`{"c": [1], "G": {"rows": 9000000000000, "cols": 1}, "h": [1]}`, "h: has length 1"},
	})
}
