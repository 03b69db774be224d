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
	// The registers that it covers, of those which the lanes fill.
	first, parts int
}

var (
	avx2   = instructionSet{emit.AVX2, YMM, 0, emit.AVX2.Parts()}
	avx512 = instructionSet{emit.AVX512, ZMM, 0, emit.AVX512.Parts()}
)

// split returns sets that each cover the lanes of one register.
func (s instructionSet) split() (parts []instructionSet) {
	for first := range s.parts {
		parts = append(parts, instructionSet{s.InstructionSet, s.allocate, first, 1})
	}
	return parts
}

// A wide is the operands that hold eight lanes, in registers or in memory.
type wide []Op

func (s instructionSet) fresh() wide {
	w := make(wide, s.parts)
	for i := range w {
		w[i] = s.allocate()
	}
	return w
}

func (s instructionSet) memory(m Mem) wide {
	w := make(wide, s.parts)
	for i := range w {
		w[i] = m.Offset((s.first + i) * s.Bytes())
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
	w, r := make(wide, s.parts), s.allocate()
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

// invert returns the reciprocal of a node's pivot. The repair of a wrong sign leaves a
// sound pivot as it is, so it is applied to all lanes, and those it changes are counted.
func (s instructionSet) invert(value, mass wide, node reg.GPVirtual, guarded Mem) wide {
	size, sign := s.fresh(), s.broadcast(signOf(node))
	each(VMULPD, s.broadcast(emit.Slot("guard")), mass, mass)
	each(VMULPD, sign, value, value)
	each(VMULPD, s.broadcast(flip), value, size)
	each(VMAXPD, value, size, size)
	each(VADDPD, size, mass, mass)
	s.positiveOrOne(size)
	s.countDifferences(value, size, guarded)
	s.positiveOrOne(mass)
	each(VDIVPD, mass, sign, size)
	return size
}
