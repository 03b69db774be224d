package sparse

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// These kernels take one lane at a time. They define what the assembly does, but
// are slower than those of a laneProgram, so the portable set never chooses them.

// A blockLane is one lane of the stores of a blockFactor.
type blockLane struct {
	inputWidth
	lane                     int32
	input, computed, inverse []float64
}

func (b blockLane) tile(given bool, offset int32) (s square) {
	store, shared := b.store(given, b.input, b.computed)
	for e := range s {
		s[e] = entryOf(store, shared, offset+laneOffset(int32(e)), int(b.lane))
	}
	return s
}

func (b blockLane) put(store []float64, offset int32, s *square) {
	for e, v := range s {
		store[offset+laneOffset(int32(e))+b.lane] = v
	}
}

func (b blockLane) gather(x []float64, nodes [quad]int32) (v four) {
	for i, node := range nodes {
		v[i] = x[node+b.lane]
	}
	return v
}

// scatter ends with the first slot, since empty ones have its node.
func (b blockLane) scatter(x []float64, nodes [quad]int32, v four) {
	for i := quad - 1; i >= 0; i-- {
		x[nodes[i]+b.lane] = v[i]
	}
}

// corner returns the L of a quad.
func (b blockLane) corner(l blockLine) square {
	if l.below == 0 {
		return square{}
	}
	return b.tile(false, l.below-laneOffset(tileSize))
}

// factorBlocks takes each quad in turn: its row of W gives its row of L and its
// corner, and those give its column of W.
func (w inputWidth) factorBlocks(rows []blockLine, terms []blockTerm, sums []blockSum, products []blockProduct, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) (guarded int) {
	for lane := range int32(dense.Lanes) {
		b, terms, sums, products := blockLane{w, lane, input, computed, inverse}, terms, sums, products
		for _, row := range rows {
			var corner square
			if row.below != 0 {
				corner, sums = b.tile(true, sums[0].input), sums[1:]
			}
			guarded += b.factorCorner(&corner, row, terms, multipliers, b.gather(diagonal, row.nodes), positive, guard)
			terms = terms[row.given+row.computed:]
			for i, sum := range sums[:row.height] {
				tile := b.tile(true, sum.input)
				for k, p := range products[:sum.given+sum.computed] {
					source, l := b.tile(int32(k) < sum.given, p.tile), blockLane{lane: lane, computed: multipliers}.tile(false, p.multipliers)
					tile.subtractProduct(&source, &l)
				}
				tile.finish(&corner)
				b.put(computed, row.below+laneOffset(int32(tileSize*i)), &tile)
				products = products[sum.given+sum.computed:]
			}
			sums = sums[row.height:]
		}
	}
	return guarded
}

// factorCorner stores a row's multipliers, the L of its corner and its inverse pivots.
func (b blockLane) factorCorner(corner *square, row blockLine, terms []blockTerm, multipliers []float64, diagonal four, positive int32, guard float64) (guarded int) {
	var signs, mass, inverse four
	size := 0
	for i, node := range row.nodes {
		mass[i], signs[i] = math.Abs(diagonal[i]), math.Copysign(1, float64(positive-1-node))
		if i == 0 || node != row.nodes[0] {
			size++
		}
	}
	for k, t := range terms[:row.given+row.computed] {
		tile, reciprocals := b.tile(int32(k) < row.given, t.tile), b.gather(b.inverse, t.nodes)
		l := tile.multipliers(&reciprocals, &mass)
		corner.subtractProduct(&tile, &l)
		b.put(multipliers, laneOffset(int32(tileSize*k)), &l)
	}
	guarded = corner.factor(size, &diagonal, &signs, &mass, &inverse, guard)
	b.scatter(b.inverse, row.nodes, inverse)
	if row.below != 0 {
		b.put(b.computed, row.below-laneOffset(tileSize), corner)
	}
	return guarded
}

func (w inputWidth) forwardBlocks(rows []blockLine, terms []blockTerm, input, computed, inverse, x []float64) {
	for lane := range int32(dense.Lanes) {
		b, terms := blockLane{w, lane, input, computed, inverse}, terms
		for _, row := range rows {
			t := b.gather(x, row.nodes)
			for k, term := range terms[:row.given+row.computed] {
				tile, v := b.tile(int32(k) < row.given, term.tile), b.gather(x, term.nodes)
				t.subtractProduct(&tile, v[0], v[1], v[2], v[3])
			}
			terms = terms[row.given+row.computed:]
			l := b.corner(row)
			for j, reciprocal := range b.gather(inverse, row.nodes) {
				for i := j + 1; i < quad; i++ {
					t[i] -= l[quad*j+i] * t[j]
				}
				t[j] *= reciprocal
			}
			b.scatter(x, row.nodes, t)
		}
	}
}

func (w inputWidth) backwardBlocks(columns []blockLine, terms []blockTerm, input, computed, inverse, x []float64) {
	for lane := range int32(dense.Lanes) {
		b, terms := blockLane{w, lane, input, computed, inverse}, terms
		for _, column := range columns {
			var sums four
			for k, term := range terms[:column.given+column.computed] {
				v := b.gather(x, term.nodes)
				for e, entry := range b.tile(int32(k) < column.given, term.tile) {
					sums[e/quad] += entry * v[e%quad]
				}
			}
			terms = terms[column.given+column.computed:]
			t, l, reciprocals := b.gather(x, column.nodes), b.corner(column), b.gather(inverse, column.nodes)
			for j := quad - 1; j >= 0; j-- {
				t[j] -= sums[j] * reciprocals[j]
				for i := j + 1; i < quad; i++ {
					t[j] -= l[quad*j+i] * t[i]
				}
			}
			b.scatter(x, column.nodes, t)
		}
	}
}
