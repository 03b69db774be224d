package dense

import (
	"slices"
	"testing"
)

func TestResizeAlignsAndReuses(t *testing.T) {
	var m Matrix
	m.Resize(50, 128)
	first := address(m.Data)
	for _, cols := range raggedSizes[1:] {
		m.Resize(3, cols)
		if address(m.Data) != first || address(m.Row(2))%lineBytes != 0 || len(m.Row(2)) != cols {
			t.Errorf("%d columns: stride %d, storage moved: %v", cols, m.Stride, address(m.Data) != first)
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	s := newSource(0)
	a, c := s.matrix(130, 130), s.matrix(130, 130)
	systems := []system{newSystem(s, 20, 1), newSystem(s, 20, Lanes)}
	var f Cholesky
	inEachSet(t, func(t *testing.T) {
		allocations := testing.AllocsPerRun(5, func() {
			var x, y [20 * Lanes]float64 // these would be allocated if they escaped
			scalar, index := Splat(1), [...]int32{0, 2}
			AddScaled(x[:], x[:], &scalar, y[:])
			scalar = Dot(x[:], y[:])
			MulAddTo(c, 1, a, a)
			Gram(c, a, nil)
			Transpose(c, a)
			for _, sys := range systems {
				Gather(x[:], y[:], index[:], 1, sys.width)
				MulVec(y[:], sys.a, x[:], sys.width)
				MulTransVec(y[:], sys.a, x[:], sys.width)
				f.Reset(sys.n, sys.width)
				sys.load(&f)
				f.Factor(0)
				f.Forward(x[:])
				f.Backward(x[:])
				f.ForwardMatrix(c.View(0, 0, sys.n, Lanes)) // workers may share this one, so it is on the heap
			}
		})
		if allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

func TestMismatchedSizesPanic(t *testing.T) {
	s := newSource(0)
	long, short, square := s.vector(16), s.vector(3), s.matrix(4, 4)
	truncated := Matrix{4, 4, 4, slices.Clone(long[:15])}
	var f Cholesky
	f.Reset(4, 1)
	calls := map[string]func(){
		"Add":            func() { Add(long, long, short) },
		"Dot":            func() { Dot(long, short) },
		"Gather":         func() { Gather(long, long, []int32{2}, 1, Lanes) },
		"ScatterAdd":     func() { ScatterAdd(long, long, []int32{-1}, 1, Lanes) },
		"Transpose":      func() { Transpose(truncated, square) },
		"Copy":           func() { Copy(truncated, square) },
		"Symmetrise":     func() { Symmetrise(truncated) },
		"RaisePeaks":     func() { RaisePeaks(long, short, square, long, long) },
		"MulAbsVec":      func() { MulAbsVec(long, square, short) },
		"MulAbsTransVec": func() { MulAbsTransVec(short, square, long) },
		"LoadPart":       func() { f.LoadPart(square, []int32{0, 1, 2, 4}) },
		"MulAddTo":       func() { MulAddTo(square, 1, square, truncated) },
		"MulTransAddTo":  func() { MulTransAddTo(square, 1, square.View(0, 0, 3, 4), square) },
		"Gram":           func() { Gram(square, square, short) },
		"MulVec":         func() { MulVec(long, square, short, 1) },
		"MulTransVec":    func() { MulTransVec(long, square, long, 2) },
		"Load":           func() { f.Load(truncated) },
		"Forward":        func() { f.Forward(short) },
		"Backward":       func() { f.Backward(short) },
		"ForwardMatrix":  func() { f.ForwardMatrix(truncated) },
	}
	inEachSet(t, func(t *testing.T) {
		for name, call := range calls {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s did not panic", name)
					}
				}()
				call()
			}()
		}
	})
}
