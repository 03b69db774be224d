package exact

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Softmax minimises cᵀx + temperature·Σxⱼ·log xⱼ subject to Σx = b = 1.
func Softmax(c []float64, temperature float64, upstream []float64) *Answer {
	a, least := smooth(len(c)), floats.Min(c)
	for j, cost := range c {
		a.X[j] = math.Exp((least - cost) / temperature)
	}
	floats.Scale(1/floats.Sum(a.X), a.X)
	mean := floats.Dot(a.X, upstream)
	for j, x := range a.X {
		a.C[j] = x * (mean - upstream[j]) / temperature
	}
	a.B = []float64{mean}
	return a
}
