package sparse

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const testGuard = 1e-14

// factorAndSolve returns K⁻¹b and the number of pivots replaced.
func factorAndSolve(t *testing.T, f *LDL, values, diagonal, b []float64, workers int) (x []float64, guarded int) {
	t.Helper()
	guarded, err := f.Factor(t.Context(), values, diagonal, testGuard, workers)
	if err != nil {
		t.Error(err)
	}
	x = slices.Clone(b)
	f.Solve(x)
	return x, guarded
}

func checkSystem(t *testing.T, s system, f *LDL, w widths) {
	t.Helper()
	r := newRand()
	values, diagonal := s.batch(r, w)
	b := normals(r, len(diagonal))
	x, guarded := factorAndSolve(t, f, values, diagonal, b, 1)
	if guarded != 0 {
		t.Errorf("%s: %d pivots replaced", s.name, guarded)
	}
	for lane := range w.vector {
		s.checkSolution(t, laneOf(values, w.values, lane), laneOf(diagonal, w.vector, lane), laneOf(x, w.vector, lane), laneOf(b, w.vector, lane))
	}
}

func TestSolve(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		for _, s := range smallSystems() {
			checkSystem(t, s, s.analyse(t).NewLDL(w.vector), w)
		}
	})
}

func TestSolveRandomPatterns(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		r := newRand()
		for range 200 / w.vector {
			s := randomSystem("random", r, r.IntN(70), r.IntN(70), max(0, r.NormFloat64()/8), math.Pow(r.Float64(), 3))
			checkSystem(t, s, s.analyse(t).NewLDL(w.vector), w)
		}
	})
}

// largeSystem has several full panels, and enough flops for several workers.
func largeSystem() system { return randomSystem("large", newRand(), 800, 400, 0.006, 0.008) }

func TestSolveLarge(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		if w.vector > 1 {
			return
		}
		for _, s := range []system{largeSystem(), gridSystem(60)} {
			checkSystem(t, s, s.analyse(t).NewLDL(1), w)
		}
	})
}

func TestRefactorAgreesExactly(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		for _, s := range smallSystems() {
			r, f := newRand(), s.analyse(t).NewLDL(w.vector)
			values, diagonal := s.batch(r, w)
			x := normals(r, len(diagonal))
			want, _ := factorAndSolve(t, f, values, diagonal, x, 1)
			for _, d := range [][]float64{normals(r, len(diagonal)), diagonal} {
				if _, err := f.Refactor(t.Context(), values, d, testGuard, 1); err != nil {
					t.Fatal(err)
				}
			}
			if f.Solve(x); !slices.Equal(x, want) {
				t.Errorf("%s: the solution differs from that after Factor", s.name)
			}
		}
	})
}

func TestFactorForgetsThePast(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		for _, s := range smallSystems() {
			f := s.analyse(t).NewLDL(w.vector)
			nan := slices.Repeat([]float64{math.NaN()}, w.vector*(s.lower.Rows+len(s.lower.Index)))
			diagonal := nan[:w.vector*s.lower.Rows]
			if _, guarded := factorAndSolve(t, f, nan[len(diagonal):], diagonal, diagonal, 1); guarded < len(diagonal) {
				t.Errorf("%s: %d of %d NaN pivots replaced", s.name, guarded, len(diagonal))
			}
			checkSystem(t, s, f, w)
		}
	})
}

func TestGuardReplacesPivots(t *testing.T) {
	s := systemOf("diagonal", 4, make([][]int32, 8))
	diagonal := []float64{4, -2, 0, math.NaN(), -4, 2, 0, math.Inf(-1)}
	sound, flipped := 4+4*testGuard, 2*dense.Overshoot+2*testGuard
	want := []float64{1 / sound, 1 / flipped, 1, 1, -1 / sound, -1 / flipped, -1, 0}
	forEachKernel(t, func(t *testing.T, w widths) {
		ones := slices.Repeat([]float64{1}, 8*w.vector)
		x, guarded := factorAndSolve(t, s.analyse(t).NewLDL(w.vector), nil, spread(w.vector, diagonal), ones, 1)
		if !slices.Equal(x, spread(w.vector, want)) || guarded != 5*w.vector {
			t.Errorf("inverse pivots %v with %d replaced, want %v with 5 in each lane", x, guarded, want)
		}
	})
}

