package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// The fields of the structs of a laneProgram.
const (
	lineNode, lineGiven, lineComputed, lineHeight, lineSize = 0, 4, 8, 12, 16
	termEntry, termNode, termSize                           = 0, 4, 8
	tileInputs, tileGiven, tileComputed, tileSize           = 0, 16, 20, 24
	productMultiplier, productEntries, productSize          = 0, 4, 20

	tileHeight = 4
)

// laneKernels generates the kernels of width 8 for one instruction set, and for
// values that the lanes either share or do not.
type laneKernels struct {
	instructionSet
	shared bool
}

func (k laneKernels) begin(name, signature string) {
	values := "Interleaved"
	if k.shared {
		values = "Shared"
	}
	TEXT(name+values+k.Name, NOSPLIT, signature)
}

// A store loads the entry of W at an offset. The result must only be read.
type store func(offset reg.Register) wide

func (k laneKernels) inputStore(input reg.Register) store {
	if !k.shared {
		return k.computedStore(input)
	}
	// An offset counts eight to an entry, which is the size of a shared one.
	return func(offset reg.Register) wide { return k.broadcast(Mem{Base: input, Index: offset, Scale: 1}) }
}

func (k laneKernels) computedStore(computed reg.Register) store {
	return func(offset reg.Register) wide { return k.load(emit.FloatAt(computed, offset)) }
}

func (k laneKernels) mulVec() {
	k.begin("mulVec", mulVecSignature)
	y, columns, values, x := base("y"), base("index"), base("values"), base("x")
	load, size := k.load, emit.LineBytes
	if k.shared {
		load, size = k.broadcast, emit.FloatBytes
	}
	forEachRow(func(first, n reg.Register) {
		sums := [2]wide{k.load(emit.At(y, 0)), k.zero()}
		inPairs(n, func(i int) {
			column := index(indexAt(columns, first).Offset(i * indexSize))
			SHLQ(U8(3), column)
			each(VFMADD231PD, k.memory(emit.FloatAt(x, column)), load(emit.At(values, i*size)), sums[i])
		}, func(count int) {
			ADDQ(U8(count), first)
			ADDQ(U32(count*size), values)
		})
		each(VADDPD, sums[1], sums[0], sums[0])
		k.store(sums[0], emit.At(y, 0))
		ADDQ(U8(emit.LineBytes), y)
	})
	emit.Leave()
}

type direction string

const (
	forward  direction = "forward"
	backward direction = "backward"
)

// sweep generates one half of a solve.
func (k laneKernels) sweep(d direction) {
	k.begin(string(d), "func(lines, terms []byte, input, computed, inverse, x []float64)")
	line, lines, term, inverse, x := base("lines"), length("lines"), base("terms"), base("inverse"), base("x")
	input, computed := k.inputStore(base("input")), k.computedStore(base("computed"))
	countDown(lines, func() {
		sums := [2]wide{k.zero(), k.zero()}
		addTerms := func(count int, entry store) {
			inPairs(index(emit.At(line, count)), func(i int) {
				offset, node := indexPair(emit.At(term, i*termSize+termEntry))
				each(VFMADD231PD, k.memory(emit.FloatAt(x, node)), entry(offset), sums[i])
			}, func(count int) { ADDQ(U8(count*termSize), term) })
		}
		addTerms(lineGiven, input)
		addTerms(lineComputed, computed)
		each(VADDPD, sums[1], sums[0], sums[0])
		node := index(emit.At(line, lineNode))
		t, reciprocal := k.load(emit.FloatAt(x, node)), k.memory(emit.FloatAt(inverse, node))
		if d == forward {
			each(VSUBPD, sums[0], t, t)
			each(VMULPD, reciprocal, t, t)
		} else {
			each(VFNMADD231PD, reciprocal, sums[0], t)
		}
		k.store(t, emit.FloatAt(x, node))
		ADDQ(U8(lineSize), line)
	})
	emit.Leave()
}

// indexPair loads two adjacent indices at once: these kernels are bound by loads.
func indexPair(m Mem) (first, second reg.GPVirtual) {
	first, second = GP64(), GP64()
	MOVQ(m, second)
	MOVL(second.As32(), first.As32())
	SHRQ(U8(32), second)
	return first, second
}

