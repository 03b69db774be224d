package lu

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestFullExchangeMatchesListedOne(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	column, x := make([]float64, denseRows+5), make([]float64, denseRows+5)
	for i := range x {
		column[i], x[i] = 1+r.Float64(), r.NormFloat64()
	}
	full, listed := newExchange(3, column, true), newExchange(3, column, false)
	if full.full == nil || listed.full != nil {
		t.Fatal("the two are not of different kinds")
	}
	for _, solve := range []func(*exchange, []float64){(*exchange).solve, (*exchange).solveTrans} {
		got, want := slices.Clone(x), slices.Clone(x)
		solve(&full, got)
		if solve(&listed, want); !floats.EqualApprox(got, want, 1e-13) {
			t.Errorf("got %v, expected %v", got, want)
		}
	}
}
