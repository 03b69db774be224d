package engine

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// factored returns the system of everyKind for some Θ, a right-hand side, and the solution.
func factored(t *testing.T, regularisation float64) (k *newton, rhs stacked, want []float64) {
	t.Helper()
	s := loaded(t, everyKind())
	k, rhs = &s.newton, s.program.borrow().stack()
	for i, v := range waves(k.theta) {
		k.theta[i] = math.Exp(4*v) * indicator(i >= s.point.firstPair)
	}
	k.regularise(regularisation, regularisation)
	if err := k.factor(t.Context()); err != nil {
		t.Fatal(err)
	}
	var solution mat.VecDense
	if err := solution.SolveVec(systemOf(everyKind(), k.theta), mat.NewVecDense(len(rhs.all), waves(rhs.all))); err != nil {
		t.Fatal(err)
	}
	return k, rhs, solution.RawVector().Data
}

func TestNewtonSolvesAndMultiplies(t *testing.T) {
	k, rhs, want := factored(t, 1e-8)
	tmp := k.program.borrow()
	d, back := tmp.stack(), tmp.stack()
	k.solve(d, rhs)
	wantClose(t, "one solve", d.all, want, 1e-5)
	k.solveTwice(d, rhs)
	wantClose(t, "two solves", d.all, want, 1e-11)
	k.multiply(back, d)
	wantClose(t, "the product", back.all, product(systemOf(everyKind(), k.theta), d.all), 1e-13)
}

func TestRefinementRemovesHeavyRegularisation(t *testing.T) {
	k, rhs, want := factored(t, 0.01)
	d := k.program.borrow().stack()
	k.weighResiduals()
	if left := k.converge(d, rhs, one, dense.Splat(1e-12), refinement{1e-12, 0, nullResponse})[0]; left < 1e-6 {
		t.Errorf("without refinement the residual is reported as %g", left)
	}
	if left := k.converge(d, rhs, one, dense.Splat(1e-12), refinement{1e-12, maxRefinements, nullResponse})[0]; left > 1e-12 {
		t.Errorf("the refinement leaves the residual %g", left)
	}
	wantClose(t, "the refined solution", d.all, want, 1e-10)
}
