package batch_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// holdGradient demands that the gradient in c of a shared problem is the one wanted, alone and in batches, and that a kink is reported.
func holdGradient(t *testing.T, p *batch.Problem, upstream []float64, kink bool, want []float64) {
	t.Helper()
	check := func(how string, gradient []float64, d diff.Degeneracy, err error) {
		t.Helper()
		if err != nil || !(qptest.Distance(gradient, want) < 1e-6) || d.WeaklyActive != kink {
			t.Errorf("%s: got %v, %+v, %v", how, gradient, d, err)
		}
	}
	var single ipm.Solver
	if _, err := single.Solve(t.Context(), sample(p, 0), ipm.Settings{}); err != nil {
		t.Fatal(err)
	}
	alone, err := diff.Reverse(t.Context(), &single, diff.Outputs{X: upstream})
	if err != nil {
		t.Fatal(err)
	}
	d, err := diff.Diagnose(t.Context(), &single)
	check("alone", alone.C, d, err)

	for _, samples := range []int{1, 9} {
		var solver batch.Solver
		p.C = slices.Repeat(p.C[:1], samples)
		if _, err := solver.Solve(t.Context(), p, batch.Settings{}); err != nil {
			t.Fatal(err)
		}
		gradient, err := solver.Reverse(t.Context(), slices.Repeat([]diff.Outputs{{X: upstream}}, samples), batch.C)
		if err != nil {
			t.Fatal(err)
		}
		d, err := solver.Diagnose(t.Context(), samples-1)
		check(fmt.Sprint("a batch of ", samples), gradient.C[samples-1], d, err)
	}
}

// projection is that of a point on the cone Gx ≤ 0, with both moved along the diagonal to some origin.
func projection(g *mat.Dense, point []float64, origin float64) *batch.Problem {
	n := len(point)
	return &batch.Problem{
		Q: []mat.Matrix{mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))}, G: []mat.Matrix{g},
		H: [][]float64{qptest.Mul(g, slices.Repeat([]float64{origin}, n))},
		C: [][]float64{qptest.MapVector(point, func(_ int, v float64) float64 { return -origin - v })},
	}
}

func TestTies(t *testing.T) {
	pyramid := mat.NewDense(4, 3, []float64{1, 0, 1, -1, 0, 1, 0, 2, 2, 0, -2, 2})
	for _, c := range []struct {
		name        string
		g           *mat.Dense
		point, want []float64
		kink        bool
	}{
		// Two opposite faces can bear this force, and those alone would let x slide along their ridge.
		{"above an apex", pyramid, []float64{0, 0, 2}, []float64{0, 0, 0}, false},
		{"beside an edge", pyramid, []float64{1, 1, 2}, []float64{0, 0, 0}, true},
		{"at an apex", pyramid, []float64{0, 0, 0}, []float64{-1, -2, -3}, true},
		{"dependent but not blocked", mat.NewDense(3, 3, []float64{-1, 0, 0, 0, -1, 0, -1, -1, 0}), []float64{0, 0, 0}, []float64{-1, -2, -3}, true},
	} {
		for _, origin := range []float64{0, 1e3, 1e7} {
			t.Run(fmt.Sprint(c.name, " from ", origin), func(t *testing.T) {
				holdGradient(t, projection(c.g, c.point, origin), []float64{1, 2, 3}, c.kink, c.want)
			})
		}
	}
}

func TestTiesThatOnlySeemBlocked(t *testing.T) {
	t.Run("nearly parallel", func(t *testing.T) {
		holdGradient(t, projection(mat.NewDense(2, 2, []float64{1, 0, 1, 1e-3}), []float64{1, 0}, 0), []float64{0, 1}, true, []float64{0, -1})
	})
	t.Run("a narrow box", func(t *testing.T) {
		p := projection(mat.NewDense(2, 1, []float64{1, -1}), []float64{0}, 1e9)
		p.H[0] = []float64{1e9 + 1e-4, -1e9 + 1e-4}
		holdGradient(t, p, []float64{1}, true, []float64{-1})
	})
}

