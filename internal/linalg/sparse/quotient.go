package sparse

// A quotientGraph is the graph of a partly eliminated matrix, in no more space
// than the original. Eliminating a vertex joins its neighbours into a clique;
// instead of adding those edges, the vertex becomes an element that lists them
// as its members. Two vertices are adjacent if an edge or an element says so.
//
// Vertices with the same neighbours are merged into one, whose weight is their
// number, and are eliminated together.
type quotientGraph struct {
	nodes []quotientNode
	pool  []int32 // the nodes' lists, with gaps where they have shrunk
	ring  []int32 // links the vertices merged together in a circle
	live  int32   // the total weight of the vertices
	clock int     // the last stamp handed out
}

// A quotientNode is a vertex, an element, or gone: absorbed, merged or left out.
type quotientNode struct {
	// A vertex lists its elements and then the vertices it has an edge to. An
	// element lists its members. Either may still name nodes that are gone.
	start, length int32
	elements      int32
	weight        int32 // of a vertex; otherwise 0
	// For a vertex, a bound on the weight of its neighbours. For an element,
	// the weight of its members, or 0 once it is absorbed.
	degree int32
	// The weight of the neighbours, or members, outside the newest element.
	outside int32
	stamp   int // marks the node as seen by the step that holds this stamp
}

// role says how a node of K enters the quotient graph.
type role uint8

const (
	roleVertex  role = iota
	roleElement      // eliminated already; no two of these may be adjacent
	roleDense        // left out, to be eliminated last
)

func newQuotientGraph(g *graph, roles []role) quotientGraph {
	q := quotientGraph{
		nodes: make([]quotientNode, g.Rows),
		pool:  make([]int32, 0, len(g.Index)+len(g.Index)/4+g.Rows),
		ring:  make([]int32, g.Rows),
	}
	for v, r := range roles {
		if r == roleElement {
			q.addElement(int32(v), g.row(int32(v)), roles)
		}
	}
	for v, r := range roles {
		if r == roleVertex {
			q.addVertex(int32(v), g.row(int32(v)), roles)
		}
	}
	return q
}

func (q *quotientGraph) addElement(e int32, neighbours []int32, roles []role) {
	start := int32(len(q.pool))
	pool := appendVertices(q.pool, neighbours, roles)
	if size := int32(len(pool)) - start; size > 1 { // a single member joins nothing
		q.pool = pool
		q.nodes[e] = quotientNode{start: start, length: size, degree: size}
	}
}

func (q *quotientGraph) addVertex(v int32, neighbours []int32, roles []role) {
	pool, start, degree := q.pool, int32(len(q.pool)), int32(0)
	for _, e := range neighbours {
		if roles[e] == roleElement && q.nodes[e].degree > 0 {
			pool = append(pool, e)
			degree += q.nodes[e].degree - 1
		}
	}
	elements := int32(len(pool)) - start
	q.pool = appendVertices(pool, neighbours, roles)
	length := int32(len(q.pool)) - start
	q.nodes[v] = quotientNode{start: start, length: length, elements: elements, weight: 1, degree: degree + length - elements}
	q.ring[v] = v
	q.live++
}

func appendVertices(list, nodes []int32, roles []role) []int32 {
	for _, v := range nodes {
		if roles[v] == roleVertex {
			list = append(list, v)
		}
	}
	return list
}

func (q *quotientGraph) list(node *quotientNode) []int32 {
	return q.pool[node.start : node.start+node.length]
}

func (q *quotientGraph) newStamp() int {
	q.clock++
	return q.clock
}

// merge makes vertex v a part of vertex into.
func (q *quotientGraph) merge(v, into int32) {
	q.nodes[into].weight += q.nodes[v].weight
	q.nodes[v] = quotientNode{}
	q.ring[v], q.ring[into] = q.ring[into], q.ring[v]
}

// reserve makes room for a new list at the end of the pool, by closing the gaps
// if it must. An element is never longer than the lists it replaces, so the
// pool stays within a multiple of its first size however large the factor is.
func (q *quotientGraph) reserve(length int) {
	if len(q.pool)+length <= cap(q.pool) {
		return
	}
	used := 0
	for i := range q.nodes {
		used += int(q.nodes[i].length)
	}
	pool := make([]int32, 0, 2*used+len(q.nodes)+length)
	for i := range q.nodes {
		node := &q.nodes[i]
		list := q.list(node)
		node.start = int32(len(pool))
		pool = append(pool, list...)
	}
	q.pool = pool
}
