package dense

import "math"

// Cholesky is the factorisation UᵀU of one symmetric matrix, or of eight
// interleaved ones. The solves only read it.
type Cholesky struct {
	n, width int
	u        []float64
}

func (f *Cholesky) at(i, j int) []float64 { return f.u[(i*f.n+j)*f.width:][:f.width] }

// Reset sizes f, reusing its storage. The contents are unspecified.
func (f *Cholesky) Reset(n, width int) {
	f.n, f.width, f.u = n, width, resized(f.u, n*n*width)
}

// Load sets the matrix, in every lane, to the upper triangle of a; nil Data means zero.
func (f *Cholesky) Load(a Matrix) {
	clear(f.u)
	if a.Data == nil {
		return
	}
	for i := range f.n {
		for j := i; j < f.n; j++ {
			for l := range f.width {
				f.at(i, j)[l] = a.Data[i*a.Stride+j]
			}
		}
	}
}

// AddDiagonal adds diag(d), of f's width.
func (f *Cholesky) AddDiagonal(d []float64) {
	for i := range f.n {
		Add(f.at(i, i), f.at(i, i), d[i*f.width:])
	}
}

// AddGram adds Aᵀ diag(d) A. A is shared by the lanes and d has f's width.
func (f *Cholesky) AddGram(a Matrix, d []float64) {
	if f.width == 1 {
		Gram(Matrix{f.n, f.n, f.n, f.u}, a, d)
		return
	}
	for p := range a.Rows {
		row := a.Row(p)
		for i := range row {
			for j := i; j < f.n; j++ {
				for l := range Lanes {
					f.at(i, j)[l] += row[i] * d[p*Lanes+l] * row[j]
				}
			}
		}
	}
}

// AddGramLanes adds AᵀA, where A is k×n, row-major and interleaved.
func (f *Cholesky) AddGramLanes(a []float64, k int) {
	for p := range k {
		row := a[p*f.n*Lanes:]
		for i := range f.n {
			for j := i; j < f.n; j++ {
				MulAdd(f.at(i, j), row[i*Lanes:], row[j*Lanes:], f.at(i, j))
			}
		}
	}
}

// Factor overwrites the matrix with its factor, and counts the pivots it replaced.
func (f *Cholesky) Factor(guard float64) (guarded int) {
	for l := range f.width {
		for i := range f.n {
			bound := guard * f.at(i, i)[l]
			for j := i; j < f.n; j++ {
				v := f.at(i, j)[l]
				for p := range i {
					v -= f.at(p, i)[l] * f.at(p, j)[l]
				}
				if j > i {
					f.at(i, j)[l] = v / f.at(i, i)[l]
					continue
				}
				if !(v >= bound && v > 0) {
					guarded++
					if v = max(math.Abs(v), bound); !(v > 0) {
						v = 1
					}
				}
				f.at(i, i)[l] = math.Sqrt(v)
			}
		}
	}
	return guarded
}

// Forward sets x = U⁻ᵀx.
func (f *Cholesky) Forward(x []float64) {
	f.ForwardMatrix(Matrix{f.n, f.width, f.width, x})
}

// Backward sets x = U⁻¹x.
func (f *Cholesky) Backward(x []float64) {
	for i := f.n - 1; i >= 0; i-- {
		for l := range f.width {
			v := x[i*f.width+l]
			for j := i + 1; j < f.n; j++ {
				v -= f.at(i, j)[l] * x[j*f.width+l]
			}
			x[i*f.width+l] = v / f.at(i, i)[l]
		}
	}
}

// ForwardMatrix sets B = U⁻ᵀB. The columns of B have f's width.
func (f *Cholesky) ForwardMatrix(b Matrix) {
	mask := f.width - 1
	for i := range f.n {
		row := b.Row(i)
		for p := range i {
			u := f.at(p, i)
			for j, v := range b.Row(p) {
				row[j] -= u[j&mask] * v
			}
		}
		for j := range row {
			row[j] /= f.at(i, i)[j&mask]
		}
	}
}
