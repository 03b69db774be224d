package main

import (
	"strings"
	"testing"

	"github.com/optlayer/optlayer/modelfile"
)

func read(t *testing.T, text string) *modelfile.Model {
	t.Helper()
	m, err := modelfile.Read(strings.NewReader(text), "", modelfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestComparison(t *testing.T) {
	linear := read(t, `{"c": [-1, -2], "G": [[1, 1]], "h": [3], "l": [0, 0]}`)
	quadratic := read(t, `{"Q": [[1]], "c": [1]}`)
	var out strings.Builder
	if err := writePicture(t.Context(), &out, "svg", linear, []float64{0.5}); err != nil {
		t.Fatal(err)
	}
	if err := writeTable(t.Context(), &out, []string{"lp", "qp"}, []*modelfile.Model{linear, quadratic}); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{"short-step: ", "κ = 0.5", "| `barrier` |", "LP only"} {
		if !strings.Contains(out.String(), text) {
			t.Errorf("%q is missing", text)
		}
	}
	if writePicture(t.Context(), &out, "svg", quadratic, nil) == nil {
		t.Error("a model in one variable was drawn")
	}
}
