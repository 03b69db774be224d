package eigen

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// Sketch is like [Solver.Reduce] but leaves a alone, and takes only so many of Lanczos's
// steps. The least and greatest eigenvalues that it finds lie between a's, and usually close to them.
func (e *Solver) Sketch(a dense.Matrix, steps int) (finite bool) {
	const exhausted = 1e-8 // the share of a product that is left once the steps span an invariant space
	e.diagonal, e.beside, e.scale = e.diagonal[:0], append(e.beside[:0], 0), 1
	e.left.Resize(2, a.Rows)
	v, next := e.left.Row(0), e.left.Row(1)
	for i := range v { // any start will do that has no pattern
		v[i], next[i] = float64(int16(i*i*7919+i*12347+20011)), 0
	}
	for length := math.Sqrt(dense.Dot(v, v).Total()); ; v, next = next, v {
		unit, back := dense.Splat(1/length), dense.Splat(-e.beside[len(e.diagonal)])
		dense.Scale(v, &unit, v)
		dense.Scale(next, &back, next)
		dense.MulVec(next, a, v, 1)
		along := dense.Splat(-dense.Dot(next, v).Total())
		dense.AddScaled(next, next, &along, v)
		length = math.Sqrt(dense.Dot(next, next).Total())
		e.diagonal, e.beside = append(e.diagonal, -along[0]), append(e.beside, length)
		if len(e.diagonal) == steps || !(length > exhausted*(math.Abs(along[0])-back[0])) {
			return length < math.Inf(1)
		}
	}
}

// Least returns a lower bound on the eigenvalues, which misses the least, λ, by at most tolerance·(1 + |λ|).
func (e *Solver) Least(tolerance float64) float64 { return e.least(1, tolerance) }

// Greatest is its mirror image.
func (e *Solver) Greatest(tolerance float64) float64 { return -e.least(-1, tolerance) }

// least bisects for that of the tridiagonal matrix times a sign.
func (e *Solver) least(sign, tolerance float64) float64 {
	low, high := math.Inf(1), math.Inf(1)
	for i, d := range e.diagonal {
		low, high = min(low, sign*d-math.Abs(e.beside[i])-math.Abs(e.beside[i+1])), min(high, sign*d)
	}
	for high-low > max(tolerance*(1/e.scale+min(math.Abs(low), math.Abs(high))), rounding*math.Abs(low)) {
		if middle := (low + high) / 2; e.exceeds(sign, middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return e.scale * low
}

// exceeds reports whether all its eigenvalues are above a shift: then so are its pivots.
func (e *Solver) exceeds(sign, shift float64) bool {
	pivot := 1.0
	for i, d := range e.diagonal {
		if pivot = sign*d - shift - e.beside[i]*e.beside[i]/pivot; pivot <= 0 {
			return false
		}
	}
	return true
}
