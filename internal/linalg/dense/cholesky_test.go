package dense

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// A system is Q + diag(shift) + Aᵀ diag(d) A, plus BᵀB at width 8. It is well conditioned.
type system struct {
	n, width    int
	q, a        Matrix
	shift, d, b []float64
}

const systemRows = 5

func newSystem(s *source, n, width int) system {
	sys := system{n, width, s.matrix(n, n), s.matrix(systemRows, n), s.vector(n * width), s.vector(systemRows * width), nil}
	for i := range n {
		sys.q.Row(i)[i] += float64(n + 8)
		s.fenceOff(sys.q.Row(i)[:i])
	}
	Abs(sys.d, sys.d)
	if width == Lanes {
		sys.b = s.vector(systemRows * n * Lanes)
	}
	return sys
}

func (sys system) load(f *Cholesky) {
	f.Load(sys.q)
	f.AddDiagonal(sys.shift)
	f.AddGram(sys.a, sys.d)
	if sys.width == Lanes {
		f.AddGramLanes(sys.b, systemRows)
	}
}

// factor starts from storage full of NaN, none of which may reach a result.
func (sys system) factor() (f *Cholesky, guarded int) {
	f = new(Cholesky)
	f.Reset(sys.n, sys.width)
	nan := Splat(math.NaN())
	for _, x := range [][]float64{f.storage, f.blocks, f.panel} {
		Fill(x, &nan)
	}
	sys.load(f)
	return f, f.Factor(1e-13)
}

// reference returns gonum's factor of one lane.
func (sys system) reference(t *testing.T, l int) *mat.TriDense {
	m := mat.NewSymDense(sys.n, flatten(sys.q))
	for i, v := range laneOf(sys.shift, l, sys.width) {
		m.SetSym(i, i, m.At(i, i)+v)
	}
	for p, v := range laneOf(sys.d, l, sys.width) {
		m.SymRankOne(m, v, mat.NewVecDense(sys.n, sys.a.Row(p)))
	}
	if sys.width == Lanes {
		m.SymRankK(m, 1, mat.NewDense(systemRows, sys.n, laneOf(sys.b, l, Lanes)).T())
	}
	var chol mat.Cholesky
	if !chol.Factorize(m) {
		t.Fatal("the test matrix is not definite")
	}
	var u mat.TriDense
	chol.UTo(&u)
	return &u
}

// solveReference returns U⁻ᵀB or U⁻¹B in every lane.
func (sys system) solveReference(t *testing.T, b Matrix, transposed bool) []float64 {
	if b.Rows*b.Cols == 0 || active != portable {
		return nil
	}
	x := flatten(b)
	for l := range sys.width {
		sample := mat.NewDense(sys.n, b.Cols/sys.width, laneOf(x, l, sys.width))
		if err := sys.reference(t, l).SolveTo(sample, transposed, sample); err != nil {
			t.Fatal(err)
		}
		for e, v := range sample.RawMatrix().Data {
			x[e*sys.width+l] = v
		}
	}
	return x
}

func TestCholeskySolves(t *testing.T) {
	for _, width := range []int{1, Lanes} {
		var sizes [][2]int
		for i, n := range raggedSizes {
			sizes = append(sizes, [2]int{n, raggedSizes[(i+7)%len(raggedSizes)]}, [2]int{11, n})
		}
		if width == 1 {
			sizes = append(sizes, [2]int{100, solveCols + 5}, [2]int{stageRows + 45, 70})
		}
		for _, size := range sizes {
			n, cols := size[0], size[1]
			agree(t, fmt.Sprint("Cholesky ", size, width), func(s *source) (got, want []float64) {
				sys := newSystem(s, n, width)
				f, guarded := sys.factor()
				if guarded != 0 {
					t.Fatalf("%v: replaced %d pivots of a definite matrix", size, guarded)
				}
				x, y, b := s.vector(n*width), s.vector(n*width), s.matrix(n, cols*width)
				want = append(want, sys.solveReference(t, Matrix{n, width, width, x}, true)...)
				want = append(want, sys.solveReference(t, Matrix{n, width, width, y}, false)...)
				want = append(want, sys.solveReference(t, b, true)...)
				before := slices.Concat(f.storage, f.blocks, f.panel)
				f.Forward(x)
				f.Backward(y)
				f.ForwardMatrix(b)
				if !sameBits(before, slices.Concat(f.storage, f.blocks, f.panel)) {
					t.Fatalf("%v: a solve wrote to the factor", size)
				}
				return slices.Concat(x, y, flatten(b)), want
			})
		}
	}
}

