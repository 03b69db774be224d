package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/fit"
)

func TestLearns(t *testing.T) {
	holding, trading, risk, err := run(filepath.Join(t.TempDir(), "parameters.npz"), 60)
	if err != nil || holding > 0 || trading < 0.1 {
		t.Errorf("got the utilities %g and %g, %v", holding, trading, err)
	}
	if math.Abs(risk-mostRisk) > 1e-6 {
		t.Errorf("the largest risk is %g, want the limit of %g to hold and to bind", risk, mostRisk)
	}
}

func TestLoadRefusesAnotherFile(t *testing.T) {
	for name, shape := range map[string][]int{"other": {factors, assets}, "loadings": {assets, factors}} {
		g, path := G.NewGraph(), filepath.Join(t.TempDir(), "other.npz")
		array := func(name string, shape ...int) *G.Node {
			return G.NewTensor(g, G.Float64, len(shape), G.WithName(name), G.WithShape(shape...), G.WithInit(G.Zeroes()))
		}
		nodes := G.Nodes{array("first", features, hidden), array("second", hidden, assets), array("log variances", assets), array(name, shape...)}
		if err := fit.Save(path, nodes, nil); err != nil {
			t.Fatal(err)
		}
		if _, err := load(nil, path); err == nil || !strings.Contains(err.Error(), `"loadings"`) {
			t.Errorf("%s %v: got %v, want the array named", name, shape, err)
		}
	}
}
