package lu

import (
	"math"
	"slices"
)

const (
	// threshold is the least share of its column's largest entry that a pivot
	// may have. It bounds the multipliers by 10, the customary price of sparsity.
	threshold = 0.1
	// searchLength is how many rows and columns are compared for a pivot. Zlatev
	// found that looking at more hardly lessens the fill.
	searchLength = 4
)

// elimination is a factorisation under way.
type elimination struct {
	tolerance float64

	// The part not yet eliminated has its values by columns and its pattern by rows.
	columns                 [][]Entry
	rows                    [][]int
	columnCounts, rowCounts *buckets
	nonzeros                int
	slot                    []int // 1 + where a row is among the current multipliers

	order, chosen []int
	diagonal      []float64
	below         [][]Entry // L, by pivot row
	above         [][]Entry // U·D, by column
}

func newElimination(rows int, columns [][]Entry, tolerance float64) *elimination {
	most := max(rows, len(columns))
	e := &elimination{
		tolerance: tolerance,
		columns:   make([][]Entry, len(columns)), rows: make([][]int, rows),
		columnCounts: newBuckets(len(columns), most), rowCounts: newBuckets(rows, most),
		slot: make([]int, rows), chosen: slices.Repeat([]int{-1}, rows), diagonal: make([]float64, rows),
		below: make([][]Entry, rows), above: make([][]Entry, len(columns)),
	}
	for j, column := range columns {
		e.columns[j] = slices.Clone(column)
		e.columnCounts.set(j, len(column))
		e.nonzeros += len(column)
		for _, entry := range column {
			e.rows[entry.Index] = append(e.rows[entry.Index], j)
		}
	}
	for i, row := range e.rows {
		e.rowCounts.set(i, len(row))
	}
	return e
}

// choosePivot returns a stable pivot that can cause little fill, looking at the
// shortest columns and rows first. It discards the dependent columns that it meets.
func (e *elimination) choosePivot() (row, column int, found bool) {
	leastFill, bestSize, searched := math.MaxInt, 0.0, 0
	consider := func(j, onlyRow int) (usable bool) {
		largest := largestOf(e.columns[j])
		for _, entry := range e.columns[j] {
			size := math.Abs(entry.Value)
			if onlyRow >= 0 && entry.Index != onlyRow || size < threshold*largest || largest <= e.tolerance {
				continue
			}
			fill := (len(e.columns[j]) - 1) * (len(e.rows[entry.Index]) - 1)
			if fill < leastFill || fill == leastFill && size > bestSize {
				row, column, found, leastFill, bestSize = entry.Index, j, true, fill, size
			}
		}
		return largest > e.tolerance
	}
	enough := func(count int) bool {
		searched++
		return found && (searched >= searchLength || leastFill <= (count-1)*(count-1))
	}
	for count := 1; count < len(e.columnCounts.first) && e.nonzeros > 0; count++ {
		for j := range e.columnCounts.with(count) {
			if !consider(j, -1) {
				e.removeColumn(j)
			} else if enough(count) {
				return row, column, true
			}
		}
		for i := range e.rowCounts.with(count) {
			for _, j := range e.rows[i] {
				consider(j, i)
			}
			if enough(count) {
				return row, column, true
			}
		}
	}
	return row, column, found
}

func largestOf(entries []Entry) (largest float64) {
	for _, entry := range entries {
		if size := math.Abs(entry.Value); size > largest {
			largest = size
		}
	}
	return largest
}

// removeColumn takes a column out of the active part and returns it.
func (e *elimination) removeColumn(j int) []Entry {
	column := e.columns[j]
	for _, entry := range column {
		row := e.rows[entry.Index]
		last := len(row) - 1
		row[slices.Index(row, j)] = row[last]
		e.rows[entry.Index] = row[:last]
		e.rowCounts.set(entry.Index, last)
	}
	e.columns[j] = nil
	e.columnCounts.set(j, 0)
	e.nonzeros -= len(column)
	return column
}

// take removes the entry in a row from a column, and returns its value.
func take(column []Entry, row int) (rest []Entry, value float64) {
	k, last := 0, len(column)-1
	for column[k].Index != row {
		k++
	}
	value, column[k] = column[k].Value, column[last]
	return column[:last], value
}

// eliminate does one step of Gaussian elimination.
func (e *elimination) eliminate(row, column int) {
	multipliers, pivot := take(e.removeColumn(column), row)
	for k := range multipliers {
		multipliers[k].Value /= pivot
		e.slot[multipliers[k].Index] = k + 1
	}
	e.record(row, column, pivot, multipliers)

	met := make([]bool, len(multipliers))
	for _, j := range e.rows[row] {
		e.nonzeros -= len(e.columns[j])
		var value float64
		if e.columns[j], value = take(e.columns[j], row); value != 0 {
			e.above[j] = append(e.above[j], Entry{row, value})
			e.subtract(j, value, multipliers, met)
		}
		e.nonzeros += len(e.columns[j])
		e.columnCounts.set(j, len(e.columns[j]))
	}
	e.rows[row] = nil
	e.rowCounts.set(row, 0)
	for _, multiplier := range multipliers {
		e.slot[multiplier.Index] = 0
		e.rowCounts.set(multiplier.Index, len(e.rows[multiplier.Index]))
	}
}

// subtract takes value times the multipliers from column j.
func (e *elimination) subtract(j int, value float64, multipliers []Entry, met []bool) {
	if len(multipliers) == 0 {
		return
	}
	clear(met)
	column := e.columns[j]
	for k, entry := range column {
		if at := e.slot[entry.Index] - 1; at >= 0 {
			column[k].Value -= value * multipliers[at].Value
			met[at] = true
		}
	}
	for at, multiplier := range multipliers {
		if !met[at] {
			column = append(column, Entry{multiplier.Index, -value * multiplier.Value})
			e.rows[multiplier.Index] = append(e.rows[multiplier.Index], j)
		}
	}
	e.columns[j] = column
}
