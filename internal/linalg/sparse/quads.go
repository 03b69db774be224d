package sparse

import "slices"

// A grouping puts the nodes in quads: up to four columns that are eliminated
// together. A quad holds either leaves of the elimination tree or a path in it,
// so eliminating by quads fills no tile that the factor leaves empty.
type grouping struct {
	quads []nodeQuad // in the order of elimination
	of    []int32    // for each node, its quad
}

type nodeQuad struct {
	nodes  [quad]int32
	size   int32
	leaves bool
}

func (q *nodeQuad) members() []int32 { return q.nodes[:q.size] }

func (q *nodeQuad) add(v int32) {
	q.nodes[q.size] = v
	q.size++
}

// withLeaves adds quads for the leaves to those of the paths. They go just
// before their parents, and so are work to do while pivots wait for each other.
func (p grouping) withLeaves(g *graph, tree *eliminationTree, leaves []int32) grouping {
	packer := newLeafPacker(g, tree, p, leaves)
	all := grouping{make([]nodeQuad, 0, len(p.quads)+len(leaves)/2), make([]int32, g.Rows)}
	all.quads = packer.pack(all.quads, none)
	for k, path := range p.quads {
		all.quads = append(packer.pack(all.quads, int32(k)), path)
	}
	all.index()
	return all
}

func (p grouping) index() {
	for k := range p.quads {
		for _, v := range p.quads[k].members() {
			p.of[v] = int32(k)
		}
	}
}

// groupPaths groups the nodes that are not leaves, and lists the others. A quad follows
// the tree upwards, but enters another supernode only if it has room for all of it.
func groupPaths(tree *eliminationTree) (paths grouping, leaves []int32) {
	n := len(tree.order)
	continues := func(v int32) bool { return tree.count[v] == tree.count[tree.parent[v]]+1 }
	left := filled(n, 1) // the nodes of a supernode from each one on
	for _, v := range slices.Backward(tree.order) {
		if tree.parent[v] != none && continues(v) {
			left[v] += left[tree.parent[v]]
		}
	}
	// Each node has the end of the path that leads up to it, if there is one.
	below, size, hasChild := filled(n, none), make([]int32, n), make([]bool, n)
	paths, leaves = grouping{make([]nodeQuad, 0, n/quad), make([]int32, n)}, make([]int32, 0, n)
	for _, v := range tree.order {
		p := tree.parent[v]
		size[v]++
		switch {
		case !hasChild[v]:
			leaves = append(leaves, v)
		case p != none && size[v] < quad && below[p] == none && (continues(v) || size[v]+left[p] <= quad):
			below[p], size[p] = v, size[v]
		default:
			q := nodeQuad{size: size[v]}
			for i, u := size[v]-1, v; u != none; i, u = i-1, below[u] {
				q.nodes[i] = u
			}
			paths.quads = append(paths.quads, q)
		}
		if p != none {
			hasChild[p] = true
		}
	}
	paths.index()
	return paths, leaves
}

// What a quad costs, in cycles for one factorisation and its solves.
const (
	cyclesPerQuad        = 60
	cyclesPerTile        = 30
	cyclesPerTileProduct = 6
)

// tileCycles is the cost of a quad with so many tiles below its corner.
func tileCycles(height int32) int {
	h := int(height)
	return cyclesPerQuad + h*cyclesPerTile + h*(h+1)/2*cyclesPerTileProduct
}

// A leafPacker fills quads with leaves whose rows are in the same paths.
type leafPacker struct {
	*graph
	pathOf  []int32
	leaves  []int32 // those that are left, by parent, with like ones together
	parent  []int32 // for each leaf, 1 + the path of its parent, or 0
	height  []int32 // for each leaf, the number of paths with its rows
	reached []int32 // for each path, the latest stamp to have a row in it
	stamp   int32
}

func newLeafPacker(g *graph, tree *eliminationTree, paths grouping, leaves []int32) *leafPacker {
	p := &leafPacker{graph: g, pathOf: paths.of, parent: make([]int32, g.Rows), height: make([]int32, g.Rows), reached: make([]int32, len(paths.quads))}
	hash := make([]int32, g.Rows)
	for _, v := range leaves {
		if tree.parent[v] != none {
			p.stamp++
			height, sum := p.reach(v)
			p.parent[v], p.height[v], hash[v] = 1+paths.of[tree.parent[v]], height, int32(sum%hashes)
		}
	}
	p.leaves = sortedBy(sortedBy(sortedBy(leaves, hash), p.height), p.parent)
	return p
}

// hashes is enough to tell apart the kinds of leaf under one parent.
const hashes = 256

// pack appends quads for the leaves under a path. Each joins the one before it unless that is more work.
func (p *leafPacker) pack(quads []nodeQuad, path int32) []nodeQuad {
	more := func() bool { return len(p.leaves) > 0 && p.parent[p.leaves[0]] == 1+path }
	for more() {
		q, height := nodeQuad{leaves: true}, int32(0)
		for p.stamp++; more() && q.size < quad; p.leaves = p.leaves[1:] {
			v := p.leaves[0]
			added, _ := p.reach(v)
			if q.size > 0 && tileCycles(height+added) > tileCycles(height)+tileCycles(p.height[v]) {
				break
			}
			q.add(v)
			height += added
		}
		quads = append(quads, q)
	}
	return quads
}

// reach stamps the paths in which a leaf has rows. It returns how many are new, and their sum.
func (p *leafPacker) reach(v int32) (added int32, sum uint32) {
	for _, u := range p.row(v) {
		if q := p.pathOf[u]; p.reached[q] != p.stamp {
			p.reached[q] = p.stamp
			added, sum = added+1, sum+uint32(q)
		}
	}
	return added, sum
}