func TestFactorGuardsPivots(t *testing.T) {
	const n, guard = 11, 1.0 / 64
	cases := []struct {
		name            string
		coupling, entry float64 // the pivot is entry − coupling²
		want            float64
		guarded         int
	}{
		{"good", 1, 5, 4, 0},
		{"cancelled", 8, 64, 1, 1},
		{"small", 16, 257, 257 * guard, 1},
		{"indefinite", 3, 5, 4 * Overshoot, 1},
		{"negative", 0, -9, 9 * Overshoot, 1},
		{"zero", 0, 0, 1, 1},
		{"subnormal", 0, 1e-320, 1, 1},
		{"NaN", 0, math.NaN(), 1, 1},
	}
	inEachSet(t, func(t *testing.T) {
		for _, c := range cases {
			for _, width := range []int{1, Lanes} {
				for i := 1; i < n; i++ {
					a := Matrix{n, n, n, make([]float64, n*n)}
					for j := range n {
						a.Row(j)[j] = 1
					}
					a.Row(i - 1)[i], a.Row(i)[i] = c.coupling, c.entry
					var f Cholesky
					f.Reset(n, width)
					f.Load(a)
					guarded := f.Factor(guard)
					x := make([]float64, n*width)
					last := (i+1)*width - 1
					x[last] = 1
					f.Forward(x)
					if pivot := 1 / (x[last] * x[last]); guarded != c.guarded*width || !near([]float64{pivot}, []float64{c.want}) {
						t.Fatalf("%s at %d, width %d: pivot %v, %d replaced", c.name, i, width, pivot, guarded)
					}
				}
			}
		}
	})
}

func TestFactorOfSingularMatrixIsFinite(t *testing.T) {
	inEachSet(t, func(t *testing.T) {
		for _, width := range []int{1, Lanes} {
			for _, rank := range []int{0, 1, 30} {
				s, n := newSource(0), 100
				var f Cholesky
				f.Reset(n, width)
				f.Load(Matrix{})
				f.AddGram(s.matrix(rank, n), slices.Repeat([]float64{1}, rank*width))
				guarded, x := f.Factor(1e-10), s.vector(n*width)
				f.Forward(x)
				f.Backward(x)
				if guarded != (n-rank)*width || !AllFinite(x) {
					t.Errorf("rank %d, width %d: %d replaced, finite %v", rank, width, guarded, AllFinite(x))
				}
			}
		}
	})
}

// A guard near the rounding unit lets negative pivots through, whose errors must not compound.
func TestReplacedPivotsDoNotGrow(t *testing.T) {
	const n, rank = 249, 83
	inEachSet(t, func(t *testing.T) {
		s := newSource(0)
		a, b := s.matrix(rank, n), make([]float64, n)
		MulTransVec(b, a, s.vector(rank), 1)
		var f Cholesky
		f.Reset(n, 1)
		f.Load(Matrix{})
		f.AddGram(a, nil)
		f.Factor(1e-14)
		x, image, residual := slices.Clone(b), make([]float64, rank), make([]float64, n)
		f.Forward(x)
		f.Backward(x)
		MulVec(image, a, x, 1)
		MulTransVec(residual, a, image, 1)
		Sub(residual, residual, b)
		if left := math.Sqrt(Dot(residual, residual).Total() / Dot(b, b).Total()); !(left < 1e-6) {
			t.Errorf("a consistent system is solved to %g", left)
		}
	})
}

func TestCholeskyKeepsLanesApart(t *testing.T) {
	inEachSet(t, func(t *testing.T) {
		for bad := range Lanes {
			solve := func(spoil bool) []float64 {
				s := newSource(0)
				sys, x := newSystem(s, 14, Lanes), s.vector(14*Lanes)
				if spoil {
					sys.shift[bad], sys.shift[3*Lanes+bad], sys.shift[6*Lanes+bad] = -1e3, math.Inf(1), math.NaN()
					x[bad] = math.NaN()
				}
				f, _ := sys.factor()
				f.Forward(x)
				f.Backward(x)
				for i := bad; i < len(x); i += Lanes {
					x[i] = 0
				}
				return x
			}
			if !sameBits(solve(false), solve(true)) {
				t.Errorf("lane %d disturbs another", bad)
			}
		}
	})
}

// illConditioned returns S M S, where M has condition 1e14, and S² spans 30 orders of magnitude.
func illConditioned(s *source, n int) Matrix {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(asGonum(s.matrix(n, n)))
	qr.QTo(&q)
	spectrum, scales := make([]float64, n), s.vector(n)
	for i := range n {
		spectrum[i] = math.Pow(1e-14, float64(i)/float64(n-1))
	}
	q.Apply(func(_, j int, v float64) float64 { return v * math.Pow(10, 7.5*scales[j]) }, &q)
	var m mat.Dense
	m.Product(q.T(), mat.NewDiagDense(n, spectrum), &q)
	return Matrix{n, n, n, m.RawMatrix().Data}
}

