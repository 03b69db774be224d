package sparse

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// blockWidth is how many columns of a panel are eliminated by vector
	// operations between two matrix products.
	blockWidth = 8
	// updateLength is how many rows of an update are formed at a time, so that
	// they are scattered while still in the cache.
	updateLength = 192
)

// A workspace is the scratch memory of one goroutine.
type workspace struct {
	position    []int32   // for each node, its place among the rows of the current panel
	relative    []int32   // the positions of the rows of an update
	multipliers []float64 // a block of −L
	product     []float64 // a part of an update
}

func newWorkspace(l *layout) *workspace {
	return &workspace{
		position:    make([]int32, l.nodes),
		relative:    make([]int32, l.longest),
		multipliers: dense.Floats(l.widest * wholeQuads(l.widest)),
		product:     dense.Floats(l.widest * dense.Padded(min(l.longest, updateLength))),
	}
}

// factorPanel applies a panel's updates, always in the same order, and then
// eliminates its columns. It counts the pivots it replaced. It writes only what
// belongs to the panel, so others may be in progress: if so, await blocks until
// a source is finished.
func (f *singleFactor) factorPanel(p *panel, space *workspace, guard float64, await func(source int32)) (guarded int) {
	for i, v := range p.rows {
		space.position[v] = int32(i)
	}
	for _, u := range p.updates {
		if await != nil {
			await(u.source)
		}
		f.applyUpdate(p, u, space)
	}
	w := f.matrix(p)
	for from := 0; from < p.width; from += blockWidth {
		to := min(from+blockWidth, p.width)
		if from > 0 {
			l := f.multipliers(p, from, from, to, space)
			dense.MulTransAddTo(w.View(from, from, to-from, w.Cols-from), 1, l, w.View(0, from, from, w.Cols-from))
		}
		for j := from; j < to; j++ {
			v := p.rows[j]
			if j > from {
				kernels.updateColumn(w.Data[from*w.Stride+from:], w.Stride, p.rows[from:j], w.Cols-from, f.inverse, &f.pivots[v])
			}
			inverse, replaced := f.pivots[v].invert(v < f.positive, guard)
			f.inverse[v] = inverse
			guarded += replaced
		}
	}
	return guarded
}

// updateColumnGo takes a block of w, of the given length from its diagonal, and
// subtracts the updates of its finished columns from the next one and its pivot.
func updateColumnGo(w []float64, stride int, columns []int32, length int, inverse []float64, p *pivot) {
	j := len(columns)
	target := w[j*stride:][j+1 : length]
	for k, column := range columns {
		source := w[k*stride:][j:length]
		l := source[0] * inverse[column]
		p.subtract(l * source[0])
		for i, entry := range source[1:] {
			target[i] -= l * entry
		}
	}
}

// multipliers returns −L, transposed, for some rows of the first columns of a
// panel, and subtracts those entries' terms from the pivots of the rows.
func (f *singleFactor) multipliers(p *panel, columns, from, to int, space *workspace) dense.Matrix {
	l := dense.Matrix{Rows: columns, Cols: to - from, Stride: wholeQuads(to - from), Data: space.multipliers}
	w := f.values[p.offset+from:]
	kernels.multipliers(l.Data, w, p.stride, p.rows[:columns], p.rows[from:to], f.inverse, f.pivots)
	return l
}

func multipliersGo(l, w []float64, stride int, columns, rows []int32, inverse []float64, pivots []pivot) {
	for i, row := range rows {
		p := pivots[row]
		for k, column := range columns {
			entry := w[k*stride+i]
			multiplier := entry * inverse[column]
			l[k*wholeQuads(len(rows))+i] = -multiplier
			p.value -= multiplier * entry
			p.mass += math.Abs(multiplier * entry)
		}
		pivots[row] = p
	}
}

// applyUpdate subtracts from a panel the part of a source's LWᵀ that falls in it.
func (f *singleFactor) applyUpdate(p *panel, u update, space *workspace) {
	source := &f.panels[u.source]
	from, to := int(u.from), int(u.to)
	relative := space.relative[:len(source.rows)-from]
	for i, v := range source.rows[from:] {
		relative[i] = space.position[v]
	}
	columns := relative[:to-from]
	l := f.multipliers(source, source.width, from, to, space)
	target, w := f.matrix(p), f.matrix(source)
	if isRun(columns) && isRun(relative) {
		first := int(relative[0])
		dense.MulTransAddTo(target.View(first, first, l.Cols, len(relative)), 1, l, w.View(0, from, w.Rows, len(relative)))
		return
	}
	for done := 0; done < len(relative); done += updateLength {
		rows := relative[done:min(done+updateLength, len(relative))]
		product := dense.Matrix{Rows: l.Cols, Cols: len(rows), Stride: dense.Padded(len(rows)), Data: space.product}
		clear(product.Data[:product.Rows*product.Stride])
		dense.MulTransAddTo(product, 1, l, w.View(0, from+done, w.Rows, len(rows)))
		kernels.scatter(target.Data, target.Stride, columns, rows, product.Data, product.Stride, 1-done)
	}
}

// scatterGo adds a product to the given columns and rows of a panel. The first
// column skips that many rows, which are not below the diagonal, and each of the
// others one more.
func scatterGo(w []float64, stride int, columns, rows []int32, product []float64, productStride, skip int) {
	for i, column := range columns {
		first := max(0, skip+i)
		dst, src := w[int(column)*stride:], product[i*productStride:][first:len(rows)]
		for k, row := range rows[first:] {
			dst[row] += src[k]
		}
	}
}

// isRun reports whether increasing positions are consecutive.
func isRun(positions []int32) bool {
	return int(positions[len(positions)-1]-positions[0]) == len(positions)-1
}
