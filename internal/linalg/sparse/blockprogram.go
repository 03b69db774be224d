package sparse

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// A blockProgram is a laneProgram on the tiles of a tiling: a line is a quad and
// an entry a tile, so each index serves sixteen entries or sixty-four products.
//
// The input begins with the given tiles. A tile of zeros follows, and then the
// other tiles in which K has entries. All indices are made by laneOffset.
type blockProgram struct {
	positive         int32
	places           []int32 // where in an input of width 1 each of the caller's values goes
	inputs, computed int     // the entries in each store
	longest          int     // the most tiles in a row

	rows     blockSweep // in the order of elimination
	columns  blockSweep // in the reverse order
	sums     []blockSum // for each computed tile
	products []blockProduct
}

type blockSweep struct {
	lines []blockLine
	terms []blockTerm
}

// A blockLine is a quad's row or column, without its corner.
type blockLine struct {
	nodes           [quad]int32 // an empty slot repeats the first
	given, computed int32       // the numbers of its terms, which come in this order
	below           int32       // where the quad's corner ends among the computed tiles, or 0 for leaves
	height          int32       // the number of tiles that follow there
}

// A blockTerm is a tile of a line, and the other quad that it belongs to.
type blockTerm struct {
	tile  int32
	nodes [quad]int32
}

// A blockSum is Kᵢⱼ − Σₖ WᵢₖLⱼₖᵀ. That of a corner lists no products, since they are the terms of its row.
type blockSum struct{ input, given, computed int32 }

// A blockProduct is the place of Lⱼₖ among the multipliers of row j, and Wᵢₖ.
type blockProduct struct{ multipliers, tile int32 }

func newBlockProgram(t *tiling, positive int32) *blockProgram {
	p := &blockProgram{positive: laneOffset(positive), computed: t.size - t.given, sums: make([]blockSum, (t.size-t.given)/tileSize)}
	p.placeInputs(t)
	p.listColumns(t)
	p.listRows(t)
	return p
}

func (p *blockProgram) placeInputs(t *tiling) {
	zeros := laneOffset(int32(t.given))
	for k := range p.sums {
		p.sums[k].input = zeros
	}
	p.places, p.inputs = slices.Clone(t.places), t.given+tileSize
	for _, e := range t.updated {
		sum := &p.sums[t.computedTile(t.places[e])]
		if sum.input == zeros {
			sum.input = laneOffset(int32(p.inputs))
			p.inputs += tileSize
		}
		p.places[e] = sum.input/dense.Lanes + t.places[e]%tileSize
	}
}

// listColumns lists each column from the bottom, so that the term which waits for the previous one comes last.
func (p *blockProgram) listColumns(t *tiling) {
	p.columns = blockSweep{make([]blockLine, 0, len(t.columns)), make([]blockTerm, 0, len(t.rows))}
	next := len(t.rows)
	for _, c := range slices.Backward(t.columns) {
		for i := c.height - 1; i >= 0; i-- {
			next--
			p.columns.terms = append(p.columns.terms, blockTerm{t.laneTile(c, i), t.columns[t.rows[next]/quad].laneNodes()})
		}
		l := t.lineOf(c)
		l.count(c, c.height)
		p.columns.lines = append(p.columns.lines, l)
	}
}

// listRows finds the terms and products column by column, and sorts them by where they are summed.
func (p *blockProgram) listRows(t *tiling) {
	lines := make([]blockLine, len(t.columns))
	for k, c := range t.columns {
		lines[k] = t.lineOf(c)
	}
	terms, rowOf := make([]blockTerm, 0, len(t.rows)), make([]int32, 0, len(t.rows))
	products, sumOf := make([]blockProduct, 0, len(t.targets)), make([]int32, 0, len(t.targets))
	add := func(c tileColumn, rows, targets []int32) {
		for j := range c.height {
			l := &lines[rows[j]/quad]
			multipliers := laneOffset(tileSize * (l.given + l.computed))
			l.count(c, 1)
			p.longest = max(p.longest, int(l.given+l.computed))
			terms, rowOf = append(terms, blockTerm{t.laneTile(c, j), c.laneNodes()}), append(rowOf, rows[j]/quad)
			for i := j + 1; i < c.height; i++ {
				sum := t.computedTile(targets[i-j])
				products, sumOf = append(products, blockProduct{multipliers, t.laneTile(c, i)}), append(sumOf, sum)
				p.sums[sum].given += 1 - c.corner
				p.sums[sum].computed += c.corner
			}
			targets = targets[c.height-j:]
		}
	}
	for corner := range int32(2) { // the given come first
		rows, targets := t.rows, t.targets
		for _, c := range t.columns {
			if c.corner == corner {
				add(c, rows, targets)
			}
			rows, targets = rows[c.height:], targets[c.height*(c.height+1)/2:]
		}
	}
	p.rows, p.products = blockSweep{lines, bucketed(terms, rowOf)}, bucketed(products, sumOf)
}

// count adds terms that are tiles of the given column.
func (l *blockLine) count(c tileColumn, terms int32) {
	l.given += terms * (1 - c.corner)
	l.computed += terms * c.corner
}

// lineOf returns a line of the quad, as yet without terms.
func (t *tiling) lineOf(c tileColumn) blockLine {
	if c.corner == 0 {
		return blockLine{nodes: c.laneNodes()}
	}
	return blockLine{nodes: c.laneNodes(), below: t.laneTile(c, 0), height: c.height}
}

// computedTile counts the tiles that are not given, up to that of a place.
func (t *tiling) computedTile(place int32) int32 { return (place - int32(t.given)) / tileSize }

// laneTile returns where tile i of a column is in its store.
func (t *tiling) laneTile(c tileColumn, i int32) int32 {
	return laneOffset(c.offset + tileSize*i - c.corner*int32(t.given))
}

func (c tileColumn) laneNodes() (nodes [quad]int32) {
	for i, v := range c.nodes {
		nodes[i] = laneOffset(v)
	}
	return nodes
}

// bucketed returns the items in increasing order of their keys. Equal keys keep their order.
func bucketed[E any](items []E, keys []int32) []E {
	order := make([]int32, len(items))
	for k := range order {
		order[k] = int32(k)
	}
	sorted := make([]E, len(items))
	for k, from := range sortedBy(order, keys) {
		sorted[k] = items[from]
	}
	return sorted
}
