package sparse

import "github.com/optlayer/optlayer/internal/linalg/dense"

// maxPanelWidth cuts wide supernodes into panels that are deep enough for the
// matrix product to reach its rate, and leave little unused above the diagonal.
const maxPanelWidth = 128

// A layout says where a factor of width 1 keeps its entries: the thin columns
// one after another, and then the panels.
type layout struct {
	nodes    int
	positive int32
	size     int     // of the storage
	places   []int32 // where each of the caller's values goes

	thin     []thinColumn
	thinRows []int32 // the row of each entry of the thin columns
	// For each thin column and each pair of its rows, (1,0), (2,0), (2,1) and so
	// on, the place of the entry that their product updates.
	targets []int32

	panels  []panel
	longest int // the most rows in a panel
	widest  int
	flops   float64
}

type thinColumn struct{ node, length int32 }

// A panel is a run of columns with the same rows. It is stored transposed, as a
// dense matrix with one row for each column of W.
type panel struct {
	rows           []int32 // its own nodes, and then the rows below them
	width          int
	offset, stride int
	updates        []update
}

// An update names an earlier panel, and the run of its rows that are nodes of
// the panel it updates.
type update struct{ source, from, to int32 }

// A cursor follows the list of rows of one group while it is being filled.
type cursor struct {
	last   int32 // where in the lists its latest row is
	row    int32 // that row
	parent int32 // the group above it
	first  int32 // where in the lists its first row is
	pair   int   // for a thin column, where its next target goes
}

// layoutBuilder is a layout under construction. A group is named by its last node.
type layoutBuilder struct {
	*layout
	partition
	rows    []int32  // the lists of rows of all groups
	cursors []cursor // for each group
	shift   []int32  // for each node, from a place in rows to the place of its entry in that row
}

func newLayout(g *graph, tree *eliminationTree) *layout {
	n := g.Rows
	b := layoutBuilder{
		layout:    &layout{nodes: n, positive: g.positive, places: make([]int32, len(g.Index)/2), flops: tree.flops},
		partition: newPartition(tree),
		cursors:   make([]cursor, n),
		shift:     make([]int32, n),
	}
	b.allocate(tree)
	b.fillRows(g)
	b.listUpdates()
	return b.layout
}

// allocate gives every group its share of the lists and of the storage.
func (b *layoutBuilder) allocate(tree *eliminationTree) {
	thin, rest := b.order[:b.thinCount], b.order[b.thinCount:]
	b.thin = make([]thinColumn, len(thin))
	pairs, listed := 0, int32(0)
	for i, v := range thin {
		length := tree.count[v]
		b.thin[i] = thinColumn{v, length}
		b.startGroup(v, tree.parent[v], listed)
		b.cursors[v].pair = pairs
		listed += length
		pairs += int(length * (length - 1) / 2)
	}
	b.targets = make([]int32, pairs)
	b.size = int(listed)

	total := int(listed) + len(rest)
	for _, v := range rest {
		if b.top[v] == v {
			total += int(tree.count[v])
		}
	}
	b.rows = make([]int32, total)
	b.thinRows = b.rows[:listed]
	first := 0
	for i, v := range rest {
		if b.top[v] != v {
			continue
		}
		nodes := rest[first : i+1]
		end := listed + int32(len(nodes)) + tree.count[v]
		b.startGroup(v, tree.parent[v], listed)
		b.addPanels(nodes, listed, end)
		first, listed = i+1, end
	}
}

func (b *layoutBuilder) startGroup(top, parent, start int32) {
	if parent != none {
		parent = b.top[parent]
	}
	b.cursors[top] = cursor{first: start, last: start - 1, row: none, parent: parent}
}

