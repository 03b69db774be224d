package layer_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"runtime"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
	"github.com/optlayer/optlayer/lcp"
)

// Learn the margins of two firms from the outputs that they chose in equilibrium.
func ExampleNewComplementarity() {
	g := G.NewGraph()
	m := named(g, "M", []float64{2, 1, 0.25, 2}, 2, 2)
	q := named(g, "q", []float64{-5, -5}, 2)
	market, err := layer.NewComplementarity(m, q, nil, layer.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	miss := G.Must(G.Sub(market.X(), named(g, "observed", []float64{4, 3}, 2)))
	if _, err := G.Grad(G.Must(G.Sum(G.Must(G.Square(miss)))), q); err != nil {
		log.Fatal(err)
	}
	machine, descent := G.NewTapeMachine(g, G.BindDualValues(q)), G.NewVanillaSolver(G.WithLearnRate(1))
	for range 50 {
		machine.Reset()
		if err := machine.RunAll(); err != nil {
			log.Fatal(layer.Cause(err))
		}
		if err := descent.Step(G.NodesToValueGrads(G.Nodes{q})); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("q = %.2f\n", q.Value().Data())
	// Output: q = [-11.00 -7.00]
}

func (g *graph) complementarity(m, q *G.Node, free []bool, settings layer.Settings) *layer.Complementarity {
	g.t.Helper()
	c, err := layer.NewComplementarity(m, q, free, settings)
	g.check(err)
	return c
}

// dominant returns matrices of order n whose diagonal outweighs the rest, so that they are monotone.
func (g *graph) dominant(n int, samples ...int) *G.Node {
	size := n * n
	for _, count := range samples {
		size *= count
	}
	data := g.uniform(-1, 1, size)
	for k := range data {
		if k%(n*n)%(n+1) == 0 {
			data[k] = float64(n)
		}
	}
	return g.input(data, append(samples, n, n)...)
}

func TestComplementarityGradients(t *testing.T) {
	for _, c := range []struct {
		ofM, ofQ  []int
		smoothing float64
	}{{nil, nil, 0}, {nil, []int{3}, 0}, {[]int{3}, nil, 0.1}, {[]int{3}, []int{3}, 0}, {nil, []int{1}, 0.1}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			checkGradients(t, func(g *graph) *G.Node {
				m, q := g.learn(g.dominant(5, c.ofM...)), g.learn(g.random(-2, 2, append(c.ofQ, 5)...))
				game := g.complementarity(m, q, []bool{false, true, false, false, false}, smoothed(c.smoothing))
				return g.weigh(game.X(), game.S())
			})
		})
	}
}

func TestComplementarityWithAConstantMatrix(t *testing.T) {
	checkGradients(t, func(g *graph) *G.Node {
		m := G.NewConstant(g.tensor([]float64{1, 2, -2, 1}, 2, 2))
		return g.weigh(g.complementarity(m, g.learn(g.random(-2, 1, 4, 2)), nil, precise).X())
	})
}

func TestComplementarityFailedSample(t *testing.T) {
	eachSetup(t, func(t *testing.T, s setup) {
		for _, allow := range []bool{false, true} {
			g := newGraph(t, s)
			q := g.input([]float64{-4, 1, -4, -1}, 2, 2)
			game := g.complementarity(g.input([]float64{2, 0, 0, 0}, 2, 2), q, nil, layer.Settings{AllowFailures: allow})
			if allow { // a Lisp machine that fails on its way to a gradient races with itself
				g.learn(q)
				g.differentiate(G.Must(G.Sum(game.X())))
			}
			err := layer.Cause(g.try())
			if failed, ok := errors.AsType[*batch.SampleError](err); !allow && (!ok || failed.Sample != 1 || failed.Status != ipm.Infeasible) {
				t.Errorf("got %v, want an infeasible sample 1", err)
			}
			expect(t, "x", game.Solutions()[0].X, 2, 0)
			expect(t, "the certificate", game.Solutions()[1].Certificate, 0, 1)
			if allow {
				g.check(err)
				expect(t, "the gradient", g.gradient(q), -0.5, 0, 0, 0)
			}
		}
	})
}

func TestComplementarityErrorsOfARun(t *testing.T) {
	run := func(settings layer.Settings, m []float64, shape ...int) error {
		g := newGraph(t, tape64)
		g.complementarity(g.input(m, shape...), g.random(-1, 1, 2, 1), nil, settings).X()
		return layer.Cause(g.try())
	}
	err := run(layer.Settings{}, []float64{1, -1}, 2, 1, 1)
	if failed, ok := errors.AsType[*batch.SampleError](err); !ok || failed.Sample != 1 || !errors.Is(err, lcp.ErrNotMonotone) {
		t.Errorf("got %v, want a sample 1 that is not monotone", err)
	}
	err = run(layer.Settings{}, []float64{-1}, 1, 1)
	if _, ok := errors.AsType[*batch.SampleError](err); ok || !errors.Is(err, lcp.ErrNotMonotone) {
		t.Errorf("got %v, want a shared M that is not monotone", err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := run(layer.Settings{Context: ended}, []float64{1}, 1, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

// exiting ends the goroutine that asks for its error, as t.Fatal in a callback would.
type exiting struct{ context.Context }

func (exiting) Err() error {
	runtime.Goexit()
	return nil
}

func TestComplementarityReportsAWorkerThatExits(t *testing.T) {
	g := newGraph(t, tape64)
	settings := layer.Settings{Context: exiting{t.Context()}, AllowFailures: true}
	g.complementarity(g.dominant(2), g.random(-1, 1, 3, 2), nil, settings).X()
	if err := layer.Cause(g.try()); err == nil || !strings.Contains(err.Error(), "Goexit") {
		t.Errorf("got %v, want an error that names Goexit", err)
	}
}

func TestNewComplementarityRefuses(t *testing.T) {
	g := newGraph(t, tape64)
	m, q := g.dominant(2), g.random(-1, 1, 3, 2)
	for _, c := range []struct {
		m, q        *G.Node
		free        []bool
		settings    layer.Settings
		block, text string
	}{
		{q: q, block: "M", text: "nil"},
		{m: g.random(0, 1, 2, 3), q: q, block: "M", text: "expected 2×2"},
		{m: g.dominant(2, 4), q: q, block: "q", text: "expected 4 samples"},
		{m: m, q: newGraph(t, tape64).random(0, 1, 2), block: "q", text: "another graph"},
		{m: m, q: q, free: []bool{true}, block: "free", text: "expected 2"},
		{m: m, q: q, settings: layer.Settings{WarmStart: true}, block: "WarmStart", text: "no such setting"},
	} {
		_, err := layer.NewComplementarity(c.m, c.q, c.free, c.settings)
		expectInputError(t, err, c.block, c.text)
	}
}
