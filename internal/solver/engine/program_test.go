package engine

import (
	"testing"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

func TestProgramHasTheSidesOfTheProblem(t *testing.T) {
	given := everyKind()
	p := &loaded(t, given).program
	f, b := sidesOf(given)
	wantClose(t, "b", p.data.z, b, 0)

	tmp := p.borrow()
	v, image := tmp.stack(), tmp.onSides()
	waves(v.all)
	p.mulF(image, v.x)
	wantClose(t, "Fx", image, product(f, v.x), 1e-15)
	wantClose(t, "Fᵀz", p.mulFT(tmp, v.z), product(f.T(), v.z), 1e-15)
}

func TestSplitIsTheTransposeOfJoin(t *testing.T) {
	p := &loaded(t, everyKind()).program
	tmp := p.borrow()
	both, z, joined := waves(make([]float64, 2*p.entries())), tmp.onSides(), tmp.onSides()
	l := limits{both[:p.entries()], both[p.entries():]}
	p.join(joined, l, waves(z))
	v := waves(make([]float64, p.count()+1))[1:]
	parts := p.split(tmp, v, z)
	wantClose(t, "the inner product", []float64{p.dot(parts.lower, l.lower)[0] + p.dot(parts.upper, l.upper)[0]},
		[]float64{p.dot(joined, v)[0]}, 1e-14)
}

func TestUnitsFollowTheData(t *testing.T) {
	const factor = 1 << 20
	scaled := everyKind()
	for _, v := range [][]float64{scaled.C, scaled.B, scaled.H, scaled.HLower, scaled.L, scaled.U} {
		for i := range v {
			v[i] *= factor
		}
	}
	plain, large := loaded(t, everyKind()).program.units, loaded(t, scaled).program.units
	wantClose(t, "the ratio of the units",
		[]float64{large.primalUnit[0] / plain.primalUnit[0], large.dualUnit[0] / plain.dualUnit[0]}, []float64{factor, factor}, 1e-14)
}

func TestLoansNestAndAreReused(t *testing.T) {
	p := &loaded(t, everyKind()).program
	outer := p.borrow()
	kept := outer.onSides()
	inner := p.borrow()
	first := inner.onSides()
	inner.release()
	if second := outer.onSides(); &second[0] != &first[0] || &first[0] == &kept[0] {
		t.Error("a released vector was not the next to be lent, or a kept one was")
	}
}

func TestEveryLoanIsReturned(t *testing.T) {
	infeasible, unbounded := everyKind(), everyKind()
	infeasible.H[1], infeasible.U[4] = -100, 0
	unbounded.Q, unbounded.C[3], unbounded.U[5] = nil, 50, inf
	for want, p := range map[problem.Status]*problem.Problem{problem.Optimal: everyKind(), problem.Infeasible: infeasible, problem.Unbounded: unbounded} {
		var single Single
		solution, err := Solve(t.Context(), &single, p, Settings{})
		if err != nil || solution.Status != want || single.solver.scratch.used != 0 {
			t.Errorf("got %v and %v with %d vectors on loan, want %s", solution, err, single.solver.scratch.used, want)
		}
	}
}
