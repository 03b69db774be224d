package kkt

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// One operand is given lists that repeat, shorten, extend or alter the last, and must forget it where they differ.
func TestListsAreCompressedWhateverCameBefore(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	o := operand{needsTranspose: true}
	var i, j []int
	rows, cols := 9, 7
	for range 2000 {
		before := o.entries.sorted
		change := r.IntN(7)
		switch {
		case change == 0:
			i, j = i[:len(i)*3/4], j[:len(j)*3/4]
		case change == 1:
			for range 1 + r.IntN(20) {
				i, j = append(i, r.IntN(9)), append(j, r.IntN(7))
			}
		case change == 2 && len(i) > 0:
			i[r.IntN(len(i))] = r.IntN(9)
		case change == 3 && len(j) > 0:
			j[r.IntN(len(j))] = r.IntN(7)
		case change == 4:
			rows, cols = 9+r.IntN(2), 7+r.IntN(2)
		}
		values, want := make([]float64, len(i)), make([]float64, rows*cols)
		for k := range values {
			values[k] = float64(r.IntN(9))
			want[i[k]*cols+j[k]] += values[k]
		}
		o.entries.reset(0)
		singly := r.IntN(len(i) + 1)
		for k := range singly {
			o.entries.add(i[k], j[k], values[k])
		}
		o.entries.addAll(0, i[singly:], j[singly:], values[singly:])
		if change > 4 && before && !o.entries.sorted {
			t.Fatal("the same positions are sorted again")
		}
		o.compressEntries(rows, cols)
		checkProducts(t, &o, want)
	}
}

// checkProducts compares each column and row of o with those of a full matrix.
func checkProducts(t *testing.T, o *operand, full []float64) {
	t.Helper()
	unit := func(n, k int) []float64 { return slices.Insert(make([]float64, n-1), k, 1) }
	for e, want := range full {
		i, j := e/o.cols, e%o.cols
		column, row := make([]float64, o.rows), make([]float64, o.cols)
		o.mul(column, unit(o.cols, j), 1)
		o.mulTrans(row, unit(o.rows, i), 1)
		if column[i] != want || row[j] != want {
			t.Fatalf("entry (%d, %d) is %g by rows and %g by columns, want %g", i, j, column[i], row[j], want)
		}
	}
}
