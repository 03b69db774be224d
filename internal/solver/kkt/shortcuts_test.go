package kkt

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// formulated draws matrices of the structure. The same structure gives the same numbers.
func (s structure) formulated(t *testing.T, loan *Loan) *Matrices {
	t.Helper()
	m, _ := s.pair(t, rand.New(rand.NewPCG(1, 2)))
	m.Borrow(loan)
	if err := m.Formulate(t.Context(), s.bounded, false, new(Analyses)); err != nil || m.formulation != s.want {
		t.Fatalf("got formulation %d and %v, want %d", m.formulation, err, s.want)
	}
	return m
}

// activeSet returns the diagonal of an active set that pins the first variables.
func activeSet(m *Matrices, pinned int) []float64 {
	const regularisation = 1e-9
	diagonal := make([]float64, m.N+m.M)
	for i, scale := range m.Scale {
		if diagonal[i] = regularisation / (scale * scale); i < pinned {
			diagonal[i] /= regularisation * regularisation
		}
	}
	return diagonal
}

func factorOf(t *testing.T, m *Matrices, diagonal []float64) System {
	t.Helper()
	system := m.System(nil)
	if err := system.Factor(t.Context(), diagonal, 1); err != nil {
		t.Fatal(err)
	}
	return system
}

// answer solves for a right-hand side that depends only on its length.
func answer(system System, length int) []float64 {
	v := band(rand.New(rand.NewPCG(3, 4)), 1, length, length).RawRowView(0)
	system.Solve(v)
	return v
}

func checkNear(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	size := largest(dense.MaxAbs(want))
	if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= tolerance*size }) {
		t.Errorf("%s: the answers differ", name)
	}
}

func TestNullSpaceLeavesUnfitLanesToTheNormalEquations(t *testing.T) {
	s := structure{n: 45, equalities: 30, cReach: everywhere, bounded: true, want: normal}
	m := s.formulated(t, nil)
	// The first row holds only the first three variables, which makes it degenerate to pin those.
	clear(m.c.full.Row(0)[3:])
	m.transposeRows(m.M)
	soft, absent, uneven, nearly := activeSet(m, 0), activeSet(m, 0), activeSet(m, 2), activeSet(m, 15)
	soft[m.N], absent[m.N+1], uneven[0], nearly[0] = 1, 1e100, 1e16, 0
	lanes := [][]float64{activeSet(m, 0), activeSet(m, 2), nearly, activeSet(m, 3), activeSet(m, 20), soft, absent, uneven}
	diagonal := make([]float64, len(soft)*dense.Lanes)
	dense.Interleave(diagonal, lanes, 0)

	var plain, reduced Matrices
	plain.Share(m)
	reduced.Share(m)
	reduced.PreferNullSpace()
	system := factorOf(t, &reduced, diagonal).(*nullSpaceSystem)
	if want := (dense.Scalar{0, 0, 0, 1, 1, 1, 1, 1}); system.unfit != want {
		t.Fatalf("the unfit lanes are %v, want %v", system.unfit, want)
	}
	got, want := answer(system, len(diagonal)), answer(factorOf(t, &plain, diagonal), len(diagonal))
	for lane, unfit := range system.unfit {
		of := func(v []float64) (part []float64) {
			for at := lane; at < len(v); at += dense.Lanes {
				part = append(part, v[at])
			}
			return part
		}
		checkNear(t, fmt.Sprint("lane ", lane), of(got), of(want), (1-unfit)*faintByProbe)
	}
}

func TestDependentRowsHaveNoBasis(t *testing.T) {
	for _, gap := range []float64{0, 1e-6} {
		m := structure{n: 45, equalities: 30, cReach: everywhere, bounded: true, want: normal}.formulated(t, nil)
		for j, v := range m.c.full.Row(3) {
			m.c.full.Row(20)[j] = v + gap*m.c.full.Row(20)[j]
		}
		var lanes Matrices
		lanes.Share(m)
		if lanes.PreferNullSpace(); lanes.formulation != normal {
			t.Errorf("rows %g apart have a basis", gap)
		}
	}
}

func TestCorrectedGramMatchesItsOwn(t *testing.T) {
	s := structure{n: 400, equalities: 85, cReach: everywhere, bounded: true, want: normal}
	plain, shared := s.formulated(t, nil), s.formulated(t, nil)
	shared.ShareGram()
	for pinned, corrected := range map[int]int{0: 0, 1: 1, 150: 150, 290: 110} {
		diagonal := activeSet(plain, pinned)
		system := factorOf(t, shared, diagonal).(*normalSystem)
		if got := len(system.correction.variables); got != corrected {
			t.Errorf("%d pinned: corrected %d variables, want %d", pinned, got, corrected)
		}
		checkNear(t, fmt.Sprint(pinned, " pinned"), answer(system, len(diagonal)), answer(factorOf(t, plain, diagonal), len(diagonal)), 1e-7)
	}
}

func TestAbsentRowsAndRepaidLoans(t *testing.T) {
	s := structure{n: 70, equalities: 8, inequalities: 30, qReach: everywhere, cReach: everywhere, want: factored}
	for _, every := range []int{1, 2, 100} {
		var loan Loan
		plain, lent := s.formulated(t, nil), s.formulated(t, &loan)
		faint, absent := activeSet(plain, 0), activeSet(plain, 0)
		for i := s.n + every - 1; i < len(absent); i += every {
			faint[i], absent[i] = 1e30, 1e100
		}
		want, system := answer(factorOf(t, plain, faint), len(faint)), factorOf(t, lent, absent)
		checkNear(t, "on loan", answer(system, len(want)), want, 1e-10)
		lent.Repay()
		clear(loan.columns.Data)
		clear(loan.gram.Data)
		repaid := answer(system, len(want))
		checkNear(t, "repaid", repaid, want, 1e-10)
		checkNear(t, "factored again", answer(factorOf(t, lent, absent), len(want)), repaid, 0)
	}
}
