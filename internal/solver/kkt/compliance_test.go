package kkt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

func TestComplianceIsPartOfTheInverse(t *testing.T) {
	tabulable := []structure{
		{name: "bounds alone", n: 50, equalities: 9, cReach: everywhere, bounded: true, want: normal},
		{name: "rows alone", n: 30, inequalities: 21, qReach: everywhere, cReach: everywhere, want: factored},
	}
	for _, s := range slices.Concat(structures, tabulable) {
		if s.matrixFree {
			continue
		}
		t.Run(s.name, func(t *testing.T) {
			m, whole := s.pair(t, rand.New(rand.NewPCG(1, 2)))
			if err := m.Formulate(t.Context(), s.bounded, false, new(Analyses)); err != nil || m.formulation != s.want {
				t.Fatalf("got formulation %d and %v, want %d", m.formulation, err, s.want)
			}
			var variables []int32
			for j := 0; s.bounded && j < s.n; j += 2 {
				variables = append(variables, int32(j))
			}
			var lanes Matrices
			lanes.Share(m)
			checkCompliance(t, m, variables, whole)
			checkCompliance(t, &lanes, variables, whole)
		})
	}
}

// checkCompliance asks for the rows in two orders, and holds them against FK⁻¹Fᵀ, where K is the system without G.
func checkCompliance(t *testing.T, m *Matrices, variables []int32, whole *mat.Dense) {
	t.Helper()
	var forwards, backwards Compliance
	for _, c := range []*Compliance{&forwards, &backwards} {
		if err := c.Prepare(t.Context(), m, variables, 1); err != nil {
			t.Fatal(err)
		}
	}
	count, size := len(forwards.Entries), m.N+m.Equalities
	f := mat.NewDense(count, size, nil)
	for i, e := range forwards.Entries {
		if backwards.Row(count-1-i, new(dense.Worst)); int(e) < m.N {
			f.Set(i, int(e), 1)
		} else {
			copy(f.RawRowView(i), whole.RawRowView(int(e))[:m.N])
		}
	}
	var moves, want mat.Dense
	if err := moves.Solve(whole.Slice(0, size, 0, size), f.T()); err != nil {
		t.Fatal(err)
	}
	want.Mul(f, &moves)
	tolerance := 1e4 * freeRegularisation // the bias of δ, which the condition of A magnifies
	if m.IsSparse() {
		tolerance = 100 * 0x1p-53 / freeRegularisation // the rounding of a pivot δ, over sums of that length
	}
	for i := range count {
		row := forwards.Row(i, new(dense.Worst))
		if !slices.Equal(row, backwards.Row(i, new(dense.Worst))) {
			t.Fatalf("width %d: row %d depends on the order", m.Width, i)
		}
		padded := append(mat.Row(nil, i, &want), make([]float64, dense.Padded(count)-count)...)
		if !floats.EqualApprox(row, padded, tolerance) {
			t.Fatalf("width %d: row %d is off by %g", m.Width, i, floats.Distance(row, padded, math.Inf(1)))
		}
	}
}
