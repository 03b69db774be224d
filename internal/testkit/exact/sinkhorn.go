package exact

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	mostSweeps = 100_000
	// settled is a change in one sweep that leaves an error below 1e-8 at any rate that mostSweeps allows.
	settled = 1e-12
)

// Sinkhorn minimises cᵀx + temperature·Σx·log x over the plans x, stored by
// rows, with the given row and column sums. Masses may be zero. It iterates on
// the logarithms of the scalings, and gives the gradient in c only.
func Sinkhorn(c, supply, demand []float64, temperature float64, upstream []float64) (*Answer, error) {
	m, n, least := len(supply), len(demand), floats.Min(c)
	logKernel := make([]float64, len(c))
	for k, cost := range c {
		logKernel[k] = (least - cost) / temperature
	}
	rows := &margin{mass: supply, stride: n, step: 1, potential: make([]float64, m), adjoint: make([]float64, m)}
	cols := &margin{mass: demand, stride: 1, step: n, potential: make([]float64, n), adjoint: make([]float64, n)}
	if !settle(func() float64 { return max(rows.balance(cols, logKernel), cols.balance(rows, logKernel)) }) ||
		!settle(func() float64 { return max(rows.fit(cols, upstream), cols.fit(rows, upstream)) }) {
		return nil, ErrNoAnswer
	}
	a := smooth(len(c))
	for k := range c {
		i, j := k/n, k%n
		a.X[k] = supply[i] * rows.share[k]
		a.C[k] = a.X[k] * (rows.adjoint[i] + cols.adjoint[j] - upstream[k]) / temperature
	}
	return a, nil
}

func settle(sweep func() (change float64)) bool {
	for range mostSweeps {
		if sweep() <= settled {
			return true
		}
	}
	return false
}

// margin is the rows or the columns of a plan. Entry k of its line i is at i·stride + k·step.
type margin struct {
	mass               []float64
	stride, step       int
	potential, adjoint []float64
	// share is the plan with each line divided by its mass, which is defined for a zero mass too.
	share []float64
}

// balance gives each line its mass, and returns the largest change in a potential.
func (m *margin) balance(other *margin, logKernel []float64) (change float64) {
	if m.share == nil {
		m.share, change = make([]float64, len(logKernel)), math.Inf(1)
	}
	line := make([]float64, len(other.mass))
	for i, mass := range m.mass {
		for k := range line {
			line[k] = logKernel[i*m.stride+k*m.step] + other.potential[k]
		}
		top := floats.Max(line)
		for k, v := range line {
			line[k] = math.Exp(v - top)
		}
		total := floats.Sum(line)
		for k, v := range line {
			m.share[i*m.stride+k*m.step] = v / total
		}
		potential := math.Log(mass) - top - math.Log(total)
		if mass > 0 {
			change = max(change, math.Abs(potential-m.potential[i]))
		}
		m.potential[i] = potential
	}
	return change
}

// fit is the adjoint of balance: it makes the gradient sum to zero along each line.
func (m *margin) fit(other *margin, upstream []float64) (change float64) {
	for i := range m.mass {
		var mean float64
		for k, adjoint := range other.adjoint {
			at := i*m.stride + k*m.step
			mean += m.share[at] * (upstream[at] - adjoint)
		}
		change, m.adjoint[i] = max(change, math.Abs(mean-m.adjoint[i])), mean
	}
	return change
}
