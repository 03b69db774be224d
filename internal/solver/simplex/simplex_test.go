package simplex

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optlayer/optlayer/internal/linalg/lu"
)

var inf = math.Inf(1)

// standard returns the problem of minimising costᵀx subject to rows·x ≤ limits and x ≥ 0.
func standard(cost []float64, rows [][]float64, limits []float64) *Problem {
	n := len(cost)
	p := &Problem{
		Cost: cost, Columns: make([][]lu.Entry, n),
		Lower: slices.Concat(make([]float64, n), slices.Repeat([]float64{-inf}, len(rows))),
		Upper: slices.Concat(slices.Repeat([]float64{inf}, n), limits),
	}
	for i, row := range rows {
		for j, value := range row {
			p.Columns[j] = append(p.Columns[j], lu.Entry{Index: i, Value: value})
		}
	}
	return p
}

// fromLogicals runs the simplex method from the origin, by Bland's rule alone if asked.
func fromLogicals(ctx context.Context, p *Problem, bland bool) (*Basis, error) {
	b := newBasis(p)
	if err := b.choose(ctx, nil, singular); err != nil {
		return nil, err
	}
	s := b.newSearch()
	if bland {
		s.perturbations, s.patience = 0, 0
	}
	if err := s.optimise(ctx); err != nil {
		return nil, err
	}
	return b, b.verify(p)
}

func beale() *Problem {
	return standard([]float64{-0.75, 150, -0.02, 6}, [][]float64{{0.25, -60, -0.04, 9}, {0.5, -90, -0.02, 3}, {0, 0, 1, 0}}, []float64{0, 0, 1})
}

func TestProblemsOnWhichTextbookRulesCycle(t *testing.T) {
	kuhn := standard([]float64{-2, -3, 1, 12}, [][]float64{{-2, -9, 1, 9}, {1.0 / 3, 1, -1.0 / 3, -2}, {2, 3, -1, -12}}, []float64{0, 0, 2})
	for want, p := range map[float64]*Problem{-0.05: beale(), -2: kuhn} {
		for _, bland := range []bool{false, true} {
			if b, err := fromLogicals(t.Context(), p, bland); err != nil || math.Abs(b.objective()-want) > 1e-14 {
				t.Errorf("the optimum %v is not found: %v", want, err)
			}
		}
	}
}

// degenerate returns a feasible, bounded problem with ties everywhere, for which the origin is not feasible.
func degenerate(r *rand.Rand, n int) *Problem {
	draw := func() (v []float64) {
		for range n {
			v = append(v, float64(r.IntN(3)-1))
		}
		return v
	}
	rows, limits := [][]float64{slices.Repeat([]float64{1}, n)}, []float64{10}
	for range n {
		row := draw()
		rows, limits = append(rows, row), append(limits, row[0]*float64(n%2))
	}
	return standard(draw(), rows, limits)
}

func TestEveryRouteReachesTheOptimum(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 0))
		p := degenerate(r, 5+int(seed))
		far := Point{make([]float64, len(p.Lower)), make([]float64, len(p.Lower))}
		for k := range far.X {
			far.X[k], far.D[k] = r.NormFloat64(), r.NormFloat64()
		}
		crossed, err := Crossover(t.Context(), p, far)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, bland := range []bool{false, seed < 30} {
			if b, err := fromLogicals(t.Context(), p, bland); err != nil || math.Abs(b.objective()-crossed.objective()) > 1e-10 {
				t.Errorf("seed %d, Bland's rule %v: another optimum, or %v", seed, bland, err)
			}
		}
	}
}

func TestNoOptimum(t *testing.T) {
	for want, p := range map[error]*Problem{
		errInfeasible: standard([]float64{1}, [][]float64{{1}}, []float64{-1}),
		errUnbounded:  standard([]float64{-1}, [][]float64{{-1}}, []float64{1}),
	} {
		if _, err := Crossover(t.Context(), p, Point{make([]float64, 2), make([]float64, 2)}); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// The rows of a three-term recurrence have a triangular basis whose inverse overflows.
func TestRecurrence(t *testing.T) {
	const rows = 800
	for _, weights := range [][]float64{{1, -3, 1}, {1, 4, 1}} {
		p := &Problem{Columns: make([][]lu.Entry, rows+2), Cost: make([]float64, rows+2)}
		for i := range rows {
			for k, weight := range weights {
				p.Columns[i+k] = append(p.Columns[i+k], lu.Entry{Index: i, Value: weight})
			}
		}
		ones := slices.Repeat([]float64{1}, rows)
		p.Lower = slices.Concat(slices.Repeat([]float64{-2}, rows+2), ones)
		p.Upper = slices.Concat(slices.Repeat([]float64{+2}, rows+2), ones)
		x := slices.Concat(slices.Repeat([]float64{1 / (2 + weights[1])}, rows+2), ones)
		if _, err := Crossover(t.Context(), p, Point{x, make([]float64, len(x))}); err != nil {
			t.Error(err)
		}
	}
}

func TestVerifyRefusesASpoiledBasis(t *testing.T) {
	for name, spoil := range map[string]func(*Basis){
		"a row's equation":    func(b *Basis) { b.x[0] *= 1 + 1e-6 },
		"a column's equation": func(b *Basis) { b.d[1] *= 1 + 1e-6 },
		"a bound":             func(b *Basis) { b.x[1] = -1e-300 },
		"a sign":              func(b *Basis) { b.d[1] = -b.d[1] },
		"NaN":                 func(b *Basis) { b.d[1] = math.NaN() },
	} {
		b, err := fromLogicals(t.Context(), beale(), false)
		if err != nil {
			t.Fatal(err)
		}
		if spoil(b); b.verify(beale()) == nil {
			t.Errorf("%s is not checked", name)
		}
	}
}
