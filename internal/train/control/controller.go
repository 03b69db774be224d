package control

import (
	"gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/layer"
)

// controller is a QP whose solution begins with the action.
type controller interface {
	// build adds what is the same for all states to the graph.
	build(g *gorgonia.ExprGraph, settings layer.Settings) (decide decider, learned *gorgonia.Node, err error)
}

// decider adds the QP of a batch of states to their graph.
type decider func(states *gorgonia.Node) (*layer.Layer, error)

// actor returns the actions in a batch of states.
type actor func(states train.Array) (actions train.Array, err error)

// runner applies a controller to batches of one size.
type runner struct {
	states, actions train.Array
	qp              *layer.Layer
	machine         gorgonia.VM
}

func newRunner(c controller, plant *Plant, batch int, settings layer.Settings) (*runner, error) {
	g := gorgonia.NewGraph()
	decide, _, err := c.build(g, settings)
	if err != nil {
		return nil, err
	}
	r := &runner{states: train.Zeros(batch, plant.states()), actions: train.Zeros(batch, plant.inputs())}
	if r.qp, err = decide(r.states.Node(g, "x")); err != nil {
		return nil, err
	}
	r.machine = gorgonia.NewTapeMachine(g)
	return r, nil
}

// act is an [actor]. Its next call overwrites the actions.
func (r *runner) act(states train.Array) (train.Array, error) {
	copy(r.states.Data, states.Data)
	if err := train.Evaluate(r.machine); err != nil {
		return train.Array{}, err
	}
	for sample, solution := range r.qp.Solutions() {
		copy(r.actions.Row(sample), solution.X)
	}
	return r.actions, nil
}

// actOnce returns the controller's actions in the given states.
func actOnce(c controller, plant *Plant, states train.Array, settings layer.Settings) (train.Array, error) {
	r, err := newRunner(c, plant, states.Shape[0], settings)
	if err != nil {
		return train.Array{}, err
	}
	defer r.machine.Close()
	return r.act(states)
}

// mul and add cannot fail, as the shapes follow from a checked plant.
func mul(a, b *gorgonia.Node) *gorgonia.Node { return gorgonia.Must(gorgonia.Mul(a, b)) }
func add(a, b *gorgonia.Node) *gorgonia.Node { return gorgonia.Must(gorgonia.Add(a, b)) }

func sumOfSquares(a *gorgonia.Node) *gorgonia.Node {
	return gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.Square(a))))
}
