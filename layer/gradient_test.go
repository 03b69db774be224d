package layer_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

// identity returns ½‖x‖² over the box |x| ≤ bound, whose solution is −c clipped to the box.
func identity(n int, bound float64) *ipm.Problem {
	return &ipm.Problem{
		Q: mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)),
		L: slices.Repeat([]float64{-bound}, n), U: slices.Repeat([]float64{bound}, n),
	}
}

func smoothed(smoothing float64) layer.Settings {
	settings := precise
	settings.Smoothing = smoothing
	return settings
}

func allOutputs(qp *layer.Layer) G.Nodes {
	return G.Nodes{qp.X(), G.Must(qp.Y()), G.Must(qp.Z()), qp.ZL(), qp.ZU(), qp.Objective()}
}

// everyBlock learns all nine blocks of a problem that is feasible near zero.
// Bit k of perSample gives the k-th of them a batch axis.
func everyBlock(g *graph, samples int, perSample uint) layer.Nodes {
	const variables, equalities, inequalities = 6, 1, 3
	block := func(low, high float64, shape ...int) *G.Node {
		if perSample&1 == 1 {
			shape = append([]int{samples}, shape...)
		}
		perSample >>= 1
		return g.learn(g.random(low, high, shape...))
	}
	return layer.Nodes{
		Q: G.Must(layer.PositiveDefinite(block(-1, 1, variables, variables), 0.5)), C: block(-2, 2, variables),
		A: block(-1, 1, equalities, variables), B: block(-0.1, 0.1, equalities),
		G: block(-1, 1, inequalities, variables), H: block(0.2, 0.5, inequalities), HLower: block(-0.5, -0.2, inequalities),
		L: block(-0.6, -0.3, variables), U: block(0.3, 0.6, variables),
	}
}

func TestGradientsOfEveryBlockAndOutput(t *testing.T) {
	for _, smoothing := range []float64{0, 1e-2} {
		for _, c := range []struct {
			samples   int
			perSample uint
		}{{0, 0}, {1, 0b111111111}, {3, 0b111111111}, {3, 0b101010101}, {6, 0b010101010}, {9, 0b10}} {
			t.Run(fmt.Sprintf("smoothing %g, %d samples, blocks %09b", smoothing, c.samples, c.perSample), func(t *testing.T) {
				checkGradients(t, func(g *graph) *G.Node {
					return g.weigh(allOutputs(g.layer(nil, everyBlock(g, c.samples, c.perSample), smoothed(smoothing)))...)
				})
			})
		}
	}
}

func TestGradientsOfEachOutputAlone(t *testing.T) {
	for name, output := range map[string]func(*layer.Layer) *G.Node{
		"x": (*layer.Layer).X, "zl": (*layer.Layer).ZL, "zu": (*layer.Layer).ZU, "objective": (*layer.Layer).Objective,
		"y": func(qp *layer.Layer) *G.Node { return G.Must(qp.Y()) },
		"z": func(qp *layer.Layer) *G.Node { return G.Must(qp.Z()) },
	} {
		t.Run(name, func(t *testing.T) {
			checkGradients(t, func(g *graph) *G.Node {
				return G.Must(G.Sum(output(g.layer(nil, everyBlock(g, 4, 0b10), precise))))
			})
		})
	}
}

func TestGradientsOfSoftRowsAndEntropy(t *testing.T) {
	settings := smoothed(0)
	settings.Penalty = 10
	checkGradients(t, func(g *graph) *G.Node {
		nodes := everyBlock(g, 3, 0b10)
		nodes.D = g.learn(g.random(0.5, 1, 3, 1))
		return g.weigh(allOutputs(g.layer(&ipm.Problem{Separable: ipm.Entropy{}}, nodes, settings))...)
	})
}

func TestGradientsThroughAnOperator(t *testing.T) {
	sum := &ipm.Operator{Rows: 1, Cols: 4,
		Mul:      func(dst, x []float64) { dst[0] = x[0] + x[1] + x[2] + x[3] },
		MulTrans: func(dst, y []float64) { dst[0], dst[1], dst[2], dst[3] = y[0], y[0], y[0], y[0] },
	}
	checkGradients(t, func(g *graph) *G.Node {
		nodes := layer.Nodes{C: g.learn(g.random(-1, 1, 3, 4)), B: g.learn(g.random(1, 2, 1))}
		return g.weigh(g.layer(&ipm.Problem{A: sum, Separable: ipm.Entropy{}}, nodes, smoothed(0)).X())
	})
}

func TestObjectiveAsTheLoss(t *testing.T) {
	checkGradients(t, func(g *graph) *G.Node { return g.layer(nil, everyBlock(g, 0, 0), precise).Objective() })
}

