package sudoku

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
)

// The paper's model.
const (
	constraints = 40  // the rank of the true rules
	curvature   = 0.1 // Q's diagonal: enough for a unique answer, too little to outweigh a clue
)

// parameters are the learned A and w. Every network made from them shares their memory.
type parameters struct{ a, w *tensor.Dense }

func newParameters(rng *rand.Rand) parameters {
	p := parameters{zeros(constraints, variables), zeros(variables)}
	for k := range p.a.Float64s() {
		p.a.Float64s()[k] = rng.Float64()
	}
	return p
}

func zeros(shape ...int) *tensor.Dense {
	return tensor.New(tensor.Of(tensor.Float64), tensor.WithShape(shape...))
}

// network is the graph from a batch of puzzles to the layer's answers.
type network struct {
	graph   *gorgonia.ExprGraph
	learned gorgonia.Nodes
	costs   *tensor.Dense
	qp      *layer.Layer
}

func newNetwork(ctx context.Context, p parameters, batch int, smoothing float64) (*network, error) {
	n := &network{graph: gorgonia.NewGraph(), costs: zeros(batch, variables)}
	a, w := n.input("A", p.a), n.input("w", p.w)
	n.learned = gorgonia.Nodes{a, w}
	b := gorgonia.Must(gorgonia.Mul(a, gorgonia.Must(gorgonia.Exp(w))))
	fixed := ipm.Problem{
		Q: mat.NewDiagDense(variables, slices.Repeat([]float64{curvature}, variables)),
		L: make([]float64, variables),
	}
	var err error
	n.qp, err = layer.New(&fixed, layer.Nodes{C: n.input("c", n.costs), A: a, B: b},
		layer.Settings{Smoothing: smoothing, AllowFailures: true, Context: ctx})
	return n, err
}

func (n *network) input(name string, value *tensor.Dense) *gorgonia.Node {
	return gorgonia.NodeFromAny(n.graph, value, gorgonia.WithName(name))
}

func (n *network) setPuzzle(sample int, puzzle Board) {
	puzzle.encode(n.costs.Float64s()[sample*variables:], -1)
}

func run(machine gorgonia.VM) error {
	machine.Reset()
	return layer.Cause(machine.RunAll())
}

// solve returns the model's answer to the puzzle of each example, or a blank board where the solver fails.
func (p parameters) solve(ctx context.Context, examples []Example, batch int, smoothing float64) ([]Board, error) {
	n, err := newNetwork(ctx, p, batch, smoothing)
	if err != nil {
		return nil, err
	}
	machine := gorgonia.NewTapeMachine(n.graph)
	defer machine.Close()
	var answers []Board
	for part := range slices.Chunk(examples, batch) {
		for sample := range batch {
			n.setPuzzle(sample, part[sample%len(part)].Puzzle)
		}
		if err := run(machine); err != nil {
			return nil, err
		}
		for _, solution := range n.qp.Solutions()[:len(part)] {
			var answer Board
			if solution.Status == ipm.Optimal {
				answer = decode(solution.X)
			}
			answers = append(answers, answer)
		}
	}
	return answers, nil
}

// hopeless is a run of failed solves that is no accident. Without gradients the model cannot come back.
const hopeless = 100

// learner is a network with its loss, the mean squared error of the one-hot answers.
type learner struct {
	*network
	examples []Example
	targets  *tensor.Dense
	loss     gorgonia.Value
	machine  gorgonia.VM
	adam     train.Adam
	failures int // samples that were not optimal, and taught nothing
	inARow   int // failures since the last optimal sample
}

func newLearner(n *network, examples []Example, rate float64) (*learner, error) {
	l := &learner{network: n, examples: examples, targets: zeros(n.costs.Shape()...), adam: train.Adam{Rate: rate}}
	miss := gorgonia.Must(gorgonia.Sub(n.qp.X(), n.input("solution", l.targets)))
	loss := gorgonia.Must(gorgonia.Mean(gorgonia.Must(gorgonia.Square(miss))))
	gorgonia.Read(loss, &l.loss)
	if _, err := gorgonia.Grad(loss, n.learned...); err != nil {
		return nil, err
	}
	l.machine = gorgonia.NewTapeMachine(n.graph, gorgonia.BindDualValues(n.learned...))
	return l, nil
}

func (l *learner) step(batch []int) (loss float64, err error) {
	for sample, k := range batch {
		l.setPuzzle(sample, l.examples[k].Puzzle)
		l.examples[k].Solution.encode(l.targets.Float64s()[sample*variables:], 1)
	}
	if err := run(l.machine); err != nil {
		return 0, err
	}
	for _, solution := range l.qp.Solutions() {
		if solution.Status == ipm.Optimal {
			l.inARow = 0
		} else {
			l.failures++
			l.inARow++
		}
	}
	if l.inARow >= hopeless {
		return 0, fmt.Errorf("training has diverged: the last %d solves failed; lower the rate or the smoothing", l.inARow)
	}
	return l.loss.Data().(float64), l.adam.Step(l.learned)
}
