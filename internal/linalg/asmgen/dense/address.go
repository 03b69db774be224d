package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

func integer(v int) reg.Register {
	r := asm.GP64()
	asm.MOVQ(op.I32(v), r)
	return r
}

func addressOf(src op.Mem) reg.Register {
	r := asm.GP64()
	asm.LEAQ(src, r)
	return r
}

func advance(bytes int, pointers ...reg.Register) {
	for _, p := range pointers {
		asm.ADDQ(op.I32(bytes), p)
	}
}

// advanceRows moves p by rows times a stride in bytes.
func advanceRows(p, stride reg.Register, rows int) {
	for _, scale := range []int{8, 4, 2, 1} {
		for ; rows >= scale; rows -= scale {
			asm.LEAQ(op.Mem{Base: p, Index: stride, Scale: uint8(scale)}, p)
		}
	}
}

// rowsPerBase is how many rows one pointer reaches, given the stride and its triple.
const rowsPerBase = 4

// A rowSet addresses consecutive rows with few registers.
type rowSet struct {
	bases          []reg.Register
	stride, triple reg.Register
}

// rowsAt addresses n rows, a stride in bytes apart. It leaves first as it is.
func rowsAt(first, stride reg.Register, n int) rowSet {
	s := rowSet{bases: []reg.Register{emit.Copy(first)}, stride: stride}
	if n >= rowsPerBase {
		s.triple = addressOf(op.Mem{Base: stride, Index: stride, Scale: 2})
	}
	for i := rowsPerBase; i < n; i += rowsPerBase {
		s.bases = append(s.bases, addressOf(op.Mem{Base: s.bases[len(s.bases)-1], Index: stride, Scale: rowsPerBase}))
	}
	return s
}

func (s rowSet) at(row, bytes int) op.Mem {
	mem := emit.At(s.bases[row/rowsPerBase], bytes)
	switch i := row % rowsPerBase; i {
	case 1, 2:
		return mem.Idx(s.stride, uint8(i))
	case 3:
		return mem.Idx(s.triple, 1)
	}
	return mem
}

// shift moves every row by bytes, a register or a constant.
func (s rowSet) shift(bytes op.Op) {
	for _, base := range s.bases {
		asm.ADDQ(bytes, base)
	}
}
