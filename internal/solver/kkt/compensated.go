package kkt

import "math"

// Sum is a sum that keeps its rounding errors, and so has about twice the digits of a float64.
type Sum struct{ value, lost float64 }

// Add adds a number, by Knuth's two-sum.
func (s *Sum) Add(term float64) {
	sum := s.value + term
	taken := sum - s.value
	s.value, s.lost = sum, s.lost+((s.value-(sum-taken))+(term-taken))
}

// AddProduct adds a·b.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b) // the conversion forbids fusing it into the sum
	s.Add(product)
	s.lost += math.FMA(a, b, -product)
}

// Float returns the sum, rounded once.
func (s Sum) Float() float64 { return s.value + s.lost }

// AddProducts adds Qx + Cᵀy to the first N sums and Cx to the other M, for one
// lane of x and y. It leaves out an operator.
func (m *Matrices) AddProducts(sums []Sum, x, y []float64, lane int) {
	at := func(v []float64, i int) float64 { return v[i*m.Width+lane] }
	for j := range m.N {
		sums[j].AddProduct(at(m.diagonal, j), at(x, j))
	}
	m.q.eachInLane(lane, func(i, j int, q float64) { sums[i].AddProduct(q, at(x, j)) })
	m.c.eachInLane(lane, func(i, j int, c float64) {
		sums[j].AddProduct(c, at(y, i))
		sums[m.N+i].AddProduct(c, at(x, j))
	})
}

// eachInLane is like each, for a matrix whose values may be interleaved.
func (o *operand) eachInLane(lane int, visit func(i, j int, v float64)) {
	a := &o.byRow
	if o.isFull || len(a.values) == len(a.Index) {
		o.each(visit)
		return
	}
	width := len(a.values) / len(a.Index)
	for i := range o.rows {
		for k := int(a.Start[i]); k < int(a.Start[i+1]); k++ {
			visit(i, int(a.Index[k]), a.values[k*width+lane])
		}
	}
}
