package train

import (
	"fmt"
	"math"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// The constants recommended by Kingma and Ba.
const (
	meanDecay   = 0.9
	squareDecay = 0.999
	epsilon     = 1e-8
)

// adam is the Adam optimiser for float64 tensors. Gorgonia's hides its state, which a checkpoint needs.
type adam struct {
	steps int
	// mean and square are the moving averages of each parameter's gradient and of its square.
	mean, square []Array
}

func newAdam(parameters gorgonia.Nodes) (a adam) {
	for _, p := range parameters {
		a.mean, a.square = append(a.mean, Zeros(p.Shape()...)), append(a.square, Zeros(p.Shape()...))
	}
	return a
}

// step moves the parameters against their gradients, and zeroes the gradients,
// which Gorgonia would otherwise add up from run to run. After an error nothing has changed.
func (a *adam) step(parameters gorgonia.Nodes, rate float64) error {
	grads := make([][]float64, len(parameters))
	for k, p := range parameters {
		var err error
		if grads[k], err = gradientOf(p); err != nil {
			return err
		}
	}
	a.steps++
	meanWeight := 1 - math.Pow(meanDecay, float64(a.steps))
	squareWeight := 1 - math.Pow(squareDecay, float64(a.steps))
	for k, grad := range grads {
		value, mean, square := valueOf(parameters[k]).Data, a.mean[k].Data, a.square[k].Data
		for i, g := range grad {
			mean[i] = meanDecay*mean[i] + (1-meanDecay)*g
			square[i] = squareDecay*square[i] + (1-squareDecay)*g*g
			value[i] -= rate * (mean[i] / meanWeight / (math.Sqrt(square[i]/squareWeight) + epsilon))
		}
		clear(grad)
	}
	return nil
}

// valueOf returns a view of a parameter.
func valueOf(p *gorgonia.Node) Array {
	return Array{p.Shape(), p.Value().(*tensor.Dense).Float64s()}
}

func gradientOf(p *gorgonia.Node) ([]float64, error) {
	value, err := p.Grad()
	if err != nil {
		return nil, fmt.Errorf("parameter %s: %w", p.Name(), err)
	}
	grad := value.(*tensor.Dense).Float64s()
	for i, g := range grad {
		if !(g*g <= math.MaxFloat64) {
			return nil, fmt.Errorf("%w: entry %d of the gradient in %s is %g", ErrDiverged, i, p.Name(), g)
		}
	}
	return grad, nil
}