// laneFactor holds the registers of a factorisation.
type laneFactor struct {
	laneKernels
	row, term, tile, product reg.Register
	input, computed          store
	multipliers              reg.Register
	column, guarded          Mem // where the next column is stored, and the count
}

func (k laneKernels) factor() {
	k.begin("factor", "func(rows, terms, tiles, products []byte, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int")
	computed, last := base("computed"), AllocLocal(emit.FloatBytes)
	MOVQ(end("rows", lineSize), last)
	f := laneFactor{
		laneKernels: k,
		row:         base("rows"), term: base("terms"), tile: base("tiles"), product: base("products"),
		input: k.inputStore(base("input")), computed: k.computedStore(computed),
		multipliers: base("multipliers"),
		column:      AllocLocal(emit.FloatBytes), guarded: AllocLocal(emit.FloatBytes),
	}
	MOVQ(computed, f.column)
	ADDQ(U8(emit.LineBytes), f.column) // past the zero
	MOVQ(U32(0), f.guarded)
	negativeZero := k.broadcast(signBit)
	whileBelow(f.row, last, func() {
		value, mass := f.sumRow(negativeZero)
		node := index(emit.At(f.row, lineNode))
		f.store(f.invert(value, mass, node, f.guarded), emit.FloatAt(base("inverse"), node))
		f.sumColumn()
		ADDQ(U8(lineSize), f.row)
	})
	guarded := GP64()
	MOVQ(f.guarded, guarded)
	Store(guarded, ReturnIndex(0))
	emit.Leave()
}

// sumRow stores the row of L, and returns the pivot and its mass.
func (f laneFactor) sumRow(negativeZero wide) (value, mass wide) {
	value, mass = f.load(emit.FloatAt(base("diagonal"), index(emit.At(f.row, lineNode)))), f.fresh()
	each(VANDNPD, value, negativeZero, mass)
	multiplier, inverse := emit.Copy(f.multipliers), base("inverse")
	addTerms := func(count int, from store) {
		countDown(index(emit.At(f.row, count)), func() {
			offset, node := indexPair(emit.At(f.term, termEntry))
			entry, l := from(offset), f.fresh()
			each(VMULPD, f.memory(emit.FloatAt(inverse, node)), entry, l)
			f.store(l, emit.At(multiplier, 0))
			each(VMULPD, entry, l, l)
			each(VSUBPD, l, value, value)
			each(VANDNPD, l, negativeZero, l)
			each(VADDPD, l, mass, mass)
			ADDQ(U8(termSize), f.term)
			ADDQ(U8(emit.LineBytes), multiplier)
		})
	}
	addTerms(lineGiven, f.input)
	addTerms(lineComputed, f.computed)
	return value, mass
}

// sumColumn stores the column of W, a tile at a time.
func (f laneFactor) sumColumn() {
	target, height := GP64(), index(emit.At(f.row, lineHeight))
	MOVQ(f.column, target)
	SHLQ(U8(6), height)
	ADDQ(height, f.column)
	whileBelow(target, f.column, func() {
		var sums [tileHeight]wide
		for i := range sums {
			sums[i] = f.fresh()
			each(VMOVUPD, f.input(index(emit.At(f.tile, tileInputs+i*indexSize))), sums[i])
		}
		subtractProducts := func(count int, entry store) {
			countDown(index(emit.At(f.tile, count)), func() {
				l := f.load(emit.FloatAt(f.multipliers, index(emit.At(f.product, productMultiplier))))
				for i := 0; i < tileHeight; i += 2 {
					upper, lower := indexPair(emit.At(f.product, productEntries+i*indexSize))
					each(VFNMADD231PD, entry(upper), l, sums[i])
					each(VFNMADD231PD, entry(lower), l, sums[i+1])
				}
				ADDQ(U8(productSize), f.product)
			})
		}
		subtractProducts(tileGiven, f.input)
		subtractProducts(tileComputed, f.computed)
		for i, sum := range sums {
			f.store(sum, emit.At(target, i*emit.LineBytes))
		}
		ADDQ(U32(tileHeight*emit.LineBytes), target)
		ADDQ(U8(tileSize), f.tile)
	})
}
