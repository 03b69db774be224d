package main

import (
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
	"github.com/optlayer/optlayer/internal/linalg/asmgen/neon"
)

type instructionSet struct {
	emit.InstructionSet

	// The largest tiles that leave registers for their operands.
	tileRows, laneTileCols int
}

var instructionSets = []instructionSet{
	{InstructionSet: emit.AVX512, tileRows: 8, laneTileCols: 4},
	{InstructionSet: emit.AVX2, tileRows: 6, laneTileCols: 2},
}

// neonSet is written as AVX2 with fewer registers, and then translated.
var neonSet = instructionSet{InstructionSet: emit.InstructionSet{Name: "NEON", Floats: emit.AVX2.Floats, Registers: neon.Registers}, tileRows: 5, laneTileCols: 2}

type vector = reg.VecPhysical

// A machine emits one function, and hides how the instruction sets differ.
//
// It hands out vector registers as a stack. avo's allocator would silently
// spill an AVX2 kernel into registers that only AVX-512 has.
type machine struct {
	instructionSet
	used   int
	labels emit.Labels
	mask   vector // the tail mask of AVX2; AVX-512 keeps it in K1
}

func (m *machine) vector() vector {
	if m.used == m.Registers {
		panic(m.Name + ": out of vector registers")
	}
	size := reg.S256
	if m.IsAVX512() {
		size = reg.S512
	}
	m.used++
	return reg.Vector.Lookup(reg.Index(m.used-1), size).(vector)
}

func (m *machine) vectors(n int) []vector {
	v := make([]vector, n)
	for i := range v {
		v[i] = m.vector()
	}
	return v
}

func (m *machine) zeros(n int) []vector {
	v := m.vectors(n)
	for _, r := range v {
		asm.VXORPD(r.AsX(), r.AsX(), r.AsX())
	}
	return v
}

// scope frees the vector registers that body takes.
func (m *machine) scope(body func()) {
	used := m.used
	body()
	m.used = used
}

var data = map[string]op.Mem{}

// table returns read-only words, which it emits on first use.
func table(name string, words ...uint64) op.Mem {
	if _, ok := data[name]; !ok {
		data[name] = asm.GLOBL(name, asm.RODATA|asm.NOPTR)
		for i, w := range words {
			asm.DATA(i*emit.FloatBytes, op.U64(w))
		}
	}
	return data[name]
}

func constant(v float64) op.Mem {
	bits := math.Float64bits(v)
	return table(fmt.Sprintf("float%016x", bits), bits)
}

func (m *machine) broadcast(src op.Mem) vector {
	v := m.vector()
	asm.VBROADCASTSD(src, v)
	return v
}

// maskTail makes the masked operations cover the last n%floats elements of a
// run of n > 0, or a whole register if that is zero.
func (m *machine) maskTail(n reg.Register) {
	excess := emit.Copy(n)
	asm.NEGQ(excess)
	asm.ANDQ(op.U8(m.Floats-1), excess)
	address := asm.GP64()
	if m.IsAVX512() {
		asm.LEAQ(table("tailBits", 0xff, 0x7f, 0x3f, 0x1f, 0xf, 7, 3, 1), address)
		asm.KMOVW(emit.FloatAt(address, excess), reg.K1)
		return
	}
	const on = math.MaxUint64
	m.mask = m.vector()
	asm.LEAQ(table("tailMask", on, on, on, on, 0, 0, 0), address)
	asm.VMOVUPD(emit.FloatAt(address, excess), m.mask)
}

// load reads zero, and touches no memory, where masked off.
func (m *machine) load(src op.Mem, dst vector, masked bool) {
	switch {
	case !masked:
		asm.VMOVUPD(src, dst)
	case m.IsAVX512():
		asm.VMOVUPD_Z(src, reg.K1, dst)
	default:
		asm.VMASKMOVPD(src, m.mask, dst)
	}
}

func (m *machine) loaded(src op.Mem, masked bool) vector {
	v := m.vector()
	m.load(src, v, masked)
	return v
}

// operand is src itself, unless a mask makes it pass through a register.
func (m *machine) operand(src op.Mem, masked bool) op.Op {
	if masked {
		return m.loaded(src, true)
	}
	return src
}

func (m *machine) store(src vector, dst op.Mem, masked bool) {
	switch {
	case !masked:
		asm.VMOVUPD(src, dst)
	case m.IsAVX512():
		asm.VMOVUPD(src, reg.K1, dst)
	default:
		asm.VMASKMOVPD(src, m.mask, dst)
	}
}

func (m *machine) move(src, dst vector, masked bool) {
	switch {
	case !masked:
		if src != dst {
			asm.VMOVAPD(src, dst)
		}
	case m.IsAVX512():
		asm.VMOVAPD(src, reg.K1, dst)
	default:
		asm.VBLENDVPD(m.mask, src, dst, dst)
	}
}

// choose sets dst to yes where x and y satisfy p, and to no elsewhere.
func (m *machine) choose(x vector, p emit.Predicate, y, yes, no, dst vector) {
	if m.IsAVX512() {
		asm.VCMPPD(p, y, x, reg.K2)
		asm.VBLENDMPD(yes, no, reg.K2, dst)
		return
	}
	m.scope(func() {
		holds := m.vector()
		asm.VCMPPD(p, y, x, holds)
		asm.VBLENDVPD(holds, yes, no, dst)
	})
}

// where returns a bit for each element in which x and y satisfy p.
func (m *machine) where(x vector, p emit.Predicate, y vector) reg.GPVirtual {
	bits := asm.GP64()
	if m.IsAVX512() {
		asm.VCMPPD(p, y, x, reg.K2)
		asm.KMOVW(reg.K2, bits.As32())
		return bits
	}
	m.scope(func() {
		holds := m.vector()
		asm.VCMPPD(p, y, x, holds)
		asm.VMOVMSKPD(holds, bits.As32())
	})
	return bits
}

// sumPair leaves the sums of a's and of b's elements in a's lowest two.
func (m *machine) sumPair(a, b vector) { m.foldPair(asm.VADDPD, a, b) }

// foldPair is sumPair for any commutative instruction.
func (m *machine) foldPair(fold func(...op.Op), a, b vector) {
	m.scope(func() {
		t := m.vector()
		asm.VUNPCKHPD(b, a, t)
		asm.VUNPCKLPD(b, a, a)
		fold(t, a, a)
		if m.IsAVX512() {
			asm.VEXTRACTF64X4(op.U8(1), a, t.AsY())
			fold(t.AsY(), a.AsY(), a.AsY())
		}
		asm.VEXTRACTF128(op.U8(1), a.AsY(), t.AsX())
		fold(t.AsX(), a.AsX(), a.AsX())
	})
}

// loadLanes reads one interleaved element.
func (m *machine) loadLanes(src op.Mem) []vector {
	v := m.vectors(m.Parts())
	for part := range v {
		m.load(src.Offset(part*m.Bytes()), v[part], false)
	}
	return v
}

func (m *machine) storeLanes(v []vector, dst op.Mem) {
	for part := range v {
		m.store(v[part], dst.Offset(part*m.Bytes()), false)
	}
}
