package sparse

// none stands for a missing node: the parent of a root, the end of a list.
const none = -1

// graph has a node for each row of K and an edge for each entry off the
// diagonal. Nodes keep their numbers throughout this package, so a solve never
// has to permute its vector.
type graph struct {
	Pattern          // both triangles: row(v) is the neighbours of v
	source   []int32 // for each entry, its place among the caller's values
	positive int32   // nodes below this are variables, with positive pivots
}

func newGraph(lower *Pattern, positive int) *graph {
	n := int32(lower.Rows)
	// As in Transpose, start[v+1] is first v's cursor and then its end.
	start := make([]int32, n+2)
	for v := range n {
		start[v+2] = lower.Start[v+1] - lower.Start[v]
	}
	for _, u := range lower.Index {
		start[u+2]++
	}
	accumulate(start)
	index := make([]int32, 2*len(lower.Index))
	source := make([]int32, len(index))
	for v := range n {
		at, k := start[v+1], lower.Start[v]
		for _, u := range lower.row(v) {
			mirror := start[u+1]
			index[at], source[at] = u, k
			index[mirror], source[mirror] = v, k
			start[u+1]++
			at++
			k++
		}
		start[v+1] = at
	}
	return &graph{Pattern{lower.Rows, lower.Rows, start[:n+1], index}, source, int32(positive)}
}

func (g *graph) degree(v int32) int32 { return g.Start[v+1] - g.Start[v] }

// sources returns the places among the caller's values of the entries in row(v).
func (g *graph) sources(v int32) []int32 { return g.source[g.Start[v]:g.Start[v+1]] }

// diagonalQ reports whether no two variables are neighbours.
func (g *graph) diagonalQ() bool {
	for v := range g.positive {
		if g.degree(v) > 0 && g.row(v)[0] < g.positive {
			return false
		}
	}
	return true
}

// filled returns n copies of value.
func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// sortedBy returns the nodes in increasing order of key, which is small and
// not negative. Equal keys keep their order.
func sortedBy(nodes, key []int32) []int32 {
	maxKey := int32(0)
	for _, v := range nodes {
		maxKey = max(maxKey, key[v])
	}
	next := make([]int32, maxKey+2)
	for _, v := range nodes {
		next[key[v]+1]++
	}
	accumulate(next)
	sorted := make([]int32, len(nodes))
	for _, v := range nodes {
		sorted[next[key[v]]] = v
		next[key[v]]++
	}
	return sorted
}
