package sparse

// Pattern says where the entries of a sparse matrix are, in compressed rows:
// row i has the columns Index[Start[i]:Start[i+1]], in increasing order. The
// values are kept apart, in the same order, so that many matrices can share one
// pattern.
type Pattern struct {
	Rows, Cols   int
	Start, Index []int32
}

// row returns the columns of row i.
func (p *Pattern) row(i int32) []int32 { return p.Index[p.Start[i]:p.Start[i+1]] }

// accumulate replaces counts by their running sums.
func accumulate(counts []int32) {
	var sum int32
	for i, c := range counts {
		sum += c
		counts[i] = sum
	}
}
