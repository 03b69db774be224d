package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// The fields of the structs of a blockProgram.
const (
	blockNodes, blockGiven, blockComputed, blockBelow, blockHeight, blockSize = 0, 16, 20, 24, 28, 32
	blockTermTile, blockTermNodes, blockTermSize                              = 0, 4, 20
	sumInput, sumGiven, sumComputed, sumSize                                  = 0, 4, 8, 12
	blockProductSize                                                          = 8

	wideTileBytes = quad * quad * emit.LineBytes
)

// A wideTile is a tile of width 8, or one that the lanes share.
type wideTile struct {
	instructionSet
	address Mem
	shared  bool
}

func (t wideTile) at(i, j int) Mem {
	if t.shared {
		return t.address.Offset((quad*j + i) * emit.FloatBytes)
	}
	return t.address.Offset((quad*j + i) * emit.LineBytes)
}

// entry loads one, which must only be read if there are several parts.
func (t wideTile) entry(i, j int) wide {
	if t.shared {
		return t.broadcast(t.at(i, j))
	}
	return t.load(t.at(i, j))
}

// A blockWalk holds the registers of a walk through the lines of a blockProgram.
type blockWalk struct {
	laneKernels
	line, term, input, computed reg.Register
}

func (k laneKernels) walkBlocks(lines string) blockWalk {
	return blockWalk{k, base(lines), base("terms"), base("input"), base("computed")}
}

// tile turns an offset into the address of a tile in one of the two stores.
func (w blockWalk) tile(given bool, offset reg.Register) wideTile {
	from := emit.FloatAt(w.computed, offset)
	if given {
		from.Base = w.input
	}
	if given && w.shared {
		from.Scale = 1 // an offset counts eight to an entry, which is the size of a shared one
	}
	LEAQ(from, offset)
	return wideTile{w.instructionSet, emit.At(offset, 0), given && w.shared}
}

func (w blockWalk) corner() wideTile {
	t := w.tile(false, index(emit.At(w.line, blockBelow)))
	t.address = t.address.Offset(-wideTileBytes)
	return t
}

// ifCorner runs the body unless the quad is one of leaves.
func (w blockWalk) ifCorner(body func()) {
	done, below := labels.New("leaves"), index(emit.At(w.line, blockBelow))
	TESTQ(below, below)
	JZ(done)
	body()
	emit.Place(done)
}

// node returns that in slot i of the quad.
func (w blockWalk) node(i int) reg.GPVirtual { return index(emit.At(w.line, blockNodes+i*indexSize)) }

// eachTerm runs the body on the line's terms, with a way to find their nodes. It advances term.
func (w blockWalk) eachTerm(term reg.Register, body func(t wideTile, node func(int) reg.Register)) {
	node := func(i int) reg.Register { return index(emit.At(term, blockTermNodes+i*indexSize)) }
	for _, count := range []int{blockGiven, blockComputed} {
		countDown(index(emit.At(w.line, count)), func() {
			body(w.tile(count == blockGiven, index(emit.At(term, blockTermTile))), node)
			ADDQ(U8(blockTermSize), term)
		})
	}
}

// sweepBlocks generates one half of a solve.
func (k laneKernels) sweepBlocks(d direction) {
	k.begin(string(d)+"Blocks", "func(lines, terms []byte, input, computed, inverse, x []float64)")
	w, inverse, x := k.walkBlocks("lines"), base("inverse"), base("x")
	countDown(length("lines"), func() {
		var t [quad]wide
		if d == forward {
			t = w.forwardQuad(inverse, x)
		} else {
			t = w.backwardQuad(inverse, x)
		}
		for i := quad - 1; i >= 0; i-- {
			k.store(t[i], emit.FloatAt(x, w.node(i)))
		}
		ADDQ(U8(blockSize), w.line)
	})
	emit.Leave()
}

func (w blockWalk) forwardQuad(inverse, x reg.Register) (t [quad]wide) {
	for i := range t {
		t[i] = w.load(emit.FloatAt(x, w.node(i)))
	}
	w.ifCorner(func() {
		w.eachTerm(w.term, func(tile wideTile, node func(int) reg.Register) {
			for j := range quad {
				v := w.load(emit.FloatAt(x, node(j)))
				for i := range t {
					each(VFNMADD231PD, tile.entry(i, j), v, t[i])
				}
			}
		})
		l := w.corner()
		for j := range t {
			for i := j + 1; i < quad; i++ {
				each(VFNMADD231PD, w.memory(l.at(i, j)), t[j], t[i])
			}
		}
	})
	for i := range t {
		each(VMULPD, w.memory(emit.FloatAt(inverse, w.node(i))), t[i], t[i])
	}
	return t
}

func (w blockWalk) backwardQuad(inverse, x reg.Register) (t [quad]wide) {
	var sums [quad]wide
	for j := range sums {
		sums[j] = w.zero()
	}
	w.eachTerm(w.term, func(tile wideTile, node func(int) reg.Register) {
		for i := quad - 1; i >= 0; i-- {
			v := w.load(emit.FloatAt(x, node(i)))
			for j := range sums {
				each(VFMADD231PD, tile.entry(i, j), v, sums[j])
			}
		}
	})
	for j := range t {
		node := w.node(j)
		t[j] = w.load(emit.FloatAt(x, node))
		each(VFNMADD231PD, w.memory(emit.FloatAt(inverse, node)), sums[j], t[j])
	}
	w.ifCorner(func() {
		l := w.corner()
		for i := quad - 1; i > 0; i-- {
			for j := range i {
				each(VFNMADD231PD, w.memory(l.at(i, j)), t[i], t[j])
			}
		}
	})
	return t
}