// The bound is Higham's: |b − Ax|ᵢ ≤ c·eps·Σⱼ √(aᵢᵢaⱼⱼ) |xⱼ|, which no scaling changes.
func TestSolveIsBackwardStable(t *testing.T) {
	inEachSet(t, func(t *testing.T) {
		for _, width := range []int{1, Lanes} {
			for _, n := range []int{8, 21, 100} {
				s := newSource(0)
				a := illConditioned(s, n)
				var f Cholesky
				f.Reset(n, width)
				f.Load(a)
				f.Factor(0)

				// A right-hand side of the form Av keeps x small, which is the hard case.
				b, v := make([]float64, n*width), s.vector(n*width)
				for e := range v {
					v[e] /= math.Sqrt(a.at(e/width, e/width))
				}
				MulVec(b, a, v, width)
				x := slices.Clone(b)
				f.Forward(x)
				f.Backward(x)
				for e, residual := range b {
					i, scale := e/width, 0.0
					for j, xj := range laneOf(x, e%width, width) {
						residual -= a.at(i, j) * xj
						scale += math.Sqrt(a.at(i, i)*a.at(j, j)) * math.Abs(xj)
					}
					if !(math.Abs(residual) <= 1e-15*scale) {
						t.Fatalf("n %d, width %d: backward error %g", n, width, residual/scale)
					}
				}
			}
		}
	})
}

func TestTableMatchesAddGram(t *testing.T) {
	inEachSet(t, func(t *testing.T) {
		for n := 1; n <= MaxTableOrder; n++ {
			s, k := newSource(0), n+3
			a, b, d := s.matrix(k, n), s.matrix(n, n), s.vector(k*Lanes)
			var table GramTable
			var got, want Cholesky
			table.Build(b, a)
			got.Reset(n, Lanes)
			got.LoadTable(&table, d)
			want.Reset(n, Lanes)
			want.Load(b)
			want.AddGram(a, d)
			for i := range n {
				for at := i * Lanes; at < n*Lanes; at++ {
					if g, w := got.u.Row(i)[at], want.u.Row(i)[at]; !(math.Abs(g-w) <= 1e-12) {
						t.Fatalf("order %d: row %d has %g, want %g", n, i, g, w)
					}
				}
			}
		}
	})
}

func TestWorkersChangeNoBit(t *testing.T) {
	const n, rows, cols = 803, 90, 300
	s := newSource(0)
	a, d, b := s.matrix(rows, n), slices.Repeat([]float64{0.7}, n), s.matrix(n, cols)
	solve := func(workers int) []float64 {
		f, x := Cholesky{Workers: workers}, Matrix{n, cols, cols, flatten(b)}
		f.Reset(n, 1)
		f.Load(Matrix{})
		f.AddGram(a, d)
		f.AddDiagonal(d)
		f.Factor(1e-14)
		f.ForwardMatrix(x)
		return x.Data
	}
	want := solve(1)
	for _, workers := range []int{2, 7} {
		if !slices.Equal(solve(workers), want) {
			t.Errorf("%d workers give other bits than one", workers)
		}
	}
}

func TestLoadPartAndScale(t *testing.T) {
	index := []int32{0, 2, 3, 7, 8, 9, 11, 14, 15, 19}
	agree(t, "LoadPart", func(s *source) (got, want []float64) {
		a := s.matrix(20, 20)
		var f Cholesky
		f.Reset(len(index), 1)
		f.LoadPart(a, index)
		f.Scale(3)
		for k, i := range index {
			for _, j := range index[k:] {
				want = append(want, 3*a.at(int(i), int(j)))
			}
		}
		return upperTriangle(f.Unfactored()), want
	})
}

func TestUpperIsTheFactor(t *testing.T) {
	const n = 37
	var f Cholesky
	var u Matrix
	u.Resize(n, n)
	for i := range n {
		for j := range n {
			u.Row(i)[j] = 1 / float64(1+i+j)
		}
	}
	f.Reset(n, 1)
	f.Load(u)
	f.Lift(1)
	f.Factor(0)
	f.Upper(u)
	for i := range n {
		for j := range n {
			sum, want := 0.0, float64(2-min(1, max(i-j, j-i)))/float64(1+i+j)
			for k := range n {
				sum += u.Row(k)[i] * u.Row(k)[j]
			}
			if math.Abs(sum-want) > 1e-14 || j < i && u.Row(i)[j] != 0 {
				t.Fatalf("UᵀU has %g at (%d, %d), expected %g; U has %g", sum, i, j, want, u.Row(i)[j])
			}
		}
	}
}
