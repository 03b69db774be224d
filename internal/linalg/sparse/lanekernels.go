package sparse

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// wide is one element of a vector of width 8.
type wide [dense.Lanes]float64

func at(vector []float64, offset int32) *wide { return (*wide)(vector[offset:]) }

// inputWidth is the width of a matrix's values: 1 if the lanes share them, or 8.
// Its methods are the portable kernels of width 8.
type inputWidth int

// store returns one of the two stores of W, and whether the lanes share it.
func (w inputWidth) store(given bool, input, computed []float64) (store []float64, shared bool) {
	if given {
		return input, w == 1
	}
	return computed, false
}

// entryOf returns one lane of an entry of a store.
func entryOf(store []float64, shared bool, offset int32, lane int) float64 {
	if shared {
		return store[offset/dense.Lanes]
	}
	return store[int(offset)+lane]
}

// addProduct adds b times an entry of a store. The compiler unrolls no loops.
func (s *wide) addProduct(store []float64, shared bool, offset int32, b *wide) {
	if shared {
		a := store[offset/dense.Lanes]
		s[0], s[1], s[2], s[3] = s[0]+a*b[0], s[1]+a*b[1], s[2]+a*b[2], s[3]+a*b[3]
		s[4], s[5], s[6], s[7] = s[4]+a*b[4], s[5]+a*b[5], s[6]+a*b[6], s[7]+a*b[7]
		return
	}
	a := at(store, offset)
	s[0], s[1], s[2], s[3] = s[0]+a[0]*b[0], s[1]+a[1]*b[1], s[2]+a[2]*b[2], s[3]+a[3]*b[3]
	s[4], s[5], s[6], s[7] = s[4]+a[4]*b[4], s[5]+a[5]*b[5], s[6]+a[6]*b[6], s[7]+a[7]*b[7]
}

func (w inputWidth) mulVec(y []float64, start, index []int32, values, x []float64) {
	for i, end := range start[1:] {
		sum := at(y, laneOffset(int32(i)))
		for k := start[i]; k < end; k++ {
			sum.addProduct(values, w == 1, laneOffset(k), at(x, laneOffset(index[k])))
		}
	}
}

// factor takes each node in turn: its row of W gives its row of L and its
// pivot, and that row of L gives its column of W.
func (w inputWidth) factor(rows []line, terms []term, tiles []tile, products []product, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) (guarded int) {
	column := laneOffset(1)
	for _, row := range rows {
		var pivots [dense.Lanes]pivot
		for lane, d := range at(diagonal, row.node) {
			pivots[lane] = pivot{d, math.Abs(d)}
		}
		for k := range row.given + row.computed {
			l, reciprocal := at(multipliers, laneOffset(k)), at(inverse, terms[k].node)
			store, shared := w.store(k < row.given, input, computed)
			for lane := range l {
				entry := entryOf(store, shared, terms[k].entry, lane)
				l[lane] = entry * reciprocal[lane]
				pivots[lane].subtract(l[lane] * entry)
			}
		}
		terms = terms[row.given+row.computed:]
		for lane, p := range pivots {
			reciprocal, replaced := p.invert(row.node < positive, guard)
			at(inverse, row.node)[lane] = reciprocal
			guarded += replaced
		}
		for done := int32(0); done < row.height; done += tileHeight {
			t := &tiles[0]
			w.sumTile(computed[column+laneOffset(done):], t, products, input, computed, multipliers)
			tiles, products = tiles[1:], products[t.given+t.computed:]
		}
		column += laneOffset(row.height)
	}
	return guarded
}

func (w inputWidth) sumTile(dst []float64, t *tile, products []product, input, computed, multipliers []float64) {
	var sums [tileHeight]wide
	for k, p := range products[:t.given+t.computed] {
		store, shared := w.store(k < int(t.given), input, computed)
		l := at(multipliers, p.multiplier)
		for i, entry := range p.entries {
			sums[i].addProduct(store, shared, entry, l)
		}
	}
	for i := range sums {
		for lane, sum := range &sums[i] {
			dst[i*dense.Lanes+lane] = entryOf(input, w == 1, t.inputs[i], lane) - sum
		}
	}
}

// dot returns the product of a line with x, and the terms after the line's.
func (w inputWidth) dot(l line, terms []term, input, computed, x []float64) (sum wide, rest []term) {
	for k, t := range terms[:l.given+l.computed] {
		store, shared := w.store(k < int(l.given), input, computed)
		sum.addProduct(store, shared, t.entry, at(x, t.node))
	}
	return sum, terms[l.given+l.computed:]
}

func (w inputWidth) forward(rows []line, terms []term, input, computed, inverse, x []float64) {
	for _, row := range rows {
		var sum wide
		sum, terms = w.dot(row, terms, input, computed, x)
		t := at(x, row.node)
		for lane, reciprocal := range at(inverse, row.node) {
			t[lane] = (t[lane] - sum[lane]) * reciprocal
		}
	}
}

func (w inputWidth) backward(columns []line, terms []term, input, computed, inverse, x []float64) {
	for _, column := range columns {
		var sum wide
		sum, terms = w.dot(column, terms, input, computed, x)
		t := at(x, column.node)
		for lane, reciprocal := range at(inverse, column.node) {
			t[lane] -= sum[lane] * reciprocal
		}
	}
}
