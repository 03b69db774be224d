package dense

import "math"

// Padded rounds a length up to whole cache lines.
func Padded(n int) int { return roundUp(n, Lanes) }

// Combine sets dst = keep∘b + Aᵀx, where A is the first len(x) rows of a. The length of dst is [Padded].
func Combine(dst, keep, b []float64, a *Matrix, x []float64) {
	m, n := len(x), len(dst)
	require(n%Lanes == 0 && len(keep) >= n && len(b) >= n && a.Stride >= 0 && (m == 0 || (m-1)*a.Stride+n <= len(a.Data)))
	combine(dst, keep, b, a.Data, a.Stride, x, m, n)
}

func combinePortable(dst, keep, b, a []float64, lda int, x []float64, m, n int) {
	for j := range dst {
		dst[j] = keep[j] * b[j]
	}
	addRowsPortable(dst, a, lda, x, m, n)
}

// Box is limits on the elements of a vector, and the weights of the distances beyond them.
type Box struct{ Lower, Upper, Weight []float64 }

// Worst holds, for each lane, the element that is furthest beyond its limits, or nearest to them.
type Worst struct {
	// Excess is its weighted distance: negative within the limits, and −Inf if none is finite.
	Excess Scalar
	line   Scalar
}

// Element returns the index of a lane's element.
func (w *Worst) Element(lane int) int { return int(w.line[lane])*Lanes + lane }

// Lane returns one whose excess is the greatest, but for its last bits, or any if none is positive.
func (w *Worst) Lane() int {
	// Positive numbers order as their bits do, and those compare without a branch.
	key := func(lane int) int64 { return int64(math.Float64bits(w.Excess[lane]))&^(Lanes-1) | int64(lane) }
	return int(max(max(max(key(0), key(1)), max(key(2), key(3))), max(max(key(4), key(5)), max(key(6), key(7)))) & (Lanes - 1))
}

// Price sets dst = x + step·d, and finds its worst elements. The length of dst is [Padded].
func (w *Worst) Price(dst, x []float64, step float64, d []float64, box *Box) {
	n := len(dst)
	require(n%Lanes == 0 && len(x) >= n && len(d) >= n && len(box.Lower) >= n && len(box.Upper) >= n && len(box.Weight) >= n)
	price(dst, x, d, box.Lower, box.Upper, box.Weight, step, n, &w.Excess, &w.line)
}

func pricePortable(dst, x, d, lower, upper, weight []float64, step float64, n int, excess, line *Scalar) {
	*excess, *line = Splat(math.Inf(-1)), Scalar{}
	for i := range n {
		v := x[i] + step*d[i]
		if beyond := weight[i] * larger(v-upper[i], lower[i]-v); beyond > excess[i%Lanes] {
			excess[i%Lanes], line[i%Lanes] = beyond, float64(i/Lanes)
		}
		dst[i] = v
	}
}