func TestGradientsOfDiagonalAndSparseBlocks(t *testing.T) {
	// The entries are out of order, and Q's pattern is not symmetric.
	q := newSparse(t, 4, 4, []int{3, 0, 1, 2, 0, 2}, []int{3, 0, 1, 2, 2, 3}, []float64{2, 2, 2, 2, 0.5, -0.5})
	a := newSparse(t, 1, 4, []int{0, 0}, []int{3, 1}, []float64{1, 1})
	rows := newSparse(t, 2, 4, []int{1, 0, 1, 0}, []int{0, 2, 3, 1}, []float64{1, -1, 1, 1})
	fixed := &ipm.Problem{Q: q, A: a, B: []float64{0.5}, G: rows, H: []float64{0.1, 0.1}, HLower: []float64{-0.1, -0.1}}
	for _, batch := range [][]int{nil, {5}} {
		values := func(g *graph, m *ipm.Sparse) *G.Node {
			_, _, values := m.Entries()
			shape := append(slices.Clone(batch), len(values))
			noise := g.learn(g.random(-0.2, 0.2, shape...))
			return G.Must(G.Add(g.input(slices.Repeat(values, noise.DataSize()/len(values)), shape...), noise))
		}
		for name, nodes := range map[string]func(*graph) layer.Nodes{
			"fixed": func(*graph) layer.Nodes { return layer.Nodes{} },
			"diagonal": func(g *graph) layer.Nodes {
				return layer.Nodes{QDiagonal: g.learn(g.random(1, 2, append(batch, 4)...))}
			},
			"values": func(g *graph) layer.Nodes {
				return layer.Nodes{QValues: values(g, q), AValues: values(g, a), GValues: values(g, rows)}
			},
		} {
			for _, smoothing := range []float64{0, 1e-2} {
				t.Run(fmt.Sprintf("%s, batch %v, smoothing %g", name, batch, smoothing), func(t *testing.T) {
					checkGradients(t, func(g *graph) *G.Node {
						nodes := nodes(g)
						nodes.C = g.learn(g.random(-2, 2, 5, 4))
						return g.weigh(allOutputs(g.layer(fixed, nodes, smoothed(smoothing)))...)
					})
				})
			}
		}
	}
}

func newSparse(t testing.TB, rows, cols int, i, j []int, values []float64) *ipm.Sparse {
	t.Helper()
	m, err := ipm.NewSparse(rows, cols, i, j, values)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestSmoothedLinearProgram(t *testing.T) {
	simplex := &ipm.Problem{A: mat.NewDense(1, 3, []float64{1, 1, 1}), B: []float64{1}, L: make([]float64, 3)}
	checkGradients(t, func(g *graph) *G.Node {
		return g.weigh(g.layer(simplex, layer.Nodes{C: g.learn(g.random(0, 1, 4, 3))}, smoothed(0.05)).X())
	})
}

func TestOneVariable(t *testing.T) {
	for _, batch := range [][]int{nil, {1}, {3}} {
		t.Run(fmt.Sprint("batch ", batch), func(t *testing.T) {
			checkGradients(t, func(g *graph) *G.Node {
				qp := g.layer(nil, layer.Nodes{
					Q: G.Must(layer.PositiveDefinite(g.learn(g.random(1, 2, append(batch, 1, 1)...)), 0.1)),
					C: g.learn(g.random(1, 2, append(batch, 1)...)),
				}, precise)
				return g.weigh(qp.X(), qp.Objective())
			})
		})
	}
}

func TestInTheMiddleOfANetwork(t *testing.T) {
	checkGradients(t, func(g *graph) *G.Node {
		hidden := G.Must(G.Tanh(G.Must(G.Mul(g.random(-1, 1, 5, 3), g.learn(g.random(-1, 1, 3, 4))))))
		x := g.layer(identity(4, 0.4), layer.Nodes{C: hidden}, precise).X()
		// Add works in place on x, and hidden has a branch that goes around the layer.
		skip := G.Must(G.Add(x, hidden))
		return G.Must(G.Mean(G.Must(G.Square(G.Must(G.Mul(skip, g.learn(g.random(-2, 2, 4, 2))))))))
	})
}

func TestTwiceInOneGraph(t *testing.T) {
	checkGradients(t, func(g *graph) *G.Node {
		// The first two have the same inputs, and must not be merged.
		nodes := layer.Nodes{C: g.learn(g.random(-1, 1, 3, 4)), QDiagonal: g.learn(g.random(1, 2, 4))}
		narrow, wide := g.layer(identity(4, 0.2), nodes, precise), g.layer(identity(4, 0.6), nodes, precise)
		nodes.C = wide.X()
		return g.weigh(narrow.X(), g.layer(identity(4, 0.3), nodes, smoothed(1e-2)).X())
	})
}

func TestOneNodeAsTwoBlocks(t *testing.T) {
	checkGradients(t, func(g *graph) *G.Node {
		both := g.learn(g.random(0.5, 2, 2, 3))
		qp := g.layer(nil, layer.Nodes{QDiagonal: both, C: g.random(-4, 0, 2, 3), U: both}, precise)
		return g.weigh(qp.X(), qp.Objective())
	})
}

func TestUnrolledLoop(t *testing.T) {
	checkGradients(t, func(g *graph) *G.Node {
		weights, state := g.learn(g.random(20, 40, 2)), g.learn(g.random(-2, 2, 3, 2))
		for range 100 {
			control := g.layer(identity(2, 0.03), layer.Nodes{QDiagonal: weights, C: state}, precise).X()
			state = G.Must(G.Add(state, control))
		}
		return g.weigh(state)
	})
}
