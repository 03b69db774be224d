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

// Transpose returns the pattern of the transposed matrix. Its entry k is entry
// source[k] of p.
func (p *Pattern) Transpose() (t *Pattern, source []int32) {
	// Counts are stored two places up, so that start[j+1] is row j's cursor
	// while filling and its end afterwards.
	start := make([]int32, p.Cols+2)
	for _, j := range p.Index {
		start[j+2]++
	}
	accumulate(start)
	index := make([]int32, len(p.Index))
	source = make([]int32, len(p.Index))
	for i := range int32(p.Rows) {
		for k := p.Start[i]; k < p.Start[i+1]; k++ {
			cursor := &start[p.Index[k]+1]
			index[*cursor], source[*cursor] = i, k
			*cursor++
		}
	}
	return &Pattern{Rows: p.Cols, Cols: p.Rows, Start: start[:p.Cols+1], Index: index}, source
}

// accumulate replaces counts by their running sums.
func accumulate(counts []int32) {
	var sum int32
	for i, c := range counts {
		sum += c
		counts[i] = sum
	}
}
