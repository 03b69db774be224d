package iterates

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/optlayer/optlayer/internal/textbook"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

const triangle = `{"c": [-1, -2], "G": [[1, 1]], "h": [3], "l": [0, 0]}`

func solve(t *testing.T, text string, method textbook.Method) (*modelfile.Model, *Trace, *ipm.Solution) {
	t.Helper()
	m, err := modelfile.Read(strings.NewReader(text), "", modelfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var trace Trace
	var settings ipm.Settings
	trace.Watch(&settings)
	s, err := method.Solve(t.Context(), &m.Problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return m, &trace, s
}

func TestPathRunsFromTheCentreToTheSolution(t *testing.T) {
	m, _, s := solve(t, triangle, textbook.Mehrotra)
	v := NewPlane(t.Context(), m, s)
	if len(v.region) != 3 {
		t.Errorf("the region has the corners %v", v.region)
	}
	first, last := v.path[0], v.path[len(v.path)-1]
	if r2.Norm(r2.Sub(first, r2.Vec{X: 1, Y: 1})) > 1e-3 || r2.Norm(r2.Sub(last, r2.Vec{Y: 3})) > 1e-3 {
		t.Errorf("the path runs from %v to %v", first, last)
	}
}

func TestIteratesEndAtTheSolution(t *testing.T) {
	for _, method := range textbook.Methods() {
		_, trace, _ := solve(t, triangle, method)
		first, last := trace.iterations[0].X, trace.iterations[len(trace.iterations)-1].X
		if math.Abs(first[1]-3) < 1e-3 || math.Hypot(last[0], last[1]-3) > 1e-6 {
			t.Errorf("%s: the iterates run from %v to %v", method, first, last)
		}
	}
}

func TestDrawsAnyModel(t *testing.T) {
	for name, c := range map[string]struct {
		model             string
		region, pathShown bool
	}{
		"triangle":        {triangle, true, true},
		"segment":         {`{"c": [1, 2], "A": [[3, 7]], "b": [1], "l": [0, 0]}`, true, true},
		"point":           {`{"c": [1, 1], "l": [2, 3], "u": [2, 3]}`, true, true},
		"plane":           {`{"Q": [[1, 0], [0, 1]], "c": [1, 1]}`, true, true},
		"far bound":       {`{"c": [1, 1], "l": [0, 0], "u": [1e20, 1]}`, true, true},
		"zero row":        {`{"c": [0, 0], "G": [[0, 0]], "h": [1], "l": [0, 0]}`, true, true},
		"unbounded":       {`{"c": [-1, 0], "l": [50, null]}`, true, false},
		"infeasible":      {`{"c": [1, 1], "G": [[1, 1]], "h": [-1], "l": [0, 0]}`, false, false},
		"three variables": {`{"c": [1, 1, 1], "l": [0, 0, 0]}`, false, false},
	} {
		for _, method := range []textbook.Method{textbook.Mehrotra, textbook.Barrier} {
			m, trace, s := solve(t, c.model, method)
			var svg strings.Builder
			if err := trace.Write(t.Context(), &svg, "svg", m, string(method), s); err != nil {
				t.Fatal(err)
			}
			for text, want := range map[string]bool{"dual residual": true, "feasible region": c.region, "central path": c.pathShown, "NaN": false} {
				if strings.Contains(svg.String(), text) != want {
					t.Errorf("%s by %s: showing %q is %v", name, method, text, !want)
				}
			}
		}
	}
}
