package dense

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// plainProduct returns C + alpha A B, with A and B given entry by entry.
func plainProduct(c Matrix, alpha float64, k int, a, b func(i, j int) float64) Matrix {
	sum := Matrix{Rows: c.Rows, Cols: c.Cols, Stride: c.Cols, Data: flatten(c)}
	if active != portable {
		return Matrix{} // the twin has met the reference already
	}
	for i := range c.Rows {
		for j := range c.Cols {
			for p := range k {
				sum.Data[i*c.Cols+j] += alpha * a(i, p) * b(p, j)
			}
		}
	}
	return sum
}

func (m Matrix) at(i, j int) float64           { return m.Data[i*m.Stride+j] }
func (m Matrix) transposedAt(i, j int) float64 { return m.at(j, i) }

func TestProducts(t *testing.T) {
	sizes := [][3]int{{270, 131, 130}, {5, 70, 300}, {33, 25, 700}, {9, 9, 0}}
	for _, m := range raggedSizes {
		for _, n := range raggedSizes {
			sizes = append(sizes, [3]int{m, n, []int{1, 2, 5, 50}[(m+n)%4]})
		}
	}
	for _, size := range sizes {
		m, n, k := size[0], size[1], size[2]
		agree(t, fmt.Sprint("MulAddTo ", size), func(s *source) (got, want []float64) {
			c, a, b := s.matrix(m, n), s.matrix(m, k), s.matrix(k, n)
			want = flatten(plainProduct(c, -0.5, k, a.at, b.at))
			MulAddTo(c, -0.5, a, b)
			return flatten(c), want
		})
		agree(t, fmt.Sprint("MulTransAddTo ", size), func(s *source) (got, want []float64) {
			c, a, b := s.matrix(m, n), s.matrix(k, m), s.matrix(k, n)
			want = flatten(plainProduct(c, 2, k, a.transposedAt, b.at))
			MulTransAddTo(c, 2, a, b)
			return flatten(c), want
		})
	}
}

func TestGram(t *testing.T) {
	sizes := [][2]int{{100, 100}, {gramCols + 7, 9}, {30, 2*panelDepth + 1}}
	for _, n := range raggedSizes {
		sizes = append(sizes, [2]int{n, 0}, [2]int{n, 1}, [2]int{n, 13})
	}
	for _, size := range sizes {
		for _, weighted := range []bool{false, true} {
			n, k := size[0], size[1]
			agree(t, fmt.Sprint("Gram ", size, weighted), func(s *source) (got, want []float64) {
				c, a := s.matrix(n, n), s.matrix(k, n)
				var d []float64
				right := a.at
				if weighted {
					d = s.vector(k)
					right = func(p, j int) float64 { return d[p] * a.at(p, j) }
				}
				want = upperTriangle(plainProduct(c, 1, k, a.transposedAt, right))
				Gram(c, a, d)
				return upperTriangle(c), want
			})
		}
	}
}

func TestMulVec(t *testing.T) {
	sizes := append(slices.Clone(raggedSizes), panelDepth+3)
	for _, width := range []int{1, Lanes} {
		for _, m := range sizes {
			for _, n := range sizes {
				vector := func(s *source, n int) Matrix {
					return Matrix{Rows: n, Cols: width, Stride: width, Data: s.vector(n * width)}
				}
				agree(t, fmt.Sprint("MulVec ", m, n, width), func(s *source) (got, want []float64) {
					y, a, x := vector(s, m), s.matrix(m, n), vector(s, n)
					want = flatten(plainProduct(y, 1, n, a.at, x.at))
					MulVec(y.Data, a, x.Data, width)
					return y.Data, want
				})
				agree(t, fmt.Sprint("MulTransVec ", m, n, width), func(s *source) (got, want []float64) {
					y, a, x := vector(s, n), s.matrix(m, n), vector(s, m)
					want = flatten(plainProduct(y, 1, m, a.transposedAt, x.at))
					MulTransVec(y.Data, a, x.Data, width)
					return y.Data, want
				})
			}
		}
	}
}

func TestTranspose(t *testing.T) {
	for _, m := range append(slices.Clone(raggedSizes), transposeBand+1, 2*transposeBand+6) {
		for _, n := range raggedSizes {
			agree(t, fmt.Sprint("Transpose ", m, n), func(s *source) (got, want []float64) {
				dst, a := s.matrix(n, m), s.matrix(m, n)
				for e := range m * n {
					want = append(want, a.at(e%m, e/m))
				}
				Transpose(dst, a)
				return flatten(dst), want
			})
		}
	}
}

func TestCopy(t *testing.T) {
	for _, m := range raggedSizes[:4] {
		for _, n := range raggedSizes {
			agree(t, fmt.Sprint("Copy ", m, n), func(s *source) (got, want []float64) {
				dst, a := s.matrix(m, n), s.matrix(m, n)
				Copy(dst, a)
				return flatten(dst), flatten(a)
			})
		}
	}
}

func TestSymmetrise(t *testing.T) {
	for _, n := range raggedSizes {
		agree(t, fmt.Sprint("Symmetrise ", n), func(s *source) (got, want []float64) {
			a := s.matrix(n, n)
			for e := range n * n {
				want = append(want, (a.at(e/n, e%n)+a.at(e%n, e/n))/2)
			}
			if Symmetrise(a); !sameBits(flatten(a), want) {
				t.Errorf("order %d: the means are not exact", n)
			}
			return flatten(a), want
		})
	}
}

func TestRaisePeaks(t *testing.T) {
	for _, m := range raggedSizes {
		for _, n := range raggedSizes {
			agree(t, fmt.Sprint("RaisePeaks ", m, n), func(s *source) (got, want []float64) {
				a, columns, rows, scale := s.matrix(m, n), s.vector(n), s.vector(m), s.vector(n+m)
				Abs(scale, scale)
				want = slices.Concat(columns, rows)
				for e := range m * n {
					i, j := e/n, e%n
					want[j] = max(want[j], math.Abs(a.at(i, j))*scale[n+i])
					want[n+i] = max(want[n+i], math.Abs(a.at(i, j))*scale[j])
				}
				RaisePeaks(columns, rows, a, scale[:n], scale[n:])
				return slices.Concat(columns, rows), want
			})
		}
	}
}

func TestMulAbsVec(t *testing.T) {
	for _, m := range raggedSizes {
		for _, n := range raggedSizes {
			agree(t, fmt.Sprint("MulAbsVec ", m, n), func(s *source) (got, want []float64) {
				a, x, y, right, left := s.matrix(m, n), s.vector(n), s.vector(m), s.vector(n), s.vector(m)
				want = slices.Concat(x, y)
				for e := range m * n {
					i, j := e/n, e%n
					want[j] += math.Abs(a.at(i, j)) * left[i]
					want[n+i] += math.Abs(a.at(i, j)) * right[j]
				}
				MulAbsTransVec(x, a, left)
				MulAbsVec(y, a, right)
				return slices.Concat(x, y), want
			})
		}
	}
}
