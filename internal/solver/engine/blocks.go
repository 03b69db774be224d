package engine

import (
	"unsafe"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// inLanes is one block of each lane.
type inLanes [dense.Lanes][]float64

// isShared reports whether the lanes are all the same slice.
func (b *inLanes) isShared(width int) bool {
	for _, v := range b[1:width] {
		if len(v) != len(b[0]) || unsafe.SliceData(v) != unsafe.SliceData(b[0]) {
			return false
		}
	}
	return true
}

// entryBlocks are the blocks that give a value for the lower or the upper side of each entry.
type entryBlocks struct{ variables, equalities, inequalities inLanes }

// interleave lays the blocks end to end, with a filler for those that are absent.
func (p *program) interleave(dst []float64, blocks *entryBlocks, absent float64) {
	rows, split := p.rows(dst), p.matrices.Equalities*p.width
	dense.Interleave(p.variables(dst), blocks.variables[:p.width], absent)
	dense.Interleave(rows[:split], blocks.equalities[:p.width], absent)
	dense.Interleave(rows[split:], blocks.inequalities[:p.width], absent)
}

// interleaveOutputs puts values for x into dst, and borrows limits for those of
// the multipliers, if there are any. A row's multiplier counts for its upper
// side, and against its lower one.
func (p *program) interleaveOutputs(tmp loan, dst []float64, outputs []problem.Outputs) (l limits, hasMultipliers bool) {
	var xs inLanes
	var lower, upper entryBlocks
	for k := range outputs {
		o := &outputs[k]
		xs[k], lower.variables[k], upper.variables[k] = o.X, o.ZL, o.ZU
		upper.equalities[k], upper.inequalities[k] = o.Y, o.Z
		hasMultipliers = hasMultipliers || len(o.Y)+len(o.Z)+len(o.ZL)+len(o.ZU) > 0
	}
	dense.Interleave(dst, xs[:p.width], 0)
	if hasMultipliers {
		l = limits{tmp.onEntries(), tmp.onEntries()}
		p.interleave(l.lower, &lower, 0)
		p.interleave(l.upper, &upper, 0)
		dense.Neg(p.rows(l.lower), p.rows(l.upper))
	}
	return l, hasMultipliers
}

// stackOutputs sets dst to the x and the z of some outputs. A multiplier of the wrong sign counts as zero.
func (p *program) stackOutputs(dst stacked, outputs []problem.Outputs) {
	tmp := p.borrow()
	defer tmp.release()
	clear(dst.z)
	if l, given := p.interleaveOutputs(tmp, dst.x, outputs); given {
		dense.Sub(p.variables(l.upper), p.variables(l.upper), p.variables(l.lower))
		p.gather(dst.z, l.upper, signed)
	}
	dense.AtLeast(p.inequalities(dst.z), &scalar{}, p.inequalities(dst.z))
}

// join fills a vector on the sides from a value for the lower and the upper
// side of each entry. An equality acts as the side that its multiplier z
// presses on, and as the lower one at z = 0.
func (p *program) join(onSides []float64, l limits, z []float64) {
	tmp := p.borrow()
	defer tmp.release()
	p.gatherLimits(onSides, l, unsigned)
	asLower := tmp.onSides()
	p.gatherGroups(asLower, l.lower, rowsOfA, lowerRows, unsigned)
	for at := range p.equalities(onSides) {
		if !(z[at] > 0) {
			onSides[at] = -asLower[at]
		}
	}
}

// split is the transpose of join. It borrows its result.
func (p *program) split(tmp loan, onSides, z []float64) limits {
	l, part := limits{tmp.onEntries(), tmp.onEntries()}, tmp.onSides()
	clear(l.lower)
	clear(l.upper)
	p.addGroups(l.lower, onSides, lowerRows, upperRows, unsigned)
	p.addGroups(l.upper, onSides, upperRows, groupCount, unsigned)
	dense.Where(p.equalities(part), z, onSides)
	p.addGroups(l.upper, part, rowsOfA, lowerRows, unsigned)
	dense.Sub(p.equalities(part), part, onSides)
	p.addGroups(l.lower, part, rowsOfA, lowerRows, unsigned)
	return l
}

// apart borrows a matrix with one row for each lane of v.
func (p *program) apart(tmp loan, v []float64) dense.Matrix {
	cols := len(v) / p.width
	stride := dense.Padded(cols)
	byLane := dense.Matrix{Rows: p.width, Cols: cols, Stride: stride, Data: tmp.from.take(p.width * stride)}
	p.separate(&byLane, v)
	return byLane
}

// separate writes each lane of v into a row of dst, unless that has no
// columns. An empty v is zero.
func (l lanewise) separate(dst *dense.Matrix, v []float64) {
	switch {
	case dst.Cols == 0:
	case len(v) == 0:
		for lane := range dst.Rows {
			clear(dst.Row(lane))
		}
	case l.width == 1:
		copy(dst.Row(0), v)
	default:
		dense.Transpose(*dst, dense.Matrix{Rows: dst.Cols, Cols: l.width, Stride: l.width, Data: v})
	}
}
