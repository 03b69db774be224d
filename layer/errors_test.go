package layer_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

func expectInputError(t *testing.T, err error, block, text string) {
	t.Helper()
	bad, ok := errors.AsType[*ipm.InputError](layer.Cause(err))
	if !ok || bad.Block != block || !strings.Contains(bad.Reason, text) {
		t.Errorf("got %v, want an input error in %s that says %q", layer.Cause(err), block, text)
	}
}

func TestNewRefuses(t *testing.T) {
	g := newGraph(t, tape64)
	node := func(shape ...int) *G.Node { return g.random(0, 1, shape...) }
	unnamed := func() *G.Node { return G.NewVector(g.g, tensor.Float64, G.WithShape(3)) }
	typed := func(dtype tensor.Dtype, size int) *G.Node {
		return G.NewVector(g.g, dtype, G.WithShape(size), G.WithName("typed"))
	}
	c, pattern := node(3), newSparse(t, 1, 3, []int{0, 0}, []int{0, 2}, []float64{1, 1})
	for _, bad := range []struct {
		fixed       ipm.Problem
		nodes       layer.Nodes
		block, text string
	}{
		{*identity(3, 1), layer.Nodes{}, "nodes", "at least one node"},
		{ipm.Problem{}, layer.Nodes{C: G.NewConstant(g.tensor(nil, 3))}, "nodes", "only constants"},
		{ipm.Problem{}, layer.Nodes{L: c}, "c", "missing"},
		{ipm.Problem{Constant: math.NaN()}, layer.Nodes{C: c}, "Constant", "finite"},
		{ipm.Problem{}, layer.Nodes{C: node(2, 2, 3)}, "c", "(entries) or (samples, entries)"},
		{ipm.Problem{}, layer.Nodes{C: G.NewScalar(g.g, tensor.Float64)}, "c", "shape ()"},
		{ipm.Problem{}, layer.Nodes{C: G.NewVector(g.g, tensor.Float64, G.WithName("shapeless"))}, "c", "shape ()"},
		{ipm.Problem{}, layer.Nodes{C: c, Q: node(3)}, "Q", "(rows, variables)"},
		{ipm.Problem{}, layer.Nodes{C: c, Q: node(3, 2)}, "Q", "is 3×2, expected 3×3"},
		{*identity(3, 1), layer.Nodes{C: node(3, 1)}, "Q", "c is of length 1 in a batch of 3"},
		{ipm.Problem{}, layer.Nodes{C: c, Q: node(3, 3), QDiagonal: node(3)}, "Q", "two nodes"},
		{ipm.Problem{}, layer.Nodes{C: c, A: node(2, 3)}, "b", "missing"},
		{ipm.Problem{}, layer.Nodes{C: c, B: node(2)}, "b", "A is missing"},
		{ipm.Problem{B: []float64{1}}, layer.Nodes{C: c, A: node(2, 3)}, "b", "is of length 1, expected of length 2"},
		{ipm.Problem{}, layer.Nodes{C: c, G: node(2, 3)}, "h", "missing"},
		{ipm.Problem{}, layer.Nodes{C: c, G: node(2, 4), HLower: node(2)}, "G", "expected 2×3"},
		{ipm.Problem{}, layer.Nodes{C: node(2, 3), U: node(1, 3)}, "u", "expected 2 samples"},
		{ipm.Problem{}, layer.Nodes{C: c, AValues: node(2), B: node(1)}, "A", "no pattern"},
		{ipm.Problem{A: pattern}, layer.Nodes{C: c, AValues: node(3), B: node(1)}, "A", "2 stored entries"},
		{ipm.Problem{}, layer.Nodes{C: c, L: typed(tensor.Float64, 0)}, "l", "no empty axis"},
		{ipm.Problem{}, layer.Nodes{C: typed(tensor.Int, 3)}, "c", "float64 or float32"},
		{ipm.Problem{}, layer.Nodes{C: c, L: typed(tensor.Float32, 3)}, "l", "expected float64"},
		{ipm.Problem{}, layer.Nodes{C: c, L: newGraph(t, tape64).random(0, 1, 3)}, "l", "another graph"},
		{ipm.Problem{}, layer.Nodes{C: c, L: unnamed(), U: unnamed()}, "u", "same unnamed node as l"},
	} {
		before := len(g.g.AllNodes())
		_, err := layer.New(&bad.fixed, bad.nodes, layer.Settings{})
		expectInputError(t, err, bad.block, bad.text)
		if len(g.g.AllNodes()) != before {
			t.Errorf("%v: the graph was changed", err)
		}
	}
	if _, err := layer.New(&ipm.Problem{Q: mat.Transpose{}}, layer.Nodes{C: c}, layer.Settings{}); err == nil {
		t.Error("no error for a matrix that panics")
	}
}

