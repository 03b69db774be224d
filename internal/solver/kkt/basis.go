package kkt

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// mostGrowth bounds the squared entries of an equilibrated tableau, summed. A
// product with B⁻¹ then loses no more than three digits, and E seldom matters.
const mostGrowth = 1e6

// basis splits the columns of A into [B N], with B square and well-conditioned.
// The columns of Z = [−B⁻¹N; I] then span the null space of A.
type basis struct {
	order, place []int32      // the variables of B, then of N; and where each is in that list
	inverse      dense.Matrix // B⁻¹
	slope        dense.Matrix // −B⁻¹N
	// growth bounds ‖B⁻¹‖² from above, for the equilibrated A.
	growth float64

	tableau dense.Matrix
	column  []float64
}

// find reports whether a has such a basis, judged with the given scales of its columns and rows.
func (b *basis) find(a dense.Matrix, columnScale, rowScale []float64) bool {
	m, n := a.Rows, a.Cols
	b.tableau.Resize(m+1, n+m)
	b.order, b.place = resize(b.order, n), resize(b.place, n)
	for j := range b.order {
		b.order[j] = int32(j)
	}
	for i := range m {
		row, scale := b.tableau.Row(i), dense.Splat(rowScale[i])
		dense.ScaleProduct(row[:n], &scale, a.Row(i), columnScale)
		clear(row[n:])
		row[n+i] = 1
	}
	// Gauss and Jordan's elimination turns [A I] into B⁻¹[A I].
	for i := range m {
		row, best := b.tableau.Row(i), i
		for k := i + 1; k < n; k++ {
			if math.Abs(row[b.order[k]]) > math.Abs(row[b.order[best]]) {
				best = k
			}
		}
		b.order[i], b.order[best] = b.order[best], b.order[i]
		if pivot := row[b.order[i]]; pivot*pivot*mostGrowth < 1 {
			return false
		}
		b.eliminate(i, int(b.order[i]))
	}
	b.unscale(columnScale, rowScale)
	return b.growth <= mostGrowth
}

// eliminate makes column j of the tableau the unit vector of row i. The last row is scratch.
func (b *basis) eliminate(i, j int) {
	t, m := &b.tableau, b.tableau.Rows-1
	inverse := dense.Splat(1 / t.Row(i)[j])
	dense.Scale(t.Row(m), &inverse, t.Row(i))
	b.column = resize(b.column, m)
	for k := range b.column {
		b.column[k] = t.Data[k*t.Stride+j]
	}
	dense.MulAddTo(t.View(0, 0, m, t.Cols), -1, dense.Matrix{Rows: m, Cols: 1, Stride: 1, Data: b.column}, t.View(m, 0, 1, t.Cols))
	copy(t.Row(i), t.Row(m))
}

// unscale reads the finished tableau into the caller's units.
func (b *basis) unscale(columnScale, rowScale []float64) {
	m, n := len(rowScale), len(columnScale)
	b.inverse.Resize(m, m)
	b.slope.Resize(m, n-m)
	b.growth = 0
	for i := range m {
		row, slope, scale := b.tableau.Row(i), b.slope.Row(i), dense.Splat(columnScale[b.order[i]])
		b.growth += dense.Dot(row, row).Total()
		dense.ScaleProduct(b.inverse.Row(i), &scale, row[n:], rowScale)
		for k, j := range b.order[m:] {
			slope[k] = -scale[0] * row[j] / columnScale[j]
		}
	}
	for k, j := range b.order {
		b.place[j] = int32(k)
	}
}
