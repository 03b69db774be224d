package engine

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// factored returns the system of p for some Θ, a right-hand side, and the solution.
func factored(t *testing.T, p *problem.Problem, regularisation float64) (k *newton, rhs stacked, want []float64) {
	t.Helper()
	s := loaded(t, p)
	k, rhs = &s.newton, s.program.borrow().stack()
	for i, v := range waves(k.theta) {
		k.theta[i] = math.Exp(4*v) * indicator(i >= s.point.firstPair)
	}
	k.regularise(regularisation, regularisation)
	if err := k.factor(t.Context()); err != nil {
		t.Fatal(err)
	}
	var solution mat.VecDense
	if err := solution.SolveVec(systemOf(p, k.theta), mat.NewVecDense(len(rhs.all), waves(rhs.all))); err != nil {
		t.Fatal(err)
	}
	return k, rhs, solution.RawVector().Data
}

func TestNewtonSolvesAndMultiplies(t *testing.T) {
	k, rhs, want := factored(t, everyKind(), 1e-8)
	tmp := k.program.borrow()
	d, back := tmp.stack(), tmp.stack()
	k.solve(d, rhs)
	wantClose(t, "one solve", d.all, want, 1e-5)
	k.solveTwice(d, rhs)
	wantClose(t, "two solves", d.all, want, 1e-11)
	k.multiply(back, d)
	wantClose(t, "the product", back.all, product(systemOf(everyKind(), k.theta), d.all), 1e-13)
}

func TestTextbookFormsSolveAsAnyOther(t *testing.T) {
	standard, inequality := everyKind(), everyKind()
	standard.G, standard.H, standard.HLower, standard.L, standard.U = nil, nil, nil, waves(make([]float64, 6)), slices.Repeat([]float64{inf}, 6)
	inequality.L, inequality.U, inequality.HLower = nil, nil, slices.Repeat([]float64{-inf}, 3)
	for i, given := range []*problem.Problem{standard, inequality} {
		k, rhs, want := factored(t, given, 1e-8)
		if p := k.program; p.isStandardForm() != (i == 0) || p.isInequalityForm() != (i == 1) {
			t.Errorf("form %d is not recognised", i)
		}
		d := k.program.borrow().stack()
		k.solveTwice(d, rhs)
		wantClose(t, "the solution", d.all, want, 1e-11)
	}
}

func TestRefinementRemovesHeavyRegularisation(t *testing.T) {
	k, rhs, want := factored(t, everyKind(), 0.01)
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