// Under an uneven Q it takes less regularisation to tell that faces block each other.
func TestApexesUnderAnUnevenQ(t *testing.T) {
	const samples = 8
	flagged, all := 0, 0
	for seed := range 90 {
		r := qptest.Rand(seed)
		n := []int{3, 6, 15}[seed%3]
		coordinates := mat.NewDense(n, n, qptest.MapVector(make([]float64, n*n), func(int, float64) float64 { return float64(r.IntN(7) - 3) }))
		if math.Abs(mat.Det(coordinates)) < 0.5 {
			continue
		}
		faces, g := mat.NewDense(2*(n-1), n, nil), new(mat.Dense)
		for i := range 2 * (n - 1) {
			faces.Set(i, i/2, float64(1-2*(i%2)))
			faces.Set(i, n-1, 1)
		}
		g.Mul(faces, coordinates)
		q := qptest.MapVector(make([]float64, n), func(int, float64) float64 { return math.Ldexp(1, r.IntN(27)-13) })
		p := &batch.Problem{Q: []mat.Matrix{mat.NewDiagDense(n, q)}, G: []mat.Matrix{g}, H: [][]float64{make([]float64, 2*(n-1))}}
		var upstream []diff.Outputs
		for range samples {
			pair := 2 * r.IntN(n-1)
			p.C = append(p.C, qptest.MapVector(q, func(j int, _ float64) float64 { return -g.At(pair, j) - g.At(pair+1, j) }))
			upstream = append(upstream, diff.Outputs{X: qptest.Normal(r, n)})
		}
		var solver batch.Solver
		if _, err := solver.Solve(t.Context(), p, batch.Settings{}); err != nil {
			t.Fatal(err)
		}
		gradient, err := solver.Reverse(t.Context(), upstream, batch.C)
		if err != nil {
			t.Fatal(err)
		}
		for i, got := range gradient.C {
			if miss := qptest.Distance(got, make([]float64, n)); miss > 1e-6 && !slices.Contains(solver.Unverified(), i) {
				t.Errorf("seed %d, sample %d: the gradient is %g off, unflagged", seed, i, miss)
			}
		}
		flagged, all = flagged+len(solver.Unverified()), all+samples
	}
	if flagged > all/20 {
		t.Errorf("%d of %d are flagged", flagged, all)
	}
}

// Lopsided pyramids in integer coordinates are pressed on two opposite faces. The apex does not move with c.
func TestRandomApexes(t *testing.T) {
	for seed := range 300 {
		r := qptest.Rand(seed)
		integers := func(n, most int) []float64 {
			return qptest.MapVector(make([]float64, n), func(int, float64) float64 { return float64(r.IntN(2*most+1) - most) })
		}
		coordinates, root := mat.NewDense(3, 3, integers(9, 9)), mat.NewDense(2, 3, integers(6, 8))
		if math.Abs(mat.Det(coordinates)) < 0.5 {
			continue
		}
		var g, q mat.Dense
		g.Mul(mat.NewDense(4, 3, []float64{1, 0, 1, -1, 0, 1, 0, 1, 0, 0, -math.Ldexp(1, -r.IntN(8)), 1}), coordinates)
		q.Mul(root.T(), root)
		q.Add(&q, mat.NewDiagDense(3, []float64{1, 1, 1}))
		apex, size := integers(3, 2), math.Ldexp(1, r.IntN(12))
		force := qptest.MulTrans(&g, []float64{size, size, 0, 0})
		holdGradient(t, &batch.Problem{
			Q: []mat.Matrix{&q}, G: []mat.Matrix{&g}, H: [][]float64{qptest.Mul(&g, apex)},
			C: [][]float64{qptest.MapVector(qptest.Mul(&q, apex), func(j int, v float64) float64 { return -v - force[j] })},
		}, []float64{1, 2, 3}, false, []float64{0, 0, 0})
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}