func TestMissingMultipliers(t *testing.T) {
	g := newGraph(t, tape64)
	qp := g.layer(&ipm.Problem{A: (*mat.Dense)(nil), G: new(mat.Dense)}, layer.Nodes{C: g.random(0, 1, 2)}, layer.Settings{})
	_, err := qp.Y()
	expectInputError(t, err, "A", "missing")
	_, err = qp.Z()
	expectInputError(t, err, "G", "missing")
}

func TestPositiveDefiniteRefuses(t *testing.T) {
	g := newGraph(t, tape64)
	for _, factor := range []*G.Node{nil, g.random(0, 1, 3)} {
		_, err := layer.PositiveDefinite(factor, 1)
		expectInputError(t, err, "factor", "expected")
	}
	for _, floor := range []float64{-1, math.NaN(), math.Inf(1)} {
		_, err := layer.PositiveDefinite(g.random(0, 1, 3, 3), floor)
		expectInputError(t, err, "floor", "expected")
	}
}

func TestBadNumbers(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		try := func(fixed *ipm.Problem, settings layer.Settings, c ...float64) error {
			g := newGraph(t, s)
			g.layer(fixed, layer.Nodes{C: g.input(c, len(c), 1)}, settings).X()
			return layer.Cause(g.try())
		}
		err := try(identity(1, 1), layer.Settings{AllowFailures: true}, 0, 0, math.NaN())
		expectInputError(t, err, "c", "NaN")
		if bad, ok := errors.AsType[*batch.SampleError](err); !ok || bad.Sample != 2 {
			t.Errorf("got %v, want an error in sample 2", err)
		}
		if err := try(&ipm.Problem{Q: mat.NewDense(1, 1, []float64{-1})}, layer.Settings{}, 0); !errors.Is(err, ipm.ErrNotConvex) {
			t.Errorf("got %v, want ErrNotConvex", err)
		}
		for _, err := range []error{try(identity(1, -1), layer.Settings{}, 0), try(identity(1, 1), layer.Settings{Smoothing: -1}, 0)} {
			if _, ok := errors.AsType[*ipm.InputError](err); !ok {
				t.Errorf("got %v, want an input error", err)
			}
		}
	})
}

func TestNaNFromTheLossIsAnError(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		x := g.layer(identity(2, 1), layer.Nodes{C: g.learn(g.random(0, 1, 2))}, layer.Settings{}).X()
		g.differentiate(G.Must(G.Sum(G.Must(G.HadamardProd(x, g.input([]float64{1, math.NaN()}, 2))))))
		if err := layer.Cause(g.try()); !errors.As(err, new(*ipm.InputError)) {
			t.Errorf("got %v, want an input error", err)
		}
	})
}

func TestCauseKeepsOtherErrors(t *testing.T) {
	g := newGraph(t, tape64)
	g.layer(identity(2, 1), layer.Nodes{C: G.NewVector(g.g, tensor.Float64, G.WithShape(2), G.WithName("unset"))}, layer.Settings{})
	for _, err := range []error{nil, io.EOF, g.try()} {
		if got := layer.Cause(err); !errors.Is(got, err) {
			t.Errorf("got %v, want %v", got, err)
		}
	}
}

func TestCauseSeesThroughTheCallersWrapping(t *testing.T) {
	g := newGraph(t, tape64)
	secondInfeasible(g, layer.Settings{})
	if err := layer.Cause(fmt.Errorf("step 7: %w", g.try())); !errors.As(err, new(*batch.SampleError)) {
		t.Errorf("got %v, want the sample's error", err)
	}
}
