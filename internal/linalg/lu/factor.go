package lu

import (
	"context"
	"slices"
)

// Factor chooses independent columns and factors the basis that they form.
//
// There may be more or fewer columns than rows. A column is left out if
// elimination leaves it no entry above the tolerance. chosen[i] is the column
// at position i, or −1 if none was found, in which case B has −eᵢ there. The
// only error is that of ctx.
func Factor(ctx context.Context, rows int, columns [][]Entry, tolerance float64) (f *LU, chosen []int, err error) {
	e := newElimination(rows, columns, tolerance)
	for ctx.Err() == nil && !e.isDense() {
		row, column, found := e.choosePivot()
		if !found {
			break
		}
		e.eliminate(row, column)
	}
	if err := e.finishDense(ctx); err != nil {
		return nil, nil, err
	}
	return e.assemble(), e.chosen, nil
}

// record notes a pivot, with the multipliers that clear the rest of its column.
func (e *elimination) record(row, column int, pivot float64, multipliers []Entry) {
	e.order = append(e.order, row)
	e.chosen[row], e.diagonal[row], e.below[row] = column, pivot, multipliers
}

func (e *elimination) assemble() *LU {
	above := make([][]Entry, len(e.chosen))
	for row, column := range e.chosen {
		if column < 0 {
			e.record(row, column, -1, nil)
			continue
		}
		above[row] = e.above[column]
		for k := range above[row] {
			above[row][k].Value /= e.diagonal[row]
		}
	}
	backward := slices.Clone(e.order)
	slices.Reverse(backward)
	f := &LU{
		l: pack(e.below, e.order), lTrans: pack(Transpose(e.below, len(above)), backward),
		u: pack(above, backward), uTrans: pack(Transpose(above, len(above)), e.order),
		diagonal: e.diagonal, size: len(above),
	}
	for row := range above {
		f.size += len(above[row]) + len(e.below[row])
	}
	return f
}

// pack lists the vectors that are not empty, contiguous in memory and in the given order.
func pack(vectors [][]Entry, order []int) (t triangle) {
	total := 0
	for _, vector := range vectors {
		total += len(vector)
	}
	store := make([]Entry, 0, total)
	for _, pivot := range order {
		if start := len(store); len(vectors[pivot]) > 0 {
			store = append(store, vectors[pivot]...)
			t = append(t, eta{pivot, store[start:]})
		}
	}
	return t
}

// Transpose returns the rows of a matrix, given its columns and the number of rows.
func Transpose(columns [][]Entry, count int) [][]Entry {
	lengths, total := make([]int, count), 0
	for _, column := range columns {
		total += len(column)
		for _, entry := range column {
			lengths[entry.Index]++
		}
	}
	rows, store := make([][]Entry, count), make([]Entry, total)
	for i, length := range lengths {
		rows[i], store = store[:0:length], store[length:]
	}
	for j, column := range columns {
		for _, entry := range column {
			rows[entry.Index] = append(rows[entry.Index], Entry{j, entry.Value})
		}
	}
	return rows
}
