package modelfile

import (
	"cmp"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// entry is a coefficient of a matrix and the line that gave it.
type entry struct {
	value      float64
	i, j, line int32 // narrow, because entries are most of a reader's memory
}

func newEntry(i, j int, value float64, line int) entry {
	return entry{value, int32(i), int32(j), int32(line)}
}

func byPosition(a, b entry) int { return cmp.Or(cmp.Compare(a.i, b.i), cmp.Compare(a.j, b.j)) }

// keysPerEntry is where comparing a few entries gets quicker than dealing them. A file
// with many small quadratic rows would otherwise take quadratic time.
const keysPerEntry = 16

// merged sorts the entries by row and column, in place, and adds up those at one
// position. It calls repeated, if that is not nil, for each that it adds.
func merged(entries []entry, rows, cols int, repeated func(entry)) []entry {
	switch {
	case slices.IsSortedFunc(entries, byPosition):
	case len(entries) < (rows+cols)/keysPerEntry:
		slices.SortStableFunc(entries, byPosition)
	default:
		byColumn := make([]entry, len(entries))
		deal(byColumn, entries, cols, func(e entry) int32 { return e.j })
		deal(entries, byColumn, rows, func(e entry) int32 { return e.i })
	}
	sums := entries[:0]
	for _, e := range entries {
		last := len(sums) - 1
		if last < 0 || sums[last].i != e.i || sums[last].j != e.j {
			sums = append(sums, e)
			continue
		}
		sums[last].value += e.value
		if repeated != nil {
			repeated(e)
		}
	}
	return sums
}

// deal sorts by a key below keys, in linear time. Equal keys keep their order.
func deal(sorted, entries []entry, keys int, key func(entry) int32) {
	next := make([]int, keys+1)
	for _, e := range entries {
		next[key(e)+1]++
	}
	for k := range keys {
		next[k+1] += next[k]
	}
	for _, e := range entries {
		k := key(e)
		sorted[next[k]] = e
		next[k]++
	}
}

// countMirrored counts the merged entries off the diagonal: all, those whose
// mirror image is present, and those whose mirror image is equal.
func countMirrored(entries []entry) (all, present, equal int) {
	for _, e := range entries {
		if e.i == e.j {
			continue
		}
		all++
		if k, found := slices.BinarySearchFunc(entries, entry{i: e.j, j: e.i}, byPosition); found {
			present++
			if entries[k].value == e.value {
				equal++
			}
		}
	}
	return all, present, equal
}

// upperTriangle returns that of ½(M + Mᵀ), merged, in the place of M's entries.
func upperTriangle(entries []entry, n int) []entry {
	entries = merged(entries, n, n, nil)
	for k, e := range entries {
		if e.i != e.j {
			entries[k] = entry{e.value / 2, min(e.i, e.j), max(e.i, e.j), e.line}
		}
	}
	return merged(entries, n, n, nil)
}

// symmetricOf returns the matrix with the given upper triangle, its entries by row and column.
func symmetricOf(upper []entry, n int) (*ipm.Sparse, error) {
	next := make([]int, n+1)
	for _, e := range upper {
		if err := e.checkFinite(); err != nil {
			return nil, err
		}
		if next[e.i+1]++; e.i != e.j {
			next[e.j+1]++
		}
	}
	for k := range n {
		next[k+1] += next[k]
	}
	i, j, values := make([]int, next[n]), make([]int, next[n]), make([]float64, next[n])
	put := func(row, column int32, value float64) {
		k := next[row]
		i[k], j[k], values[k] = int(row), int(column), value
		next[row]++
	}
	for _, e := range upper {
		if put(e.i, e.j, e.value); e.i != e.j {
			put(e.j, e.i, e.value)
		}
	}
	return ipm.NewSparse(n, n, i, j, values)
}

func (e entry) checkFinite() error {
	if !problem.IsFinite(e.value) {
		return errorAt(int(e.line), "a coefficient overflows, expected a finite number")
	}
	return nil
}

// sparseOf returns the matrix of merged entries.
func sparseOf(entries []entry, rows, cols int) (*ipm.Sparse, error) {
	i, j, values := make([]int, len(entries)), make([]int, len(entries)), make([]float64, len(entries))
	for k, e := range entries {
		if err := e.checkFinite(); err != nil {
			return nil, err
		}
		i[k], j[k], values[k] = int(e.i), int(e.j), e.value
	}
	return ipm.NewSparse(rows, cols, i, j, values)
}
