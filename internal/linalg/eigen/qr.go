package eigen

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	rounding = 0x1p-52
	// sweepsPerValue is far beyond the two or three that Wilkinson's shift needs.
	sweepsPerValue = 30
)

// diagonalise runs the QR iteration on the tridiagonal matrix, and turns the rows of vectors with it.
func (e *Solver) diagonalise(vectors dense.Matrix) (converged bool) {
	d, b, size := e.diagonal, e.beside, 0.0
	for i := range d {
		size = max(size, math.Abs(d[i])+math.Abs(b[i]))
	}
	// The reduction has already erred by a rounding of the whole matrix.
	small := max(rounding*size, negligible)
	e.turns = dense.Resize(e.turns, 2*len(d))
	for last, sweeps := len(d)-1, 0; last > 0; {
		first := last
		for first > 0 && math.Abs(b[first]) > small {
			first--
		}
		if b[first] = 0; first == last {
			last--
			continue
		}
		if sweeps++; sweeps > sweepsPerValue*len(d) {
			return false
		}
		turns := e.turns[:2*(last-first)]
		sweep(d[first:last+1], b[first+1:last+1], turns)
		dense.Rotate(vectors.View(first, 0, last-first+1, vectors.Cols), turns)
	}
	return true
}

// sweep takes one implicit QR step on the matrix with the diagonal d and b
// beside it, chasing the bulge down. It records each rotation in turns.
func sweep(d, b, turns []float64) {
	last := len(b)
	half, corner := (d[last-1]-d[last])/2, b[last-1]*b[last-1]
	shift := d[last] - corner/(half+math.Copysign(math.Sqrt(half*half+corner), half))
	x, bulge := d[0]-shift, b[0]
	for k := range b {
		length := math.Sqrt(x*x + bulge*bulge)
		c, s := 1.0, 0.0
		if length > negligible*math.Sqrt(negligible) {
			c, s = x/length, bulge/length
		}
		turns[2*k], turns[2*k+1] = c, s
		if k > 0 {
			b[k-1] = length
		}
		mixed := s*(d[k+1]-d[k]) + 2*c*b[k]
		d[k], d[k+1] = d[k]+s*mixed, d[k+1]-s*mixed
		x = c*mixed - b[k]
		if b[k] = x; k+1 < last {
			bulge, b[k+1] = s*b[k+1], c*b[k+1]
		}
	}
}