// addPanels cuts a supernode, whose list is rows[start:end], into panels.
func (b *layoutBuilder) addPanels(nodes []int32, start, end int32) {
	for len(nodes) > 0 {
		p := panel{rows: b.rows[start:end], width: min(len(nodes), maxPanelWidth), offset: wholeQuads(b.size), stride: wholeQuads(int(end - start))}
		if p.width >= dense.Lanes {
			// An odd number of cache lines spreads the rows over the cache's sets.
			p.offset, p.stride = dense.Padded(p.offset), dense.Padded(p.stride)|dense.Lanes
		}
		for j, v := range nodes[:p.width] {
			b.shift[v] = int32(p.offset+j*p.stride) - start
		}
		b.panels = append(b.panels, p)
		b.size = p.offset + p.width*p.stride
		b.longest, b.widest = max(b.longest, len(p.rows)), max(b.widest, p.width)
		nodes, start = nodes[p.width:], start+int32(p.width)
	}
}

// quad is the number of floats that the panel kernels take at a time. Columns are
// padded with zeros to a multiple of it, and the storage has one to spare.
const quad = 4

func wholeQuads(n int) int { return (n + quad - 1) &^ (quad - 1) }

// fillRows goes through the factor row by row, as newEliminationTree did but
// from group to group, so every list comes out in the order of elimination.
// While a row is the latest, the place of any entry in it is known at once.
func (b *layoutBuilder) fillRows(g *graph) {
	done := make([]bool, b.nodes)
	var reached []int32 // the thin columns with an entry in this row
	for i, v := range b.order {
		own := &b.cursors[b.top[v]]
		own.row = v
		if i >= b.thinCount {
			own.last++
			b.rows[own.last] = v
		}
		reached = reached[:0]
		sources := g.sources(v)
		for k, u := range g.row(v) {
			if done[u] {
				reached = b.climb(b.top[u], v, reached)
				b.places[sources[k]] = b.place(u)
			}
		}
		for _, u := range reached {
			b.addTargets(u)
		}
		done[v] = true
	}
}

// climb adds a row to a group and to those above it that lack it. It appends
// to reached the thin columns in which the row is not the first.
func (b *layoutBuilder) climb(group, row int32, reached []int32) []int32 {
	for c := &b.cursors[group]; c.row != row; c = &b.cursors[group] {
		c.row = row
		c.last++
		b.rows[c.last] = row
		if c.last > c.first && int(c.last) < len(b.thinRows) {
			reached = append(reached, group)
		}
		group = c.parent
	}
	return reached
}

// place returns where column u keeps its entry in the latest row.
func (b *layoutBuilder) place(u int32) int32 { return b.cursors[b.top[u]].last + b.shift[u] }

// addTargets pairs the latest row of a thin column with each earlier one.
func (b *layoutBuilder) addTargets(column int32) {
	c := &b.cursors[column]
	earlier := b.rows[c.first:c.last]
	targets := b.targets[c.pair:][:len(earlier)]
	for k, u := range earlier {
		targets[k] = b.place(u)
	}
	c.pair += len(earlier)
}

// listUpdates tells each panel which earlier ones update it.
func (b *layoutBuilder) listUpdates() {
	if len(b.panels) < 2 {
		return
	}
	owner := make([]int32, b.nodes)
	for i, p := range b.panels {
		for _, v := range p.rows[:p.width] {
			owner[v] = int32(i)
		}
	}
	forEach := func(visit func(target int32, u update)) {
		for i, p := range b.panels {
			for from, to := p.width, p.width; from < len(p.rows); from = to {
				target := owner[p.rows[from]]
				for to < len(p.rows) && owner[p.rows[to]] == target {
					to++
				}
				visit(target, update{int32(i), int32(from), int32(to)})
			}
		}
	}
	start := make([]int32, len(b.panels)+1)
	forEach(func(target int32, _ update) { start[target+1]++ })
	accumulate(start)
	updates := make([]update, start[len(b.panels)])
	for i := range b.panels {
		b.panels[i].updates = updates[start[i]:start[i]:start[i+1]]
	}
	forEach(func(target int32, u update) { b.panels[target].updates = append(b.panels[target].updates, u) })
}
