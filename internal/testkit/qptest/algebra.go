package qptest

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// Each visits the stored entries of a sparse matrix, and all of any other.
func Each(m mat.Matrix, visit func(i, j int, v float64)) {
	if m == nil {
		return
	}
	if sparse, ok := m.(*ipm.Sparse); ok {
		i, j, values := sparse.Entries()
		for k, v := range values {
			visit(i[k], j[k], v)
		}
		return
	}
	rows, cols := m.Dims()
	for i := range rows {
		for j := range cols {
			visit(i, j, m.At(i, j))
		}
	}
}

// Map returns a matrix stored like m, with f applied to each stored entry.
func Map(m mat.Matrix, f func(i, j int, v float64) float64) mat.Matrix {
	switch m := m.(type) {
	case nil:
		return nil
	case *ipm.Sparse:
		var values []float64
		Each(m, func(i, j int, v float64) { values = append(values, f(i, j, v)) })
		mapped, _ := m.WithValues(values) // the length is right
		return mapped
	case *mat.DiagDense:
		mapped := mat.NewDiagDense(m.Diag(), nil)
		for i := range m.Diag() {
			mapped.SetDiag(i, f(i, i, m.At(i, i)))
		}
		return mapped
	}
	var mapped mat.Dense
	mapped.Apply(f, m)
	return &mapped
}

// MapVector returns f of each entry of v, or nil for nil.
func MapVector(v []float64, f func(i int, v float64) float64) (mapped []float64) {
	for i, value := range v {
		mapped = append(mapped, f(i, value))
	}
	return mapped
}

// Mul returns Mx, or nil for a nil m.
func Mul(m mat.Matrix, x []float64) []float64 {
	if m == nil {
		return nil
	}
	rows, _ := m.Dims()
	y := make([]float64, rows)
	Each(m, func(i, j int, v float64) { y[i] += v * x[j] })
	return y
}

// MulTrans returns Mᵀy, or nil for a nil m.
func MulTrans(m mat.Matrix, y []float64) []float64 {
	if m == nil {
		return nil
	}
	return Mul(m.T(), y)
}

// Dot returns aᵀb, where an absent vector is zero.
func Dot(a, b []float64) (sum float64) {
	for i := range min(len(a), len(b)) {
		sum += a[i] * b[i]
	}
	return sum
}

// Distance returns the largest |got − want|/(1 + |want|). It is infinite if the lengths differ or there is a NaN.
func Distance(got, want []float64) (most float64) {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	for i := range want {
		most = max(most, math.Abs(got[i]-want[i])/(1+math.Abs(want[i])))
	}
	if math.IsNaN(most) {
		return math.Inf(1)
	}
	return most
}

// Flatten returns the entries of m by rows.
func Flatten(m mat.Matrix) []float64 {
	if m == nil {
		return nil
	}
	return mat.DenseCopyOf(m).RawMatrix().Data
}

// Rescale changes the units of every variable, every row and the objective by up to the given number of decades.
func (p *Planted) Rescale(r *rand.Rand, decades float64) *Planted {
	draw := func(n int) []float64 {
		return MapVector(make([]float64, n), func(int, float64) float64 { return math.Pow(10, decades*(2*r.Float64()-1)) })
	}
	column, rowA, rowG, cost := draw(len(p.C)), draw(len(p.B)), draw(len(p.H)), draw(1)[0]
	shareUnits(p.Cones, rowG)
	times := func(v, factors []float64) []float64 {
		return MapVector(v, func(i int, v float64) float64 { return v * factors[i] })
	}
	shrink := func(v []float64) []float64 {
		return MapVector(v, func(j int, v float64) float64 { return v / column[j] })
	}
	return &Planted{
		Problem: ipm.Problem{
			Q: Map(p.Q, func(i, j int, v float64) float64 { return cost * (column[i] * column[j]) * v }),
			C: MapVector(p.C, func(j int, v float64) float64 { return cost * column[j] * v }),
			A: Map(p.A, func(i, j int, v float64) float64 { return rowA[i] * column[j] * v }),
			G: Map(p.G, func(i, j int, v float64) float64 { return rowG[i] * column[j] * v }),
			B: times(p.B, rowA), H: times(p.H, rowG), HLower: times(p.HLower, rowG), L: shrink(p.L), U: shrink(p.U), Cones: p.Cones,
		},
		X: shrink(p.X), Objective: cost * p.Objective,
	}
}
