package sensitivity_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

// checkOneSided compares each row's one-sided prices with solving again, a step to each side.
func checkOneSided(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis, rows []int, step, tolerance float64) {
	t.Helper()
	for _, i := range rows {
		quotient := func(step float64) float64 { return (optimum(t, place{i, none}.moved(m, step)) - a.Objective()) / step }
		near(t, fmt.Sprint("row ", i), tolerance, oneSided(t, a, i), quotient(step), quotient(-step))
	}
}

// everyNth returns every nth row of a model.
func everyNth(m *modelfile.Model, n int) (rows []int) {
	for i := 0; i < len(m.Rows); i += n {
		rows = append(rows, i)
	}
	return rows
}

func TestOneSidedPricesOfLinearPrograms(t *testing.T) {
	eachModel(t, 150, true, false, func(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis) {
		checkOneSided(t, m, a, everyNth(m, 1), 1e-4, 1e-7)
	})
}

func TestOneSidedPricesOfQuadraticPrograms(t *testing.T) {
	eachModel(t, 100, true, true, func(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis) {
		for i := range m.Rows {
			// The value is piecewise quadratic, so two steps give its slope, to the
			// solver's tolerance over the step. A wrong side is off by a ratio of small integers.
			slope := func(step float64) float64 {
				one, two := optimum(t, place{i, none}.moved(m, step)), optimum(t, place{i, none}.moved(m, 2*step))
				if one == two {
					return (one - a.Objective()) / step
				}
				return (4*one - two - 3*a.Objective()) / (2 * step)
			}
			near(t, fmt.Sprint("row ", i), 2e-3, oneSided(t, a, i), slope(1e-3), slope(-1e-3))
		}
	})
}

// isAlone reports whether no variable can move on the optimal face. That is
// where c has the same product with x, and so has Q, here of rank one.
func isAlone(t *testing.T, m *modelfile.Model, x []float64) bool {
	face := m.Problem
	n := len(x)
	rows := slices.Clone(face.C)
	if face.Q != nil {
		rows, face.Q = append(rows, mat.Row(nil, 0, face.Q)...), nil
	}
	products := qptest.Mul(mat.NewDense(len(rows)/n, n, rows), x) // whole numbers, as those of the planted optimum are
	face.B = slices.Concat(qptest.MapVector(products, func(_ int, v float64) float64 { return math.Round(v) }), face.B)
	if face.A != nil {
		rows = append(rows, qptest.Flatten(face.A)...)
	}
	face.A = mat.NewDense(len(face.B), n, rows)
	least := func(j int, sign float64) float64 {
		face.C = make([]float64, n)
		face.C[j] = sign
		return optimum(t, &modelfile.Model{Problem: face})
	}
	for j := range x {
		if !agree(least(j, 1), -least(j, -1), 1e-9) {
			return false
		}
	}
	return true
}

func TestUnique(t *testing.T) {
	for _, quadratic := range []bool{false, true} {
		answers := map[bool]int{}
		eachModel(t, 100, true, quadratic, func(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis) {
			got, err := a.Unique(t.Context())
			if answers[got]++; err != nil || got != isAlone(t, m, a.Solution().X) {
				t.Errorf("unique is %v, with the error %v", got, err)
			}
		})
		if len(answers) != 2 {
			t.Errorf("the models all have one answer: %v", answers)
		}
	}
}
