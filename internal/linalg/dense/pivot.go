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

// Excess is the weighted distance of an element beyond its limits, to seven
// digits, with the element's index in its last bits. It is zero for none, and subnormal on a limit.
type Excess float64

// Element returns that index.
func (e Excess) Element() int { return int(math.Float64bits(float64(e)) & indexMask) }

// Worst holds the greatest excess in each lane, and of all.
type Worst struct {
	inLane Scalar
	most   float64
}

// InLane returns the greatest excess in a lane.
func (w *Worst) InLane(lane int) Excess { return Excess(w.inLane[lane]) }

// Price sets dst = x + step·d, and returns its greatest excess. The length of dst is [Padded].
func (w *Worst) Price(dst, x []float64, step float64, d []float64, box *Box) Excess {
	n := len(dst)
	require(n%Lanes == 0 && n <= indexMask && min(len(x), len(d), len(box.Lower), len(box.Upper), len(box.Weight)) >= n)
	price(dst, x, d, box.Lower, box.Upper, box.Weight, step, n, &w.inLane, &w.most)
	return Excess(w.most)
}

func pricePortable(dst, x, d, lower, upper, weight []float64, step float64, n int, worst *Scalar, most *float64) {
	*worst, *most = Scalar{}, 0
	for i := range n {
		v := x[i] + step*d[i]
		beyond := weight[i] * larger(v-upper[i], lower[i]-v)
		excess := math.Float64frombits(math.Float64bits(beyond)&^indexMask | uint64(i))
		dst[i], worst[i%Lanes], *most = v, larger(excess, worst[i%Lanes]), larger(excess, *most)
	}
}
