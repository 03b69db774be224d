package dense

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// rate benchmarks a call that does the given useful flops.
func rate(b *testing.B, name string, flops int, call func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			call()
		}
		b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
	})
}

func randomMatrix(rows, cols int) (m Matrix) {
	m.Resize(rows, cols)
	copy(m.Data, newSource(0).vector(len(m.Data)))
	return m
}

func definiteMatrix(n int) Matrix {
	m := randomMatrix(n, n)
	for i := range n {
		m.Row(i)[i] += float64(n + 1)
	}
	return m
}

func factored(n, width int) *Cholesky {
	f := new(Cholesky)
	f.Reset(n, width)
	f.Load(definiteMatrix(n))
	f.Factor(0)
	return f
}

func symmetric(m Matrix) blas64.Symmetric {
	return blas64.Symmetric{Uplo: blas.Upper, N: m.Rows, Stride: m.Stride, Data: m.Data}
}

func BenchmarkPeak(b *testing.B) {
	if active == portable {
		b.Skip("no vector instructions")
	}
	const turns = 10_000
	rate(b, setNames[active], turns*spin(1), func() { spin(turns) })
}

func BenchmarkGram(b *testing.B) {
	for _, size := range [][2]int{{64, 40}, {100, 100}, {729, 249}} {
		k, n := size[0], size[1]
		c, a, d := randomMatrix(n, n), randomMatrix(k, n), newSource(0).vector(k)
		name, flops := fmt.Sprintf("%dx%d/", k, n), k*n*(n+1)
		rate(b, name+"dense", flops, func() { Gram(c, a, d) })
		rate(b, name+"gonum", flops, func() {
			blas64.Syrk(blas.Trans, 1, blas64.General{Rows: k, Cols: n, Stride: a.Stride, Data: a.Data}, 1, symmetric(c))
		})
	}
}

// Both sides pay for copying the matrix in.
func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{40, 100, 249, 1000} {
		a, work, f := definiteMatrix(n), randomMatrix(n, n), factored(n, 1)
		rate(b, fmt.Sprint(n, "/dense"), n*n*n/3, func() {
			f.Load(a)
			f.Factor(0)
		})
		rate(b, fmt.Sprint(n, "/gonum"), n*n*n/3, func() {
			copy(work.Data, a.Data)
			lapack64.Potrf(symmetric(work))
		})
	}
}

// solveRates refreshes the right-hand side each time, or it would decay into subnormals.
func solveRates(b *testing.B, n, width int) {
	f, x, rhs := factored(n, width), Floats(n*width), newSource(0).vector(n*width)
	rate(b, fmt.Sprint("Forward/", n), n*n*width, func() { Neg(x, rhs); f.Forward(x) })
	rate(b, fmt.Sprint("Backward/", n), n*n*width, func() { Neg(x, rhs); f.Backward(x) })
	m, fresh := randomMatrix(n, n*width), randomMatrix(n, n*width)
	rate(b, fmt.Sprint("ForwardMatrix/", n), n*n*n*width, func() { copy(m.Data, fresh.Data); f.ForwardMatrix(m) })
}

func BenchmarkSolve(b *testing.B) {
	for _, n := range []int{40, 100, 249} {
		solveRates(b, n, 1)
	}
}

func mulVecRates(b *testing.B, m, n, width int) {
	a, x, y := randomMatrix(m, n), newSource(0).vector(max(m, n)*width), Floats(max(m, n)*width)
	rate(b, fmt.Sprintf("MulVec/%dx%d", m, n), 2*m*n*width, func() { MulVec(y, a, x, width) })
	rate(b, fmt.Sprintf("MulTransVec/%dx%d", m, n), 2*m*n*width, func() { MulTransVec(y, a, x, width) })
}

func BenchmarkMulVec(b *testing.B) {
	mulVecRates(b, 100, 100, 1)
	mulVecRates(b, 249, 729, 1)
}

func BenchmarkProduct(b *testing.B) {
	for _, size := range [][3]int{{4, 4, 4}, {16, 16, 16}, {100, 100, 100}, {500, 500, 500}, {2000, 2000, 128}} {
		m, n, k := size[0], size[1], size[2]
		c, left, transposed, right := randomMatrix(m, n), randomMatrix(m, k), randomMatrix(k, m), randomMatrix(k, n)
		name := fmt.Sprintf("%dx%dx%d/", m, n, k)
		rate(b, name+"AB", 2*m*n*k, func() { MulAddTo(c, 1, left, right) })
		rate(b, name+"AtB", 2*m*n*k, func() { MulTransAddTo(c, 1, transposed, right) })
	}
}

func BenchmarkLanes(b *testing.B) {
	for _, size := range [][2]int{{20, 10}, {64, 40}} {
		k, n := size[0], size[1]
		q, a, f := definiteMatrix(n), randomMatrix(k, n), factored(n, Lanes)
		d, interleaved := newSource(0).vector(k*Lanes), newSource(0).vector(k*n*Lanes)
		rate(b, fmt.Sprintf("AddGram/%dx%d", k, n), k*n*(n+1)*Lanes, func() { f.AddGram(a, d) })
		rate(b, fmt.Sprintf("AddGramLanes/%dx%d", k, n), k*n*(n+1)*Lanes, func() { f.AddGramLanes(interleaved, k) })
		rate(b, fmt.Sprint("Factor/", n), n*n*n/3*Lanes, func() {
			f.Load(q)
			f.Factor(0)
		})
		solveRates(b, n, Lanes)
		mulVecRates(b, k, n, Lanes)
	}
}

func BenchmarkSteps(b *testing.B) {
	for _, n := range []int{30, 160, 1000} {
		s, scalar := newSource(0), Splat(0.5)
		dst, x, y := s.vector(n), s.vector(n), s.vector(n)
		rate(b, fmt.Sprint("Add/", n), n, func() { Add(dst, x, y) })
		rate(b, fmt.Sprint("AddScaled/", n), 2*n, func() { AddScaled(dst, x, &scalar, y) })
		rate(b, fmt.Sprint("Dot/", n), 2*n, func() { Dot(x, y) })
	}
}

func BenchmarkTranspose(b *testing.B) {
	for _, size := range [][2]int{{Lanes, 100}, {100, 100}, {249, 729}} {
		dst, a := randomMatrix(size[1], size[0]), randomMatrix(size[0], size[1])
		b.Run(fmt.Sprintf("%dx%d", a.Rows, a.Cols), func(b *testing.B) {
			b.SetBytes(int64(a.Rows * a.Cols * floatBytes))
			for b.Loop() {
				Transpose(dst, a)
			}
		})
	}
}
