package sparse

import (
	"math"

	"github.com/optlayer/optlayer/internal/dense"
)

// laneFactor is a factor of width 8, in the stores that its program describes.
type laneFactor struct {
	program     *laneProgram
	kernels     *laneKernels // for the width of the latest input
	input       []float64
	computed    []float64
	inverse     []float64 // D⁻¹, by node
	multipliers []float64 // the current row of L
}

func newLaneFactor(p *laneProgram) *laneFactor {
	return &laneFactor{
		program: p,
		kernels: &kernels.shared,
		input:   dense.Floats(p.inputs * dense.Lanes),
		// A kernel stores whole tiles; the excess is overwritten by the next column.
		computed:    dense.Floats((p.computed + tileHeight) * dense.Lanes),
		inverse:     dense.Floats(len(p.rows.lines) * dense.Lanes),
		multipliers: dense.Floats(p.longest * dense.Lanes),
	}
}

func (f *laneFactor) factor(values, diagonal []float64, guard float64) (guarded int) {
	p, width := f.program, 1
	f.kernels = &kernels.shared
	if len(values) >= p.inputs {
		f.kernels, width = &kernels.interleaved, dense.Lanes
	}
	clear(f.input[:width])
	copy(f.input[width:], values)
	return f.kernels.factor(p.rows.lines, p.rows.terms, p.tiles, p.products, f.input, f.computed, f.inverse, f.multipliers, diagonal, p.positive, guard)
}

// solve solves Wt = x, and then Lᵀx = t.
func (f *laneFactor) solve(x []float64) {
	p := f.program
	f.kernels.forward(p.rows.lines, p.rows.terms, f.input, f.computed, f.inverse, x)
	f.kernels.backward(p.columns.lines, p.columns.terms, f.input, f.computed, f.inverse, x)
}

// wide is one element of a vector of width 8.
type wide [dense.Lanes]float64

func at(vector []float64, offset int32) *wide { return (*wide)(vector[offset:]) }

func (s *wide) addProduct(a, b *wide) {
	for lane := range s {
		s[lane] += a[lane] * b[lane]
	}
}

// inputWidth is the width of a matrix's values: 1 if the lanes share them, or 8.
// Its methods are the portable kernels.
type inputWidth int

func (w inputWidth) load(input []float64, offset int32) wide {
	if w == 1 {
		return wide(dense.Splat(input[offset/dense.Lanes]))
	}
	return *at(input, offset)
}

// entry returns an entry of W.
func (w inputWidth) entry(given bool, input, computed []float64, offset int32) wide {
	if given {
		return w.load(input, offset)
	}
	return *at(computed, offset)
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
			for lane, entry := range w.entry(k < row.given, input, computed, terms[k].entry) {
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
	for i := range int32(tileHeight) {
		var sum wide
		for k, p := range products[:t.given+t.computed] {
			entry := w.entry(k < int(t.given), input, computed, p.entries[i])
			sum.addProduct(&entry, at(multipliers, p.multiplier))
		}
		for lane, value := range w.load(input, t.inputs[i]) {
			at(dst, laneOffset(i))[lane] = value - sum[lane]
		}
	}
}

// dot returns the product of a line with x, and the terms after the line's.
func (w inputWidth) dot(l line, terms []term, input, computed, x []float64) (sum wide, rest []term) {
	for k, t := range terms[:l.given+l.computed] {
		entry := w.entry(k < int(l.given), input, computed, t.entry)
		sum.addProduct(&entry, at(x, t.node))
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
