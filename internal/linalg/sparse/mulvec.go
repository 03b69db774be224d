package sparse

import "github.com/optlayer/optlayer/internal/linalg/dense"

// The kernels do not check their indices, so these mistakes of a caller panic.
const (
	badWidth  = "sparse: width is neither 1 nor 8"
	badLength = "sparse: a slice does not match the pattern"
)

// MulVec adds Ax to y, where A has pattern p and the given values, and x and y
// have width 1 or 8. At width 8 the values are either shared by the lanes or
// interleaved. The pattern is trusted to be valid, and y must not overlap x.
func MulVec(y []float64, p *Pattern, values, x []float64, width int) {
	if width != 1 && width != dense.Lanes {
		panic(badWidth)
	}
	if len(p.Index) == 0 {
		return
	}
	if len(y) < p.Rows*width || len(x) < p.Cols*width || len(values) != len(p.Index) && len(values) != len(p.Index)*width {
		panic(badLength)
	}
	start := p.Start[:p.Rows+1]
	switch {
	case width == 1:
		kernels.mulVec(y, start, p.Index, values, x)
	case len(values) == len(p.Index):
		kernels.shared.mulVec(y, start, p.Index, values, x)
	default:
		kernels.interleaved.mulVec(y, start, p.Index, values, x)
	}
}

func mulVecGo(y []float64, start, index []int32, values, x []float64) {
	for i, end := range start[1:] {
		row, sum := values[start[i]:end], 0.0
		for k, j := range index[start[i]:end] {
			sum += row[k] * x[j]
		}
		y[i] += sum
	}
}
