package dense

import "gonum.org/v1/gonum/floats"

// Transpose sets dst = Aᵀ.
func Transpose(dst, a Matrix) {
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			dst.Data[j*dst.Stride+i] = v
		}
	}
}

// MulAddTo adds alpha A B to C.
func MulAddTo(c Matrix, alpha float64, a, b Matrix) {
	for i := range a.Rows {
		for p, v := range a.Row(i) {
			floats.AddScaled(c.Row(i), alpha*v, b.Row(p))
		}
	}
}

// MulTransAddTo adds alpha Aᵀ B to C.
func MulTransAddTo(c Matrix, alpha float64, a, b Matrix) {
	for p := range a.Rows {
		for i, v := range a.Row(p) {
			floats.AddScaled(c.Row(i), alpha*v, b.Row(p))
		}
	}
}

// Gram adds Aᵀ diag(d) A to the upper triangle of C. A nil d is the identity.
// It may write anything to the strictly lower triangle.
func Gram(c, a Matrix, d []float64) {
	for p := range a.Rows {
		row := a.Row(p)
		for i, v := range row {
			if d != nil {
				v *= d[p]
			}
			floats.AddScaled(c.Row(i)[i:], v, row[i:])
		}
	}
}

// MulVec adds A x to y, both of the given width.
func MulVec(y []float64, a Matrix, x []float64, width int) {
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			for l := range width {
				y[i*width+l] += v * x[j*width+l]
			}
		}
	}
}

// MulTransVec adds Aᵀ x to y, both of the given width.
func MulTransVec(y []float64, a Matrix, x []float64, width int) {
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			for l := range width {
				y[j*width+l] += v * x[i*width+l]
			}
		}
	}
}
