package sparse

import (
	"math"
	"slices"
	"testing"
)

func TestStrips(t *testing.T) {
	forEachKernel(t, func(t *testing.T, w widths) {
		if w.vector > 1 {
			return
		}
		var strips Strips // reused, for patterns that it takes and others
		taken, r := map[bool]int{}, newRand()
		for _, s := range append(smallSystems(), randomSystem("three", r, 3, 0, 1, 1), randomSystem("five", r, 5, 0, 1, 1)) {
			strips.Arrange(s.lower)
			if taken[strips.Arranged()]++; strips.Arranged() {
				checkStrips(t, s, &strips)
			}
		}
		if taken[true] == 0 || taken[false] == 0 {
			t.Errorf("patterns taken: %v", taken)
		}
	})
}

func checkStrips(t *testing.T, s system, strips *Strips) {
	t.Helper()
	r := newRand()
	values, x := normals(r, len(s.lower.Index)), normals(r, s.lower.Cols)
	strips.Load(values)
	for name, c := range map[string]struct {
		product func(y, x []float64)
		fold    func(y, term float64) float64
	}{
		"MulVec": {strips.MulVec, func(y, term float64) float64 { return y + term }},
		"MulAbs": {strips.MulAbs, func(y, term float64) float64 { return y + math.Abs(term) }},
		"MaxAbs": {strips.MaxAbs, func(y, term float64) float64 { return max(y, math.Abs(term)) }},
	} {
		y := make([]float64, s.lower.Rows)
		for i := range y {
			y[i] = r.Float64()
		}
		want := slices.Clone(y)
		s.forEach(func(k, i, j int) { want[i] = c.fold(want[i], values[k]*x[j]) })
		if c.product(y, x); !slices.EqualFunc(y, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("%s: wrong %s", s.name, name)
		}
	}
}
