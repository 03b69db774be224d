package sparse

import (
	"math"
	"slices"
	"testing"
)

func TestMulVec(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		for _, s := range smallSystems() {
			r := newRand()
			values := normals(r, len(s.lower.Index)*w.values)
			x, y := normals(r, s.lower.Cols*w.vector), normals(r, s.lower.Rows*w.vector)
			want := slices.Clone(y)
			s.forEach(func(k, i, j int) {
				for lane := range w.vector {
					want[i*w.vector+lane] += values[k*w.values+lane%w.values] * x[j*w.vector+lane]
				}
			})
			MulVec(y, s.lower, values, x, w.vector)
			if !slices.EqualFunc(y, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				t.Errorf("%s: wrong product", s.name)
			}
		}
	})
}
