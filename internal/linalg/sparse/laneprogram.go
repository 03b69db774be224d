package sparse

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// tileHeight is how many entries of a column are summed at a time. Four sums
// hide the latency of a multiply-add, and fit in the registers of AVX2.
const tileHeight = 4

// A laneProgram lists every operation of a factorisation and a solve of width
// 8, in the order they are done, so that a kernel only has to walk the lists.
//
// An entry of W is given if its column is a leaf of the elimination tree, and
// otherwise computed. A given entry is read from the input, a copy of the
// caller's values, where one that the lanes share takes an eighth of the cache.
// Both stores begin with a zero, which stands in for any absent entry. All
// indices are made by laneOffset.
type laneProgram struct {
	positive int32
	inputs   int // the entries in each store, with its zero
	computed int
	longest  int // the most entries in a row

	rows     sweep // of W, in the order of elimination
	columns  sweep // of W, in the reverse order
	tiles    []tile
	products []product
}

// A sweep is a list of rows or of columns, whose terms follow one another.
type sweep struct {
	lines []line
	terms []term
}

// A line is a node's row or column.
type line struct {
	node            int32
	given, computed int32 // the numbers of its terms, which come in this order
	height          int32 // for a row, the number of computed entries in the node's column
}

// A term is an entry of a line, and the other node that it belongs to.
type term struct{ entry, node int32 }

// A tile is a run of computed entries in column j. Each is Kᵢⱼ − Σₖ WᵢₖLⱼₖ.
type tile struct {
	inputs          [tileHeight]int32 // Kᵢⱼ
	given, computed int32             // the numbers of its products, which come in this order
}

// A product is one k of a tile's sums.
type product struct {
	multiplier int32             // the place of Lⱼₖ among the terms of row j
	entries    [tileHeight]int32 // Wᵢₖ
}

// laneOffset returns where element i of a vector of width 8 begins.
func laneOffset(i int32) int32 { return i * dense.Lanes }

// programBuilder is a laneProgram under construction.
type programBuilder struct {
	*laneProgram
	structure Pattern // of Wᵀ: for each node, the rows of its column in the order of elimination
	inputs    []int32 // for each entry, the place of its value in the input
	places    []int32 // for each entry, its place in the store that it is read from
	leaf      []bool
}

func newLaneProgram(g *graph, tree *eliminationTree) *laneProgram {
	b := programBuilder{laneProgram: &laneProgram{positive: laneOffset(g.positive), inputs: 1 + len(g.Index)/2}}
	order := tree.byLevel(tree.order, tree.heights())
	b.findStructure(g, tree, order)
	b.placeEntries(order)
	b.listRows(order)
	b.listColumns(order)
	return b.laneProgram
}

// findStructure climbs the tree as newEliminationTree did, keeping the rows.
func (b *programBuilder) findStructure(g *graph, tree *eliminationTree, order []int32) {
	n := g.Rows
	start := append([]int32{0}, tree.count...)
	accumulate(start)
	b.structure = Pattern{n, n, start, make([]int32, start[n])}
	b.inputs = make([]int32, start[n])
	b.leaf = make([]bool, n)
	next, lastRow := slices.Clone(start), filled(n, none)
	for _, v := range order {
		lastRow[v], b.leaf[v] = v, true
		for k, u := range g.row(v) {
			if lastRow[u] == none {
				continue
			}
			for w := u; lastRow[w] != v; w = tree.parent[w] {
				lastRow[w] = v
				b.structure.Index[next[w]] = v
				next[w]++
			}
			b.inputs[next[u]-1] = laneOffset(1 + g.sources(v)[k])
			b.leaf[v] = false
		}
	}
}

// placeEntries stores the computed columns in the order of elimination.
func (b *programBuilder) placeEntries(order []int32) {
	b.places = slices.Clone(b.inputs)
	b.computed = 1
	for _, v := range order {
		for k := b.structure.Start[v]; k < b.structure.Start[v+1] && !b.leaf[v]; k++ {
			b.places[k] = laneOffset(int32(b.computed))
			b.computed++
		}
	}
}

// A crossing is an entry seen from its row: its column, and its index in the structure.
type crossing struct{ column, index int32 }

// listRows lists each row's terms, and the tiles of its node's column.
func (b *programBuilder) listRows(order []int32) {
	rows := b.crossings(order)
	b.rows = sweep{make([]line, 0, len(order)), make([]term, 0, len(b.places))}
	for _, v := range order {
		l := line{node: laneOffset(v)}
		for _, c := range rows[v] {
			b.rows.terms = append(b.rows.terms, term{b.places[c.index], laneOffset(c.column)})
			if b.leaf[c.column] {
				l.given++
			} else {
				l.computed++
			}
		}
		if !b.leaf[v] {
			l.height = int32(len(b.structure.row(v)))
			for k, end := b.structure.Start[v], b.structure.Start[v+1]; k < end; k += tileHeight {
				b.addTile(k, min(k+tileHeight, end), rows[v])
			}
		}
		b.rows.lines = append(b.rows.lines, l)
		b.longest = max(b.longest, len(rows[v]))
	}
}

// crossings returns the entries of each row: the given, and then the computed.
func (b *programBuilder) crossings(order []int32) [][]crossing {
	counts := make([]int32, len(order))
	for _, row := range b.structure.Index {
		counts[row]++
	}
	rows, free := make([][]crossing, len(order)), make([]crossing, len(b.places))
	for v, count := range counts {
		rows[v], free = free[:0:count], free[count:]
	}
	for _, leaf := range []bool{true, false} {
		for _, v := range order {
			for k := b.structure.Start[v]; k < b.structure.Start[v+1] && b.leaf[v] == leaf; k++ {
				row := b.structure.Index[k]
				rows[row] = append(rows[row], crossing{v, k})
			}
		}
	}
	return rows
}

// addTile adds the tile for entries from to end of the structure, which are in
// the column of the node with the given row. What lies below each crossing of
// that row is a subsequence of the column, and the crossing moves down it.
func (b *programBuilder) addTile(from, end int32, row []crossing) {
	var t tile
	copy(t.inputs[:], b.inputs[from:end])
	for i := range row {
		c := &row[i]
		p := product{multiplier: laneOffset(int32(i))}
		before, last := c.index, b.structure.Start[c.column+1]-1
		for k, v := range b.structure.Index[from:end] {
			if c.index < last && b.structure.Index[c.index+1] == v {
				c.index++
				p.entries[k] = b.places[c.index]
			}
		}
		if c.index == before {
			continue
		}
		b.products = append(b.products, p)
		if b.leaf[c.column] {
			t.given++
		} else {
			t.computed++
		}
	}
	b.tiles = append(b.tiles, t)
}

// listColumns lists each column from the bottom, so that the term which waits
// for the previous column comes last.
func (b *programBuilder) listColumns(order []int32) {
	b.columns = sweep{make([]line, 0, len(order)), make([]term, 0, len(b.places))}
	for _, v := range slices.Backward(order) {
		start, end := b.structure.Start[v], b.structure.Start[v+1]
		for k := end - 1; k >= start; k-- {
			b.columns.terms = append(b.columns.terms, term{b.places[k], laneOffset(b.structure.Index[k])})
		}
		l := line{node: laneOffset(v), computed: end - start}
		if b.leaf[v] {
			l.given, l.computed = l.computed, 0
		}
		b.columns.lines = append(b.columns.lines, l)
	}
}
