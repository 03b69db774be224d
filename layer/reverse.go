package layer

import (
	"gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

// The backward pass has three stages on either machine. Each output that the loss
// uses seeds the layer with its gradient; the batch is differentiated once; each
// input takes its part. On the tape machine every stage is a node. The seeds are
// tokens, which Gorgonia adds up as the gradient of the solve, so the node that
// takes their sum runs after them all.

// seed keeps the loss's gradient in an output.
func (l *Layer) seed(kind outputKind, grad gorgonia.Value) error {
	o := &l.outputs[kind]
	if o.upstream == nil {
		o.upstream = make([]float64, len(l.upstream)*o.width)
	}
	o.seeded = true
	return load("gradient in "+kind.String(), o.upstream, grad, o.shape)
}

// seedOf returns a sample's part of the seed, or nil if the loss does not use the output.
func (l *Layer) seedOf(kind outputKind, sample int) []float64 {
	o := &l.outputs[kind]
	if !o.seeded {
		return nil
	}
	return o.upstream[sample*o.width : (sample+1)*o.width]
}

// reverse computes the gradient in the wanted blocks from the seeds.
func (l *Layer) reverse(want batch.Blocks) (err error) {
	if l.solutions == nil {
		return errNotSolved
	}
	clear(l.upstream)
	for sample := range l.upstream {
		// A failed sample's outputs mean nothing, and may have made its part of the loss infinite.
		if l.solutions[sample].Status != ipm.Optimal {
			continue
		}
		l.upstream[sample] = diff.Outputs{
			X: l.seedOf(outputX, sample), Y: l.seedOf(outputY, sample), Z: l.seedOf(outputZ, sample),
			ZL: l.seedOf(outputZL, sample), ZU: l.seedOf(outputZU, sample),
		}
		if objective := l.seedOf(outputObjective, sample); objective != nil {
			l.upstream[sample].Objective = objective[0]
		}
	}
	l.gradient, err = l.solver.Reverse(l.context(), l.upstream, want)
	return err
}

func (l *Layer) gradientRows(b *block) rows {
	return rows{max(b.samples, 1), func(sample int) []float64 { return b.gradientIn(l.gradient, sample) }}
}

func gradientName(b *block) string { return "gradient in " + b.kind.String() }

// reverseInto is the last two stages on the Lisp machine, which wants every input's gradient.
func (l *Layer) reverseInto(inputs gorgonia.Nodes, _ gorgonia.Value) error {
	var want batch.Blocks
	for _, b := range l.inputs {
		want |= b.kind.flag()
	}
	if err := l.reverse(want); err != nil {
		return err
	}
	for k, input := range inputs {
		b := &l.inputs[k]
		if err := addToGradient(gradientName(b), input, l.gradientRows(b)); err != nil {
			return err
		}
	}
	return nil
}

// addSeed adds the node of the first stage.
func (l *Layer) addSeed(kind outputKind, grad *gorgonia.Node) (gorgonia.Nodes, error) {
	if l.solved.Deriv() != nil {
		return nil, errSecondGrad
	}
	// The gradient of a linear loss does not depend on the solve, which must still come first.
	seed, err := l.apply(&op{name: "seed " + kind.String(), do: func(values []gorgonia.Value) (gorgonia.Value, error) {
		return token(l.dtype), l.seed(kind, values[1])
	}}, l.solved, grad)
	return gorgonia.Nodes{seed}, err
}

// addReverse adds the nodes of the last two stages.
func (l *Layer) addReverse(_ gorgonia.Nodes, seeds *gorgonia.Node) (gorgonia.Nodes, error) {
	reversed, err := l.apply(&op{name: "reverse", do: func([]gorgonia.Value) (gorgonia.Value, error) {
		return token(l.dtype), l.reverse(l.wanted())
	}}, seeds)
	if err != nil {
		return nil, err
	}
	grads := make(gorgonia.Nodes, len(l.inputs))
	for k := range l.inputs {
		b := &l.inputs[k]
		name := gradientName(b)
		grads[k], err = l.apply(&op{name: name, shape: b.shape, do: func([]gorgonia.Value) (gorgonia.Value, error) {
			if l.wanted()&b.kind.flag() == 0 {
				return token(l.dtype), nil // Gorgonia runs this node although nothing reads it
			}
			return newValue(name, l.dtype, b.shape, l.gradientRows(b))
		}}, reversed)
		if err != nil {
			return nil, err
		}
	}
	return grads, nil
}

// wanted returns the blocks that depend on an argument of gorgonia.Grad. An op is
// not told which they are, but once Grad has returned only they have a derivative.
func (l *Layer) wanted() batch.Blocks {
	var want batch.Blocks
	for k := range l.inputs {
		if b := &l.inputs[k]; b.node.Deriv() != nil {
			want |= b.kind.flag()
		}
	}
	return want
}
