package sensitivity_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

// outputs lists what a Derivative differentiates.
func outputs(a *sensitivity.Analysis) []float64 {
	var values, reducedCosts, activities, prices []float64
	for _, c := range a.Columns() {
		values, reducedCosts = append(values, c.Value), append(reducedCosts, c.ReducedCost)
	}
	for _, r := range a.Rows() {
		activities, prices = append(activities, r.Activity), append(prices, r.Price)
	}
	return slices.Concat([]float64{a.Objective()}, values, reducedCosts, activities, prices)
}

func eachDerivative(t *testing.T, a *sensitivity.Analysis, check func(place, *sensitivity.Derivative)) {
	row, column := len(a.Rows())-1, len(a.Columns())-1
	for _, at := range []place{{0, none}, {row, none}, {none, 0}, {none, column}, {0, column}, {row, 0}} {
		d, err := a.Derivative(t.Context(), at.entry())
		if err != nil {
			t.Fatal(err)
		}
		check(at, d)
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const step = 1e-7
	for _, quadratic := range []bool{false, true} {
		eachModel(t, 40, false, quadratic, func(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis) {
			eachDerivative(t, a, func(at place, d *sensitivity.Derivative) {
				want, below := outputs(analyse(t, at.moved(m, step))), outputs(analyse(t, at.moved(m, -step)))
				for k := range want {
					want[k] = (want[k] - below[k]) / (2 * step)
				}
				near(t, fmt.Sprint(at), 1e-4, slices.Concat([]float64{d.Objective}, d.Values, d.ReducedCosts, d.Activities, d.Prices), want...)
				if !d.HoldsUp || !d.HoldsDown {
					t.Errorf("%v: the derivative of a non-degenerate model is said not to hold", at)
				}
			})
		})
	}
}

func TestDerivativeSaysOnWhichSideItHolds(t *testing.T) {
	const step = 1e-7
	answers := map[bool]int{}
	eachModel(t, 60, true, false, func(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis) {
		eachDerivative(t, a, func(at place, d *sensitivity.Derivative) {
			for k, holds := range []bool{d.HoldsUp, d.HoldsDown} {
				if answers[holds]++; holds {
					step := []float64{step, -step}[k]
					near(t, fmt.Sprint(at), 1e-3, []float64{(optimum(t, at.moved(m, step)) - a.Objective()) / step}, d.Objective)
				}
			}
		})
	})
	if len(answers) != 2 {
		t.Errorf("the models all have one answer: %v", answers)
	}
}
