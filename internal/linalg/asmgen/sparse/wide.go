package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// An instructionSet says how eight lanes are held in registers.
type instructionSet struct {
	emit.InstructionSet
	allocate func() reg.VecVirtual
}

var (
	avx2   = instructionSet{emit.AVX2, YMM}
	avx512 = instructionSet{emit.AVX512, ZMM}
)

// A wide is the operands that hold eight lanes, in registers or in memory.
type wide []Op

func (s instructionSet) fresh() wide {
	w := make(wide, s.Parts())
	for i := range w {
		w[i] = s.allocate()
	}
	return w
}

func (s instructionSet) memory(m Mem) wide {
	w := make(wide, s.Parts())
	for i := range w {
		w[i] = m.Offset(i * s.Bytes())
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
	w, r := make(wide, s.Parts()), s.allocate()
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
		if s.IsAVX512() {
			mask := K()
			VCMPPD(emit.Greater, nothing, part, mask)
			VBLENDMPD(part, one, mask, part)
		} else {
			mask := YMM()
			VCMPPD(emit.Greater, nothing, part, mask)
			VBLENDVPD(mask, part, one, part)
		}
	}
}

// countDifferences adds to count the number of lanes in which a and b differ.
func (s instructionSet) countDifferences(a, b wide, count Mem) {
	for i := range a {
		bits := GP64()
		if s.IsAVX512() {
			mask := K()
			VCMPPD(emit.NotEqual, a[i], b[i], mask)
			KMOVW(mask, bits.As32())
		} else {
			mask := YMM()
			VCMPPD(emit.NotEqual, a[i], b[i], mask)
			VMOVMSKPD(mask, bits.As32())
		}
		POPCNTL(bits.As32(), bits.As32())
		ADDQ(bits, count)
	}
}
