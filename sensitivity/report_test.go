package sensitivity_test

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

func TestWorkshop(t *testing.T) {
	const exact = 1e-14
	a := analyse(t, read(t, workshop))
	rows, columns := a.Rows(), a.Columns()
	near(t, "objective", exact, []float64{a.Objective()}, 2176.0/23)
	near(t, "plan", exact, []float64{columns[0].Value, columns[1].Value}, 100.0/23, 147.0/23)
	near(t, "prices", exact, []float64{rows[0].Price, rows[1].Price, rows[2].Price}, 26.0/23, 16.0/23, 0)
	near(t, "slacks", exact, []float64{rows[0].Slack, rows[1].Slack, rows[2].Slack}, 0, 0, 263.0/23)
	near(t, "range of the first row", exact, rangeOf(t, a, sensitivity.RHS(0)), 36, 879.0/11)
	near(t, "range of the slack row", exact, rangeOf(t, a, sensitivity.RHS(2)), 841.0/23, inf)
	near(t, "range of a's profit", exact, rangeOf(t, a, sensitivity.Cost(0)), 4.8, 14)
	near(t, "one-sided prices", exact, oneSided(t, a, 0), 26.0/23, 26.0/23)
	if rows[0].Basic || !rows[2].Basic || !columns[0].Basic {
		t.Errorf("wrong basis: %v %v", rows, columns)
	}
	all := a.Coefficients()
	if len(all) != 6 || all[0].Row != 0 || all[0].Column != 1 || !agree(all[0].Derivative, -26.0*147/(23*23), exact) {
		t.Errorf("coefficients: %v", all)
	}
}

func TestSignsAndSides(t *testing.T) {
	a := analyse(t, read(t, `NAME
OBJSENSE
 MAX
ROWS
 N gain
 L band
 G loose
COLUMNS
 x gain -2 band 1
 x loose 1
 y gain 3
 z gain -5
RHS
 rhs band 10 loose 1
 rhs gain -7
RANGES
 rng band 6 loose 9
BOUNDS
 UP bnd y 4
 LO bnd z 1
ENDATA
`))
	rows, columns := a.Rows(), a.Columns()
	near(t, "objective", 0, []float64{a.Objective()}, -8+12-5+7)
	near(t, "a row at its other side", 0, []float64{rows[0].RHS, rows[0].Price}, 4, -2)
	near(t, "its range", 0, rangeOf(t, a, sensitivity.RHS(0)), 1, 10)
	near(t, "a slack ranged row", 0, []float64{rows[1].RHS, rows[1].Slack}, 1, 3)
	near(t, "its range", 0, rangeOf(t, a, sensitivity.RHS(1)), -5, 4)
	near(t, "prices of y's bounds", 0, []float64{columns[1].LowerPrice, columns[1].UpperPrice}, 0, 3)
	near(t, "prices of z's bounds", 0, []float64{columns[2].LowerPrice, columns[2].UpperPrice}, -5, 0)
}

func TestExactCases(t *testing.T) {
	const tolerance = 1e-12
	type interval [2]*float64
	ends := func(r interval) []float64 {
		ends := []float64{-inf, inf}
		for k, end := range r {
			if end != nil {
				ends[k] = *end
			}
		}
		return ends
	}
	var cases []struct {
		Name, MPS string
		Want      struct {
			Objective float64
			Rows      []struct {
				Activity, Price float64
				Range           interval `json:"rhs_range"`
			}
			Columns []struct {
				Value       float64
				ReducedCost float64  `json:"reduced_cost"`
				Range       interval `json:"cost_range"`
			}
		}
	}
	data, err := os.ReadFile("testdata/ranging.json")
	if err == nil {
		err = json.Unmarshal(data, &cases)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			a := analyse(t, read(t, c.MPS))
			near(t, "objective", tolerance, []float64{a.Objective()}, c.Want.Objective)
			for i, row := range a.Rows() {
				want := c.Want.Rows[i]
				near(t, row.Name, tolerance, []float64{row.Activity, row.Price}, want.Activity, want.Price)
				near(t, row.Name, tolerance, rangeOf(t, a, sensitivity.RHS(i)), ends(want.Range)...)
			}
			for j, column := range a.Columns() {
				want := c.Want.Columns[j]
				near(t, column.Name, tolerance, []float64{column.Value, column.ReducedCost}, want.Value, want.ReducedCost)
				near(t, column.Name, tolerance, rangeOf(t, a, sensitivity.Cost(j)), ends(want.Range)...)
			}
		})
	}
}

func TestRangesHoldOnDegenerateModels(t *testing.T) {
	eachModel(t, 60, true, false, func(t *testing.T, m *modelfile.Model, a *sensitivity.Analysis) {
		check := func(at place, value, slope float64) {
			for _, end := range rangeOf(t, a, at.entry()) {
				step := max(-100, min(end-value, 100))
				near(t, "value at the end of a range", 1e-9, []float64{optimum(t, at.moved(m, step))}, a.Objective()+step*slope)
			}
		}
		for i, row := range a.Rows() {
			check(place{i, none}, row.RHS, row.Price)
		}
		for j, column := range a.Columns() {
			check(place{none, j}, column.Cost, column.Value)
		}
	})
}

func TestVertexOfBadlyScaledModels(t *testing.T) {
	for seed := range 150 {
		t.Run("", func(t *testing.T) {
			r := qptest.Rand(seed)
			structure := qptest.AnyStructure(r, 30)
			structure.Curvature = qptest.Linear
			p := structure.Plant(r).Rescale(r, float64(seed%4))
			a := analyse(t, &modelfile.Model{Problem: p.Problem})
			if err := qptest.Verify(&p.Problem, a.Solution(), 1e-9); err != nil {
				t.Error(err)
			}
			near(t, "objective", 1e-8, []float64{a.Objective()}, p.Objective)
			basic := 0
			for i, row := range a.Rows() {
				if row.Basic {
					basic++
				}
				if prices, slack := oneSided(t, a, i), 1e-8*math.Abs(row.Price); prices[0] < row.Price-slack || prices[1] > row.Price+slack {
					t.Errorf("the price %v is not between %v", row.Price, prices)
				}
			}
			for _, column := range a.Columns() {
				if column.Basic {
					basic++
				}
			}
			if basic != len(a.Rows()) {
				t.Errorf("%d basic variables for %d rows", basic, len(a.Rows()))
			}
		})
	}
}
