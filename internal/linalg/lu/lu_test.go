package lu

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomColumn(r *rand.Rand, rows int, density float64) (column []Entry) {
	sure := r.IntN(rows)
	for i := range rows {
		if i == sure || r.Float64() < density {
			column = append(column, Entry{i, r.NormFloat64()})
		}
	}
	return column
}

func scatter(column []Entry, rows int) []float64 {
	x := make([]float64, rows)
	for _, e := range column {
		x[e.Index] = e.Value
	}
	return x
}

// checkSolves bounds the backward error of both solves.
func checkSolves(t *testing.T, r *rand.Rand, f *LU, basis [][]Entry) {
	t.Helper()
	rows := len(basis)
	for _, c := range []struct {
		name    string
		solve   func([]float64)
		columns [][]Entry
	}{{"Solve", f.Solve, basis}, {"SolveTrans", f.SolveTrans, Transpose(basis, rows)}} {
		residual := scatter(basis[r.IntN(rows)], rows)
		residual[0]++
		x, size := slices.Clone(residual), 0.0
		c.solve(x)
		for j, column := range c.columns {
			for _, e := range column {
				residual[e.Index] -= e.Value * x[j]
				size += math.Abs(e.Value * x[j])
			}
		}
		if worst := max(slices.Max(residual), -slices.Min(residual)); !(worst <= 1e-11*size) {
			t.Fatalf("%s leaves a residual of %g among terms of %g", c.name, worst, size)
		}
	}
}

func TestFactorAndUpdate(t *testing.T) {
	for seed := range uint64(120) {
		r := rand.New(rand.NewPCG(seed, 0))
		rows, density := 1+r.IntN(90), []float64{0.01, 0.06, 0.6}[seed%3]
		columns := make([][]Entry, r.IntN(2*rows))
		for j := range columns {
			if columns[j] = randomColumn(r, rows, density); j%7 == 6 {
				columns[j] = columns[r.IntN(j)]
			}
		}
		f, chosen, err := Factor(t.Context(), rows, columns, 1e-6)
		if err != nil {
			t.Fatal(err)
		}
		basis := make([][]Entry, rows)
		for i, j := range chosen {
			if basis[i] = []Entry{{i, -1}}; j >= 0 {
				basis[i] = columns[j]
			}
		}
		checkSolves(t, r, f, basis)

		for range 10 {
			before, old := f.Clone(), slices.Clone(basis)
			entering := randomColumn(r, rows, density)
			solved := scatter(entering, rows)
			f.Solve(solved)
			position := 0
			for i, value := range solved {
				if math.Abs(value) > math.Abs(solved[position]) {
					position = i
				}
			}
			f.Update(position, solved)
			basis[position] = entering
			before.Clone().Update(0, slices.Repeat([]float64{1}, rows))
			checkSolves(t, r, f, basis)
			checkSolves(t, r, before, old)
		}
	}
}

func TestDependentColumnsAreLeftOut(t *testing.T) {
	columns := [][]Entry{{{0, 1}, {1, 2}}, {{0, 2}, {1, 4}}, nil, {{2, 0}}}
	_, chosen, err := Factor(t.Context(), 3, columns, 1e-11)
	if slices.Sort(chosen); err != nil || chosen[1] != -1 || chosen[2] < 0 || chosen[2] > 1 {
		t.Errorf("chose %v with the error %v, want one of the first two columns", chosen, err)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Factor(ctx, 1, [][]Entry{{{0, 1}}}, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}