// The second of two equal constraints has a pivot that cancels but for the
// lifts: that of the first, whose mass is the number of variables, and its own, of twice that.
func TestGuardMeasuresMass(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		for _, variables := range []int{4, 64} { // thin columns, and a panel
			// With a full pattern, the rows are eliminated last.
			s := system{"twice", randomSystem("", newRand(), variables+2, 0, 1, 1).lower, variables}
			values := make([]float64, s.lower.Start[variables], len(s.lower.Index)) // Q is zero
			values = append(values, slices.Repeat([]float64{1}, 2*variables)...)
			values = append(values, 0)
			diagonal := append(slices.Repeat([]float64{1}, variables), 0, 0)
			b := append(make([]float64, variables), 1, -1)
			f := s.analyse(t).NewLDL(w.vector)
			const guard = 1e-6 // large enough to be read back accurately
			if _, err := f.Factor(t.Context(), spread(w.values, values), spread(w.vector, diagonal), guard, 1); err != nil {
				t.Fatal(err)
			}
			x := spread(w.vector, b)
			f.Solve(x)
			if got, want := x[len(x)-1], 2/(guard*3*float64(variables)); math.Abs(got/want-1) > 10*guard {
				t.Errorf("%d variables: multiplier %g, want %g", variables, got, want)
			}
		}
	})
}

// Scaling by powers of two is exact, so it must commute with everything,
// the guard included.
func TestFactorIgnoresScaling(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		for _, s := range smallSystems() {
			r, f := newRand(), s.analyse(t).NewLDL(w.vector)
			values, diagonal := s.batch(r, w)
			for i := 0; i < len(diagonal); i += 7 {
				diagonal[i] *= -1
			}
			b := normals(r, len(diagonal))
			want, wantGuarded := factorAndSolve(t, f, values, diagonal, b, 1)

			scale := make([]float64, s.lower.Rows)
			for i := range scale {
				scale[i] = math.Ldexp(1, r.IntN(121)-60)
			}
			s.forEach(func(k, i, j int) {
				for lane := range w.values {
					values[k*w.values+lane] *= scale[i] * scale[j]
				}
			})
			for e := range b {
				factor := scale[e/w.vector]
				diagonal[e] *= factor * factor
				b[e] *= factor
				want[e] /= factor
			}
			if x, guarded := factorAndSolve(t, f, values, diagonal, b, 1); guarded != wantGuarded || !slices.Equal(x, want) {
				t.Errorf("%s: scaling changed the result; %d pivots replaced, and %d before", s.name, guarded, wantGuarded)
			}
		}
	})
}

func TestLanesAreIndependent(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		if w.vector == 1 {
			return
		}
		for i, s := range smallSystems() {
			r, f, kept := newRand(), s.analyse(t).NewLDL(dense.Lanes), i%dense.Lanes
			values, diagonal := s.batch(r, w)
			b := normals(r, len(diagonal))
			want, _ := factorAndSolve(t, f, values, diagonal, b, 1)
			spoilt := [][]float64{diagonal, b}
			if w.values > 1 {
				spoilt = append(spoilt, values)
			}
			for _, vector := range spoilt {
				for e := range vector {
					if e%dense.Lanes != kept {
						vector[e] = []float64{math.NaN(), math.Inf(1), 0, -1}[r.IntN(4)]
					}
				}
			}
			x, _ := factorAndSolve(t, f, values, diagonal, b, 1)
			if !slices.Equal(laneOf(x, dense.Lanes, kept), laneOf(want, dense.Lanes, kept)) {
				t.Errorf("%s: lane %d changed with the others", s.name, kept)
			}
		}
	})
}

func TestWorkersAgreeExactly(t *testing.T) {
	s, r := largeSystem(), newRand()
	a := s.analyse(t)
	if a.Flops() < parallelFlops {
		t.Fatalf("%g flops are too few to use workers", a.Flops())
	}
	values, diagonal := s.numbers(r)
	diagonal[0] *= -1
	b := normals(r, len(diagonal))
	want, wantGuarded := factorAndSolve(t, a.NewLDL(1), values, diagonal, b, 1)
	for _, workers := range []int{2, 3, 16} {
		if x, guarded := factorAndSolve(t, a.NewLDL(1), values, diagonal, b, workers); guarded != wantGuarded || !slices.Equal(x, want) {
			t.Errorf("%d workers differ from one", workers)
		}
	}
}

