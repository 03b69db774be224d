package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// blockFactor holds the registers of a factorisation.
type blockFactor struct {
	blockWalk
	sum, product reg.Register
	guarded      Mem
}

func (k laneKernels) factorBlocks() {
	k.begin("factorBlocks", "func(rows, terms, sums, products []byte, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int")
	last := AllocLocal(emit.FloatBytes)
	MOVQ(end("rows", blockSize), last)
	f := blockFactor{k.walkBlocks("rows"), base("sums"), base("products"), AllocLocal(emit.FloatBytes)}
	MOVQ(U32(0), f.guarded)
	whileBelow(f.line, last, func() {
		f.ifCorner(func() {
			f.inParts(f.term, blockFactor.sumCorner)
			ADDQ(U8(sumSize), f.sum)
		})
		MOVQ(f.inParts(f.term, blockFactor.factorCorner), f.term)
		target := f.tile(false, index(emit.At(f.line, blockBelow))).address
		countDown(index(emit.At(f.line, blockHeight)), func() {
			f.sumTile(target)
			ADDQ(U8(sumSize), f.sum)
			ADDQ(U32(wideTileBytes), target.Base)
		})
		ADDQ(U8(blockSize), f.line)
	})
	Store(emit.Copy(f.guarded), ReturnIndex(0))
	emit.Leave()
}

// inParts runs a step on one register's lanes at a time, since it needs many
// registers. Each gets its own cursor in a list, and the last is returned.
func (f blockFactor) inParts(list reg.Register, step func(f blockFactor, cursor reg.Register)) (cursor reg.Register) {
	for _, f.instructionSet = range f.split() {
		cursor = emit.Copy(list)
		step(f, cursor)
	}
	return cursor
}

// sumCorner stores the sums below the diagonal of the corner.
func (f blockFactor) sumCorner(term reg.Register) {
	var sums [quad][quad]wide
	input, inverse := f.tile(true, index(emit.At(f.sum, sumInput))), base("inverse")
	belowDiagonal(func(i, j int) { sums[i][j] = input.entry(i, j) })
	f.eachTerm(term, func(tile wideTile, node func(int) reg.Register) {
		for k := range quad {
			reciprocal := f.load(emit.FloatAt(inverse, node(k)))
			var w [quad]wide
			for i := range w {
				w[i] = tile.entry(i, k)
			}
			belowDiagonal(func(i, j int) {
				if i == j+1 {
					each(VMULPD, reciprocal, w[j], w[j])
				}
				each(VFNMADD231PD, w[i], w[j], sums[i][j])
			})
		}
	})
	corner := f.corner()
	belowDiagonal(func(i, j int) { f.store(sums[i][j], corner.at(i, j)) })
}

// belowDiagonal visits those entries of a tile, a column at a time.
func belowDiagonal(visit func(i, j int)) {
	for j := range quad {
		for i := j + 1; i < quad; i++ {
			visit(i, j)
		}
	}
}

// A widePivot is a pivot of width 8.
type widePivot struct{ value, mass wide }

// subtract stores the multiplier of an entry w, and takes their product from the pivot.
func (f blockFactor) subtract(p widePivot, w, reciprocal, negativeZero wide, multiplier Mem) {
	l := f.fresh()
	each(VMULPD, reciprocal, w, l)
	f.store(l, multiplier)
	each(VMULPD, w, l, l)
	each(VSUBPD, l, p.value, p.value)
	each(VANDNPD, l, negativeZero, l)
	each(VADDPD, l, p.mass, p.mass)
}

// sumPivots stores the row of L, and returns the pivots as they are before the corner's own terms.
func (f blockFactor) sumPivots(term, inverse reg.Register) (pivots [quad]widePivot) {
	diagonal, negativeZero := base("diagonal"), f.broadcast(signBit)
	for i := range pivots {
		pivots[i] = widePivot{f.load(emit.FloatAt(diagonal, f.node(i))), f.fresh()}
		each(VANDNPD, pivots[i].value, negativeZero, pivots[i].mass)
	}
	l := wideTile{address: emit.At(base("multipliers"), 0)}
	f.eachTerm(term, func(tile wideTile, node func(int) reg.Register) {
		for k := range quad {
			reciprocal := f.load(emit.FloatAt(inverse, node(k)))
			for i, p := range pivots {
				f.subtract(p, tile.entry(i, k), reciprocal, negativeZero, l.at(i, k))
			}
		}
		ADDQ(U32(wideTileBytes), l.address.Base)
	})
	return pivots
}

// factorCorner turns the sums into L and inverts the pivots, a row at a time up to the first empty slot.
func (f blockFactor) factorCorner(term reg.Register) {
	inverse, done := base("inverse"), labels.New("done")
	for i, p := range f.sumPivots(term, inverse) {
		node := f.node(i)
		if i > 0 {
			CMPQ(node, f.node(0))
			JEQ(done)
			f.ifCorner(func() {
				var w [quad]wide
				corner, negativeZero := f.corner(), f.broadcast(signBit)
				for j := range i {
					w[j] = corner.entry(i, j)
					for k := range j {
						each(VFNMADD231PD, f.memory(corner.at(j, k)), w[k], w[j])
					}
					f.subtract(p, w[j], f.memory(emit.FloatAt(inverse, f.node(j))), negativeZero, corner.at(i, j))
				}
			})
		}
		f.store(f.invert(p.value, p.mass, node, f.guarded), emit.FloatAt(inverse, node))
	}
	emit.Place(done)
}

// sumTile stores a tile of W, as many columns at a time as the registers hold.
func (f blockFactor) sumTile(target Mem) {
	var next reg.Register
	held := f.Registers / 2 / quad
	for first := 0; first < quad; first += held {
		next = f.inParts(f.product, func(f blockFactor, product reg.Register) {
			f.sumColumns(wideTile{f.instructionSet, target, false}, first, first+held, product)
		})
	}
	MOVQ(next, f.product)
}

func (f blockFactor) sumColumns(target wideTile, from, to int, product reg.Register) {
	var sums [quad][quad]wide
	input := f.tile(true, index(emit.At(f.sum, sumInput)))
	for j := from; j < to; j++ {
		for i := range quad {
			sums[j][i] = input.entry(i, j)
		}
	}
	for _, count := range []int{sumGiven, sumComputed} {
		countDown(index(emit.At(f.sum, count)), func() {
			multipliers, offset := indexPair(emit.At(product, 0))
			LEAQ(emit.FloatAt(base("multipliers"), multipliers), multipliers)
			w, l := f.tile(count == sumGiven, offset), wideTile{f.instructionSet, emit.At(multipliers, 0), false}
			for k := range quad {
				var row [quad]wide
				for j := from; j < to; j++ {
					row[j] = l.entry(j, k)
				}
				for i := range quad {
					entry := w.entry(i, k)
					for j := from; j < to; j++ {
						each(VFNMADD231PD, entry, row[j], sums[j][i])
					}
				}
			}
			ADDQ(U8(blockProductSize), product)
		})
	}
	corner := f.corner()
	for j := from; j < to; j++ {
		for k := range j {
			l := corner.entry(j, k)
			for i, w := range sums[k] {
				if k < from {
					w = f.memory(target.at(i, k))
				}
				each(VFNMADD231PD, w, l, sums[j][i])
			}
		}
		for i, sum := range sums[j] {
			f.store(sum, target.at(i, j))
		}
	}
}
