package sparse

import (
	"math"
	"slices"
)

// rooting is one attempt of [SquareRoot], on the matrix with a unit diagonal. It takes columns in any order.
type rooting struct {
	Root
	*rootMatrix
	room int // for more entries

	pivots []float64 // the diagonal of what is left
	isDone []bool
	inRow  [][]int32 // the columns with an entry in each row
	done   []int     // how many entries at the start of each column are in rows that are done

	// The current column, below its pivot.
	work    []float64
	isHeld  []bool
	pattern []int32
}

func newRooting(m *rootMatrix, lift float64, room int) *rooting {
	n := len(m.scale)
	r := &rooting{
		rootMatrix: m, room: room, pivots: make([]float64, n),
		isDone: make([]bool, n), inRow: make([][]int32, n), work: make([]float64, n), isHeld: make([]bool, n),
	}
	for j, scale := range m.scale {
		if scale > 0 {
			r.pivots[j] = 1 + lift
		}
	}
	return r
}

// gather makes column j of what is left the current one.
func (r *rooting) gather(j int32) {
	for _, i := range r.pattern {
		r.work[i], r.isHeld[i] = 0, false
	}
	r.pattern, r.isDone[j] = r.pattern[:0], true
	sources := r.graph.sources(j)
	for k, i := range r.graph.row(j) {
		if value := r.values[sources[k]]; !r.isDone[i] && value != 0 {
			r.add(i, value/r.scale[i]/r.scale[j])
		}
	}
	for _, c := range r.inRow[j] {
		index, values := r.Columns[c].Index[r.done[c]:], r.Columns[c].Values[r.done[c]:]
		at := slices.Index(index, j)
		index[0], index[at], values[0], values[at] = j, index[0], values[at], values[0]
		r.done[c]++
		for k := 1; k < len(index); k++ {
			r.add(index[k], -values[0]*values[k])
		}
		r.Products -= len(index)
	}
}

func (r *rooting) add(i int32, value float64) {
	if !r.isHeld[i] {
		r.isHeld[i], r.pattern = true, append(r.pattern, i)
	}
	r.work[i] += value
}

// eliminate makes column j one of L, or drops it if it is rounding.
func (r *rooting) eliminate(j int32) error {
	if r.gather(j); r.Products < 0 {
		return ErrTooLarge
	}
	pivot := r.pivots[j]
	// Taking the pivot leaves others negative by harm, and dropping it loses an entry of this size.
	harm, size := 0.0, math.Abs(pivot)
	for _, i := range r.pattern {
		harm, size = max(harm, r.work[i]*r.work[i]/pivot-r.pivots[i]), max(size, math.Abs(r.work[i]))
	}
	terms := float64(1 + len(r.inRow[j]))
	if pivot <= zeroPivot*math.Sqrt(terms) || !(harm <= pivot) {
		if !(size <= min(droppedPerTerm*terms, mostDropped)) {
			return ErrIndefinite
		}
		r.Dropped = max(r.Dropped, size)
		return nil
	}
	root := math.Sqrt(pivot)
	column := Column{append(make([]int32, 0, 1+len(r.pattern)), j), append(make([]float64, 0, 1+len(r.pattern)), root)}
	for _, i := range r.pattern {
		if value := r.work[i] / root; value != 0 {
			column.Index, column.Values = append(column.Index, i), append(column.Values, value)
			r.pivots[i] -= value * value
			r.inRow[i] = append(r.inRow[i], int32(len(r.Columns)))
		}
	}
	r.Columns, r.done = append(r.Columns, column), append(r.done, 1)
	if r.room -= len(column.Index); r.room < 0 {
		return ErrTooLarge
	}
	return nil
}
