package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// wideSize is the size in bytes of the eight lanes of one element.
const wideSize = 64

// An instructionSet says how eight lanes are held in registers.
type instructionSet struct {
	name      string
	registers int
	allocate  func() reg.VecVirtual
}

var (
	avx2   = instructionSet{"AVX2", 2, YMM}
	avx512 = instructionSet{"AVX512", 1, ZMM}
)

// A wide is the operands that hold eight lanes, in registers or in memory.
type wide []Op

func (s instructionSet) fresh() wide {
	w := make(wide, s.registers)
	for i := range w {
		w[i] = s.allocate()
	}
	return w
}

func (s instructionSet) memory(m Mem) wide {
	w := make(wide, s.registers)
	for i := range w {
		w[i] = m.Offset(i * wideSize / s.registers)
	}
	return w
}

func (s instructionSet) zero() wide {
	w := s.fresh()
	each(VXORPD, w, w, w)
	return w
}

func (s instructionSet) load(m Mem) wide {
	w := s.fresh()
	each(VMOVUPD, s.memory(m), w)
	return w
}

func (s instructionSet) store(w wide, m Mem) { each(VMOVUPD, w, s.memory(m)) }

// broadcast loads one float64 into every lane. The result must only be read.
func (s instructionSet) broadcast(m Mem) wide {
	w, r := make(wide, s.registers), s.allocate()
	VBROADCASTSD(m, r)
	for i := range w {
		w[i] = r
	}
	return w
}

// each applies an instruction to all the lanes.
func each(instruction func(...Op), operands ...wide) {
	for i := range operands[0] {
		parts := make([]Op, len(operands))
		for k, w := range operands {
			parts[k] = w[i]
		}
		instruction(parts...)
	}
}

// positiveOrOne sets to 1 the lanes that are not positive.
func (s instructionSet) positiveOrOne(w wide) {
	one, nothing := s.broadcast(signs)[0], cleared(s.allocate())
	for _, part := range w {
		if s.registers == 1 {
			mask := K()
			VCMPPD(U8(greater), nothing, part, mask)
			VBLENDMPD(part, one, mask, part)
		} else {
			mask := YMM()
			VCMPPD(U8(greater), nothing, part, mask)
			VBLENDVPD(mask, part, one, part)
		}
	}
}

// countDifferences adds to count the number of lanes in which a and b differ.
func (s instructionSet) countDifferences(a, b wide, count Mem) {
	for i := range a {
		bits := GP64()
		if s.registers == 1 {
			mask := K()
			VCMPPD(U8(notEqualOrNaN), a[i], b[i], mask)
			KMOVW(mask, bits.As32())
		} else {
			mask := YMM()
			VCMPPD(U8(notEqualOrNaN), a[i], b[i], mask)
			VMOVMSKPD(mask, bits.As32())
		}
		POPCNTL(bits.As32(), bits.As32())
		ADDQ(bits, count)
	}
}
