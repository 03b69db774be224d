package train

import (
	"fmt"
	"math"

	"gorgonia.org/gorgonia"
)

// The constants recommended by Kingma and Ba.
const (
	meanDecay   = 0.9
	squareDecay = 0.999
	epsilon     = 1e-8
)

// Adam is the Adam optimiser for float64 tensors. Unlike Gorgonia's it shows its
// state: a copy of the fields continues a run exactly.
type Adam struct {
	Rate float64

	Steps int
	// Mean and Square are the moving averages of each parameter's gradient and of its square.
	Mean, Square [][]float64
}

// Step moves the parameters against their gradients, and zeroes the gradients,
// which Gorgonia would otherwise add up from run to run. After an error nothing has changed.
func (a *Adam) Step(parameters gorgonia.Nodes) error {
	values, grads := make([][]float64, len(parameters)), make([][]float64, len(parameters))
	for k, p := range parameters {
		var err error
		if values[k], grads[k], err = valueAndGradient(p); err != nil {
			return fmt.Errorf("parameter %s: %w", p.Name(), err)
		}
	}
	if a.Steps == 0 {
		a.Mean, a.Square = zerosLike(values), zerosLike(values)
	}
	a.Steps++
	meanWeight := 1 - math.Pow(meanDecay, float64(a.Steps))
	squareWeight := 1 - math.Pow(squareDecay, float64(a.Steps))
	for k, grad := range grads {
		mean, square := a.Mean[k], a.Square[k]
		for i, g := range grad {
			mean[i] = meanDecay*mean[i] + (1-meanDecay)*g
			square[i] = squareDecay*square[i] + (1-squareDecay)*g*g
			values[k][i] -= a.Rate * mean[i] / meanWeight / (math.Sqrt(square[i]/squareWeight) + epsilon)
		}
		clear(grad)
	}
	return nil
}

func valueAndGradient(p *gorgonia.Node) (value, grad []float64, err error) {
	g, err := p.Grad()
	if err != nil {
		return nil, nil, err
	}
	value, isFloat64 := p.Value().Data().([]float64)
	if !isFloat64 {
		return nil, nil, fmt.Errorf("is %v, expected a float64 tensor", p.Type())
	}
	grad = g.Data().([]float64)
	for i, g := range grad {
		if !(g*g <= math.MaxFloat64) {
			return nil, nil, fmt.Errorf("entry %d of the gradient is %g: training has diverged", i, g)
		}
	}
	return value, grad, nil
}

func zerosLike(values [][]float64) [][]float64 {
	zeros := make([][]float64, len(values))
	for k, v := range values {
		zeros[k] = make([]float64, len(v))
	}
	return zeros
}
