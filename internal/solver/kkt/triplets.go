package kkt

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/sparse"
)

// triplets lists entries in any order. Entries at one position add up.
//
// From one training step to the next only the values change. So the positions of
// the last list are kept, and while a new one repeats them it need not be sorted.
type triplets struct {
	values []float64
	i, j   []int32 // beyond the values, those of the last list
	sorted bool    // whether the places below are those of i and j

	inRows    []int32 // the place of each entry in the matrix by rows
	inColumns []int32 // the place of each of that matrix's entries in its transpose
}

// reset empties t, and makes room for the entries that are expected.
func (t *triplets) reset(expected int) {
	more := max(0, expected-len(t.i))
	t.i, t.j, t.values = slices.Grow(t.i, more), slices.Grow(t.j, more), resize(t.values, expected)[:0]
}

func (t *triplets) add(i, j int, v float64) {
	if k := len(t.values); k == len(t.i) || t.i[k] != int32(i) || t.j[k] != int32(j) {
		t.i, t.j, t.sorted = append(t.i[:k], int32(i)), append(t.j[:k], int32(j)), false
	}
	t.values = append(t.values, v)
}

// addAll adds many entries, whose rows count from first.
func (t *triplets) addAll(first int, i, j []int, values []float64) {
	if t.repeats(first, i[:len(values)], j) {
		t.values = append(t.values, values...)
		return
	}
	for k, v := range values {
		t.add(first+i[k], j[k], v)
	}
}

// repeats reports whether the last list went on with these positions.
func (t *triplets) repeats(first int, i, j []int) bool {
	at := len(t.values)
	if at+len(i) > len(t.i) {
		return false
	}
	lastI, lastJ, j := t.i[at:][:len(i)], t.j[at:][:len(i)], j[:len(i)]
	for k := range i {
		if int(lastI[k]) != first+i[k] || int(lastJ[k]) != j[k] {
			return false
		}
	}
	return true
}

// compress stores the rows×cols matrix t in byRow and its transpose in
// byColumn, which are the same two each time. It reports whether their patterns are new.
func (t *triplets) compress(byRow, byColumn *compressed, rows, cols int) (changed bool) {
	count := len(t.values)
	if changed = !t.sorted || count != len(t.i) || byRow.Rows != rows || byRow.Cols != cols; changed {
		t.i, t.j, t.sorted = t.i[:count], t.j[:count], true
		t.sort(&byRow.Pattern, &byColumn.Pattern, rows, cols)
	}
	byRow.values, byColumn.values = resize(byRow.values, len(byRow.Index)), resize(byColumn.values, len(byRow.Index))
	t.sum(byRow)
	sparse.Place(byColumn.values, t.inColumns, byRow.values)
	return changed
}

// sum puts the values in the matrix by rows that t has been sorted into.
func (t *triplets) sum(byRow *compressed) {
	if len(byRow.values) == len(t.values) {
		sparse.Place(byRow.values, t.inRows, t.values)
		return
	}
	clear(byRow.values)
	for k, v := range t.values {
		byRow.values[t.inRows[k]] += v
	}
}

// sort finds the patterns and the places. Each pass is a bucket sort, so two leave every row in order.
func (t *triplets) sort(byRow, byColumn *sparse.Pattern, rows, cols int) {
	// At first the patterns hold the numbers of the entries.
	allot(byColumn, cols, rows, t.j)
	for k, j := range t.j {
		byColumn.Index[nextSlot(byColumn, j)] = int32(k)
	}
	allot(byRow, rows, cols, t.i)
	for _, k := range byColumn.Index {
		byRow.Index[nextSlot(byRow, t.i[k])] = k
	}
	t.merge(byRow)

	allot(byColumn, cols, rows, byRow.Index)
	t.inColumns = resize(t.inColumns, len(byRow.Index))
	for i := range rows {
		for k := byRow.Start[i]; k < byRow.Start[i+1]; k++ {
			slot := nextSlot(byColumn, byRow.Index[k])
			byColumn.Index[slot], t.inColumns[k] = int32(i), slot
		}
	}
}

// merge replaces the numbers of entries by their columns, each of which it keeps once in a row.
func (t *triplets) merge(p *sparse.Pattern) {
	t.inRows = resize(t.inRows, len(p.Index))
	var kept, from int32
	for i := range p.Rows {
		previous := int32(-1)
		for _, k := range p.Index[from:p.Start[i+1]] {
			if j := t.j[k]; j != previous {
				p.Index[kept], previous = j, j
				kept++
			}
			t.inRows[k] = kept - 1
		}
		from, p.Start[i+1] = p.Start[i+1], kept
	}
	p.Index = p.Index[:kept]
}

// allot makes room for one entry for each mention of a row in rowOf. Until
// row i is full, Start[i+1] is its next free slot.
func allot(p *sparse.Pattern, rows, cols int, rowOf []int32) {
	p.Rows, p.Cols = rows, cols
	p.Start, p.Index = resize(p.Start, rows+2), resize(p.Index, len(rowOf))
	clear(p.Start)
	for _, i := range rowOf {
		p.Start[i+2]++
	}
	for i := range rows {
		p.Start[i+2] += p.Start[i+1]
	}
	p.Start = p.Start[:rows+1]
}

func nextSlot(p *sparse.Pattern, row int32) int32 {
	p.Start[row+1]++
	return p.Start[row+1] - 1
}