func TestAnalysisIsShared(t *testing.T) {
	s := controlSystem(5, 2, 10)
	a := s.analyse(t)
	var group sync.WaitGroup
	for _, width := range []int{1, 1, dense.Lanes, dense.Lanes} {
		group.Go(func() {
			values, diagonal := s.batch(newRand(), widths{width, 1})
			factorAndSolve(t, a.NewLDL(width), values, diagonal, diagonal, 1)
		})
	}
	group.Wait()
}

// countdown is a context that is cancelled at a given look.
type countdown struct {
	context.Context
	mutex sync.Mutex
	looks int
}

func (c *countdown) Err() error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.looks--; c.looks <= 0 {
		return context.Canceled
	}
	return nil
}

func TestFactorStopsWhenCancelled(t *testing.T) {
	s := largeSystem()
	f := s.analyse(t).NewLDL(1)
	values, diagonal := s.numbers(newRand())
	for _, workers := range []int{1, 3} {
		for _, looks := range []int{1, 3} {
			ctx := &countdown{Context: t.Context(), looks: looks}
			if _, err := f.Factor(ctx, values, diagonal, testGuard, workers); !errors.Is(err, context.Canceled) {
				t.Errorf("%d workers, cancelled at look %d: error %v", workers, looks, err)
			}
		}
	}
	checkSystem(t, s, f, widths{1, 1})
}

// treacherous is a context that panics where it would have been cancelled.
type treacherous struct{ countdown }

func (c *treacherous) Err() error {
	if err := c.countdown.Err(); err != nil {
		panic(err)
	}
	return nil
}

func TestPanicInTheContextReachesTheCaller(t *testing.T) {
	s := largeSystem()
	f := s.analyse(t).NewLDL(1)
	values, diagonal := s.numbers(newRand())
	defer func() {
		if err, _ := recover().(error); !errors.Is(err, context.Canceled) {
			t.Errorf("recovered %v", err)
		}
		checkSystem(t, s, f, widths{1, 1})
	}()
	_, err := f.Factor(&treacherous{countdown{Context: t.Context(), looks: 3}}, values, diagonal, testGuard, 3)
	t.Errorf("no panic, and the error %v", err)
}

func TestFactorAndSolveDoNotAllocate(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		s := randomSystem("qp", newRand(), 120, 60, 0.03, 0.05)
		f, ctx := s.analyse(t).NewLDL(w.vector), t.Context()
		values, diagonal := s.batch(newRand(), w)
		x, y := make([]float64, len(diagonal)), make([]float64, len(diagonal))
		allocations := testing.AllocsPerRun(3, func() {
			if _, err := f.Factor(ctx, values, diagonal, testGuard, 1); err != nil {
				t.Error(err)
			}
			f.Solve(x)
			MulVec(y, s.lower, values, x, w.vector)
		})
		if allocations != 0 {
			t.Errorf("%g allocations", allocations)
		}
	})
}

func TestWrongSizesPanic(t *testing.T) {
	s := gridSystem(3)
	a := s.analyse(t)
	values, x := s.numbers(newRand())
	for name, misuse := range map[string]func(){
		"factor width":   func() { a.NewLDL(4) },
		"factor values":  func() { _, _ = a.NewLDL(1).Factor(t.Context(), values[1:], x, 0, 1) },
		"diagonal":       func() { _, _ = a.NewLDL(dense.Lanes).Factor(t.Context(), values, x, 0, 1) },
		"refactor":       func() { _, _ = a.NewLDL(1).Refactor(t.Context(), values[1:], x, 0, 1) },
		"place":          func() { Place(x, []int32{0}, nil) },
		"solve":          func() { a.NewLDL(1).Solve(x[1:]) },
		"product width":  func() { MulVec(x, s.lower, values, x, 2) },
		"product values": func() { MulVec(x, s.lower, values[1:], x, 1) },
		"product x":      func() { MulVec(x, s.lower, values, x[1:], 1) },
		"product y":      func() { MulVec(x[1:], s.lower, values, x, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}
