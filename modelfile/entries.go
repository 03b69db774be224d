package modelfile

import (
	"cmp"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// entry is a coefficient of a matrix and the line that gave it.
type entry struct {
	i, j  int
	value float64
	line  int
}

func byPosition(a, b entry) int { return cmp.Or(cmp.Compare(a.i, b.i), cmp.Compare(a.j, b.j)) }

// merged returns the entries by row and column, with those at one position
// added up. It calls repeated, if that is not nil, for each that it adds.
func merged(entries []entry, rows int, repeated func(entry)) []entry {
	// Dealing into rows first leaves little to sort, since files list columns in order.
	next := make([]int, rows+1)
	for _, e := range entries {
		next[e.i+1]++
	}
	for i := range rows {
		next[i+1] += next[i]
	}
	sorted := make([]entry, len(entries))
	for _, e := range entries {
		sorted[next[e.i]] = e
		next[e.i]++
	}
	start := 0
	for _, end := range next[:rows] {
		slices.SortStableFunc(sorted[start:end], byPosition)
		start = end
	}

	sums := sorted[:0]
	for _, e := range sorted {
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

// symmetricPart returns both triangles of ½(M + Mᵀ), merged.
func symmetricPart(entries []entry, n int) []entry {
	halves := make([]entry, 0, 2*len(entries))
	for _, e := range merged(entries, n, nil) {
		if e.i != e.j {
			e.value /= 2
			halves = append(halves, entry{e.j, e.i, e.value, e.line})
		}
		halves = append(halves, e)
	}
	return merged(halves, n, nil)
}

// sparseOf returns the matrix of merged entries.
func sparseOf(entries []entry, rows, cols int) (*ipm.Sparse, error) {
	i, j, values := make([]int, len(entries)), make([]int, len(entries)), make([]float64, len(entries))
	for k, e := range entries {
		if !problem.IsFinite(e.value) {
			return nil, errorAt(e.line, "a coefficient overflows, expected a finite number")
		}
		i[k], j[k], values[k] = e.i, e.j, e.value
	}
	return ipm.NewSparse(rows, cols, i, j, values)
}
