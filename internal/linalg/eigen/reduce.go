package eigen

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// negligible is the length of a row, in a matrix of size 1, whose square is still far from underflow.
const negligible = 1e-100

// Reduce brings a to tridiagonal form, for [Solver.Least] and [Solver.Greatest]. It works from the last
// row up, so that what is left stays aligned. Each row of a is left holding the vector of the reflection that cleared it.
func (e *Solver) Reduce(a dense.Matrix) (finite bool) {
	n := a.Rows
	if !e.normalise(a) {
		return false
	}
	e.diagonal, e.beside, e.weights = dense.Resize(e.diagonal, n), dense.Resize(e.beside, n+1), dense.Resize(e.weights, n)
	e.left.Resize(2, n)
	e.right.Resize(2, n)
	e.beside[0], e.beside[n] = 0, 0
	for k := n - 1; k > 0; k-- {
		v := a.Row(k)[:k]
		e.diagonal[k], e.beside[k], e.weights[k] = a.Row(k)[k], v[k-1], 0
		rest := dense.Dot(v[:k-1], v[:k-1]).Total()
		if rest < negligible*negligible {
			continue
		}
		length := math.Copysign(math.Sqrt(rest+v[k-1]*v[k-1]), v[k-1])
		v[k-1] += length
		e.beside[k], e.weights[k] = -length, 1/(length*v[k-1])
		e.reflect(a.View(0, 0, k, k), v, e.weights[k])
	}
	e.diagonal[0] = a.Data[0]
	return true
}

// normalise scales a by a power of two, so that no square overflows or underflows.
func (e *Solver) normalise(a dense.Matrix) (finite bool) {
	const safe = 1e30 // sizes within this factor of 1 need no scaling
	size := 0.0
	for i := range a.Rows {
		parts := dense.MaxAbs(a.Row(i)[:i+1])
		if size = max(size, slices.Max(parts[:])); !dense.AllFinite(a.Row(i)) {
			return false
		}
	}
	if e.scale = 1; size < safe && size > 1/safe || size < 0x1p-1022 {
		return true
	}
	e.scale = math.Ldexp(1, math.Ilogb(size))
	factor := dense.Splat(1 / e.scale)
	for i := range a.Rows {
		dense.Scale(a.Row(i), &factor, a.Row(i))
	}
	return true
}

// reflect sets A = HAH for H = I − weight·vvᵀ, which is A − vwᵀ − wvᵀ for the w below.
func (e *Solver) reflect(a dense.Matrix, v []float64, weight float64) {
	k := a.Rows
	left, right := e.left.View(0, 0, 2, k), e.right.View(0, 0, 2, k)
	w := left.Row(1)
	clear(w)
	dense.MulVec(w, a, v, 1)
	along := dense.Splat(-weight / 2 * dense.Dot(w, v).Total())
	dense.AddScaled(w, w, &along, v)
	copy(left.Row(0), v)
	copy(right.Row(0), w)
	copy(right.Row(1), v)
	dense.MulTransAddTo(a, -weight, left, right)
}

// accumulate sets q, padding included, to the product of the reflections that Reduce left in a.
func (e *Solver) accumulate(q, a dense.Matrix) {
	clear(q.Data)
	for k := range q.Rows {
		if q.Row(k)[k] = 1; k == 0 || e.weights[k] == 0 {
			continue
		}
		corner, image := q.View(0, 0, k, k), e.left.View(0, 0, 1, k)
		clear(image.Row(0))
		dense.MulVec(image.Row(0), corner, a.Row(k), 1)
		dense.MulTransAddTo(corner, -e.weights[k], image, a.View(k, 0, 1, k))
	}
}
