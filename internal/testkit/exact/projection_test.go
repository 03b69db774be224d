package exact_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func stencilProblem(g exact.Stencil, c []float64) *ipm.Problem {
	rows := mat.NewDense(len(c)-len(g)+1, len(c), nil)
	h := filled(rows.RawMatrix().Rows, 0)
	for i := range h {
		copy(rows.RawRowView(i)[i:], g)
	}
	return &ipm.Problem{Q: identity(len(c)), C: c, G: rows, H: h}
}

func project(t *testing.T, g exact.Stencil, c []float64, kappa float64, upstream []float64) *exact.Answer {
	t.Helper()
	a, err := g.Project(c, kappa, upstream)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestIsotonicMatchesQP(t *testing.T) {
	for seed := range 10 {
		r := qptest.Rand(seed)
		c, u := qptest.Normal(r, 7), qptest.Normal(r, 7)
		got, want := exact.Isotonic(c, u), solve(t, stencilProblem(exact.Stencil{1, -1}, c), u, nil)
		agree(t, "x", got.X, want.X, 0)
		agree(t, "gradient in c", got.C, want.C, 1e-14)
		agree(t, "gradient in h", got.H, want.H, 1e-14)
	}
	if !exact.Isotonic([]float64{-3, -1, -2}, filled(3, 1)).WeaklyActive {
		t.Error("a tie between pools is not reported as a kink")
	}
}

func TestSparsemaxMatchesQP(t *testing.T) {
	for seed := range 10 {
		r := qptest.Rand(seed)
		c, u := append(qptest.Normal(r, 5), 1e30), qptest.Normal(r, 6)
		p := &ipm.Problem{Q: identity(6), C: c, A: mat.NewDense(1, 6, filled(6, 1)), B: []float64{1}, L: filled(6, 0)}
		got, want := exact.Sparsemax(c, u), solve(t, p, u, nil)
		agree(t, "x", got.X, want.X, 0)
		agree(t, "gradient in c", got.C, want.C, 1e-14)
		agree(t, "gradient in b", got.B, want.B, 1e-14)
		agree(t, "gradient in l", got.L, want.L, 1e-14)
	}
	if !exact.Sparsemax([]float64{0, 1}, filled(2, 1)).WeaklyActive {
		t.Error("a cost at the level is not reported as a kink")
	}
}

func TestStencilMatchesQPAndIsotonic(t *testing.T) {
	r := qptest.Rand(1)
	c, u := qptest.Normal(r, 500), qptest.Normal(r, 500)
	got, want := project(t, exact.Stencil{1, -1}, c, 0, u), exact.Isotonic(c, u)
	agree(t, "isotonic x", got.X, want.X, 1e-14)
	agree(t, "isotonic gradient", got.C, want.C, 1e-13)

	third := exact.Stencil{1, -3, 3, -1}
	got, want = project(t, third, c[:10], 0, u[:10]), solve(t, stencilProblem(third, c[:10]), u[:10], nil)
	agree(t, "x", got.X, want.X, 1e-14)
	agree(t, "gradient", got.C, want.C, 1e-13)
}

func TestSmoothedStencilIsCentral(t *testing.T) {
	// With one row, z = κ/s and s = Gc + 2z give s = 2 and z = ½.
	agree(t, "x", project(t, exact.Stencil{1, -1}, []float64{1, 0}, 1, filled(2, 1)).X, []float64{-1.5, 0.5}, 1e-12)
	r := qptest.Rand(2)
	c, u := qptest.Normal(r, 20), qptest.Normal(r, 20)
	matchesDifferences(t, c, u, func() *exact.Answer { return project(t, exact.Stencil{1, -2, 1}, c, 1e-2, u) })
}
