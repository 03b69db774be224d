package sparse

import "slices"

// tileSize is the number of floats in a tile: four columns of four rows, one after another.
const tileSize = quad * quad

// A tiling says where a factor of width 1 keeps its entries, if it keeps them in
// 4×4 tiles. Vectors are then in slots, four for each quad.
//
// The tiles of leaves come first. They are given: no update ever changes them.
// Every other quad begins with its corner, the tile on the diagonal.
type tiling struct {
	columns []tileColumn // in the order of elimination
	rows    []int32      // for each tile below a corner, the first slot of its rows
	// For each column and each pair of those tiles, (0,0), (1,0), … (1,1), (2,1) and so
	// on, the place of the tile that their product updates.
	targets []int32

	slots       []int32   // of each node
	signs       []float64 // of the pivot in each slot
	places      []int32   // where each of the caller's values goes
	updated     []int32   // the values that go into tiles which are not given
	given, size int       // in floats
}

// A tileColumn is a quad and its tiles.
type tileColumn struct {
	nodes  [quad]int32 // an empty slot repeats the first
	offset int32       // of the tiles below the corner
	height int32       // their number
	corner int32       // 1 if there is one, and 0 for leaves
}

// tilingBuilder is a tiling under construction.
type tilingBuilder struct {
	*tiling
	grouping
	graph   *graph
	parent  []int32 // the elimination tree of the quads
	start   []int32 // of each quad's part of rows
	lastRow []int32 // the latest row to reach each quad
}

// countTiles finds the height of each quad.
func countTiles(g *graph, groups grouping) *tilingBuilder {
	b := &tilingBuilder{tiling: new(tiling), grouping: groups, graph: g}
	b.columns, b.parent = make([]tileColumn, len(b.quads)), filled(len(b.quads), none)
	b.lastRow = filled(len(b.quads), none)
	var reached []int32
	for row := range int32(len(b.quads)) {
		reached = b.climb(row, reached[:0])
		for _, k := range reached {
			b.columns[k].height++
		}
	}
	return b
}

// climb appends the quads that have a tile in a row, as newEliminationTree finds them for nodes.
func (b *tilingBuilder) climb(row int32, reached []int32) []int32 {
	b.lastRow[row] = row
	for _, v := range b.quads[row].members() {
		for _, u := range b.graph.row(v) {
			for k := b.of[u]; k < row && b.lastRow[k] != row; k = b.parent[k] {
				if b.parent[k] == none {
					b.parent[k] = row
				}
				b.lastRow[k] = row
				reached = append(reached, k)
			}
		}
	}
	return reached
}

// floats counts those of the pivots and of the tiles below them.
func (b *tilingBuilder) floats() (total int) {
	for _, c := range b.columns {
		total += quad + tileSize*int(c.height)
	}
	return total
}

func (b *tilingBuilder) build() *tiling {
	b.assignSlots()
	b.allocate()
	b.fillRows()
	b.listTargets()
	return b.tiling
}

func (b *tilingBuilder) assignSlots() {
	b.slots, b.signs = make([]int32, b.graph.Rows), slices.Repeat([]float64{1}, quad*len(b.quads))
	for k, q := range b.quads {
		first := q.nodes[0]
		b.columns[k].nodes = [quad]int32{first, first, first, first}
		for i, v := range q.members() {
			b.columns[k].nodes[i], b.slots[v] = v, int32(quad*k+i)
			if v >= b.graph.positive {
				b.signs[quad*k+i] = -1
			}
		}
	}
}

// allocate gives every quad its share of the storage and of the list of rows.
func (b *tilingBuilder) allocate() {
	b.start = make([]int32, len(b.quads)+1)
	for k, q := range b.quads {
		c := &b.columns[k]
		b.start[k+1] = b.start[k] + c.height
		if q.leaves {
			c.offset = int32(b.given)
			b.given += tileSize * int(c.height)
		}
	}
	b.size = b.given
	for k, q := range b.quads {
		if c := &b.columns[k]; !q.leaves {
			c.corner, c.offset = 1, int32(b.size+tileSize)
			b.size += tileSize * int(1+c.height)
		}
	}
}

// fillRows goes through the rows again. While one is the latest, the place of any entry in it is known at once.
func (b *tilingBuilder) fillRows() {
	g := b.graph
	b.rows, b.places = make([]int32, b.start[len(b.quads)]), make([]int32, len(g.Index)/2)
	b.lastRow = filled(len(b.quads), none)
	latest := filled(len(b.quads), -1) // tile of each quad, which starts at its corner
	var reached []int32
	for row := range int32(len(b.quads)) {
		reached = b.climb(row, reached[:0])
		for _, k := range reached {
			latest[k]++
			b.rows[b.start[k]+latest[k]] = quad * row
		}
		for i, v := range b.quads[row].members() {
			sources := g.sources(v)
			for e, u := range g.row(v) {
				if k := b.of[u]; b.slots[u] < b.slots[v] {
					b.places[sources[e]] = b.columns[k].offset + tileSize*latest[k] + b.slots[u]%quad*quad + int32(i)
				}
			}
		}
	}
	for e, place := range b.places {
		if int(place) >= b.given {
			b.updated = append(b.updated, int32(e))
		}
	}
}

// listTargets relies on this: what a column has below a row is a subsequence of that row's own column.
func (b *tilingBuilder) listTargets() {
	pairs := 0
	for _, c := range b.columns {
		pairs += int(c.height) * int(c.height+1) / 2
	}
	b.targets = make([]int32, 0, pairs)
	for k := range b.columns {
		rows := b.rows[b.start[k]:b.start[k+1]]
		for j, first := range rows {
			offset, own := b.columns[first/quad].offset, b.rows[b.start[first/quad]:]
			b.targets = append(b.targets, offset-tileSize)
			at := int32(0)
			for _, row := range rows[j+1:] {
				for own[at] != row {
					at++
				}
				b.targets = append(b.targets, offset+tileSize*at)
			}
		}
	}
}
