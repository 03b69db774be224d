package activeset

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// table is a compliance whose rows are all known.
type table struct{ *mat.Dense }

func (m table) Row(entry int, _ *dense.Worst) []float64 { return m.RawRowView(entry) }

// newTable returns FFᵀ.
func newTable(f *mat.Dense) table {
	entries, _ := f.Dims()
	m := mat.NewDense(entries, dense.Padded(entries), nil)
	m.Slice(0, entries, 0, entries).(*mat.Dense).Mul(f, f.T())
	return table{m}
}

// draw sets limits of every kind, in mixed scales, that some point meets, and returns their compliance.
func draw(r *rand.Rand, s *Search, entries, rank int) table {
	s.Resize(entries, rank)
	f, inside := mat.NewDense(entries, rank, nil), mat.NewVecDense(rank, nil)
	for j := range rank {
		inside.SetVec(j, r.NormFloat64())
	}
	for e := range entries {
		scale := math.Exp(5 * r.NormFloat64())
		for j := range rank {
			f.Set(e, j, scale*r.NormFloat64())
		}
		a := mat.Dot(f.RowView(e), inside)
		s.Weight[e] = 1 / scale
		if r.IntN(3) > 0 {
			s.Lower[e] = a - scale*r.Float64()
		}
		if r.IntN(3) > 0 {
			s.Upper[e] = a + scale*r.Float64()
		}
		if e < rank/4 && r.IntN(2) == 0 {
			s.Lower[e], s.Upper[e] = a, a
		}
	}
	return newTable(f)
}

func TestSearchMeetsTheOptimalityConditions(t *testing.T) {
	var s Search
	for seed := range 400 {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		size := 30
		if seed%40 == 0 {
			size = 300 // large enough for a shortlist
		}
		entries := size/3 + r.IntN(size)
		m := draw(r, &s, entries, 1+r.IntN(entries))
		given := slices.Concat(s.Lower, s.Upper, s.Weight)
		held, found := s.Run(m, 1e-10, 100*entries)
		if !found || !slices.Equal(given, slices.Concat(s.Lower, s.Upper, s.Weight)) {
			t.Fatalf("seed %d: found is %t, or the limits have changed", seed, found)
		}
		activity, force := make([]float64, entries), make([]float64, entries)
		for _, h := range held {
			force[h.Entry] = h.Force
			for e := range activity {
				activity[e] -= m.At(e, h.Entry) * h.Force
			}
		}
		for e, a := range activity {
			above, below := s.Weight[e]*(a-s.Upper[e]), s.Weight[e]*(s.Lower[e]-a)
			if !(max(above, below) < 1e-7) || force[e] > 0 && above < -1e-7 || force[e] < 0 && below < -1e-7 {
				t.Fatalf("seed %d: entry %d is at %g in [%g, %g] under the force %g", seed, e, a, s.Lower[e], s.Upper[e], force[e])
			}
		}
	}
}

func TestSearchFailsWhereItMust(t *testing.T) {
	// The entries are x, y and x + y.
	m := newTable(mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 1}))
	for _, c := range []struct {
		name         string
		lower, upper float64 // of the sum
		pivots, room int
		found        bool
	}{
		{"clear", -5, 5, 2, 2, true},
		{"tie", -2, 5, 2, 2, true},
		{"contradiction", -1, 5, 9, 2, false},
		{"too few pivots", -5, 5, 1, 2, false},
		{"too little room", -5, 5, 9, 1, false},
	} {
		var s Search
		s.Resize(3, c.room)
		s.Upper[0], s.Upper[1], s.Lower[2], s.Upper[2] = -1, -1, c.lower, c.upper
		for range 2 { // a failure leaves nothing behind
			if _, found := s.Run(m, 1e-10, c.pivots); found != c.found {
				t.Errorf("%s: found is %t", c.name, found)
			}
		}
	}
}
