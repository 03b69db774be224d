package main

import (
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes      = 8
	floatBytes = 8
	lineBytes  = lanes * floatBytes
)

type instructionSet struct {
	name      string
	floats    int // in a vector register
	registers int

	// The largest tiles that leave registers for their operands.
	tileRows, laneTileCols int
}

var instructionSets = []instructionSet{
	{name: "AVX512", floats: 8, registers: 32, tileRows: 8, laneTileCols: 4},
	{name: "AVX2", floats: 4, registers: 16, tileRows: 6, laneTileCols: 2},
}

func (s instructionSet) avx512() bool { return s.floats == lanes }
func (s instructionSet) bytes() int   { return s.floats * floatBytes }

// parts is the number of registers that eight lanes fill.
func (s instructionSet) parts() int { return lanes / s.floats }

type vector = reg.VecPhysical

// A machine emits one function, and hides how the instruction sets differ.
//
// It hands out vector registers as a stack. avo's allocator would silently
// spill an AVX2 kernel into registers that only AVX-512 has.
type machine struct {
	instructionSet
	used   int
	labels int
	mask   vector // the tail mask of AVX2; AVX-512 keeps it in K1
}

func (m *machine) vector() vector {
	if m.used == m.registers {
		panic(m.name + ": out of vector registers")
	}
	size := reg.S256
	if m.avx512() {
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
			asm.DATA(i*floatBytes, op.U64(w))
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
	excess := copyOf(n)
	asm.NEGQ(excess)
	asm.ANDQ(op.U8(m.floats-1), excess)
	address := asm.GP64()
	if m.avx512() {
		asm.LEAQ(table("tailBits", 0xff, 0x7f, 0x3f, 0x1f, 0xf, 7, 3, 1), address)
		asm.KMOVW(element(address, excess), reg.K1)
		return
	}
	const on = math.MaxUint64
	m.mask = m.vector()
	asm.LEAQ(table("tailMask", on, on, on, on, 0, 0, 0), address)
	asm.VMOVUPD(element(address, excess), m.mask)
}

// load reads zero, and touches no memory, where masked off.
func (m *machine) load(src op.Mem, dst vector, masked bool) {
	switch {
	case !masked:
		asm.VMOVUPD(src, dst)
	case m.avx512():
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
	case m.avx512():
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
	case m.avx512():
		asm.VMOVAPD(src, reg.K1, dst)
	default:
		asm.VBLENDVPD(m.mask, src, dst, dst)
	}
}

// A predicate of VCMPPD. Those with "not" hold for NaN.
type predicate = op.U8

const (
	equal      predicate = 0x00
	notEqual   predicate = 0x04
	less       predicate = 0x11
	atMost     predicate = 0x12
	notAtLeast predicate = 0x19
	atLeast    predicate = 0x1d
	greater    predicate = 0x1e
)

// choose sets dst to yes where x and y satisfy p, and to no elsewhere.
func (m *machine) choose(x vector, p predicate, y, yes, no, dst vector) {
	if m.avx512() {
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
func (m *machine) where(x vector, p predicate, y vector) reg.GPVirtual {
	bits := asm.GP64()
	if m.avx512() {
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
func (m *machine) sumPair(a, b vector) {
	m.scope(func() {
		t := m.vector()
		asm.VUNPCKHPD(b, a, t)
		asm.VUNPCKLPD(b, a, a)
		asm.VADDPD(t, a, a)
		if m.avx512() {
			asm.VEXTRACTF64X4(op.U8(1), a, t.AsY())
			asm.VADDPD(t.AsY(), a.AsY(), a.AsY())
		}
		asm.VEXTRACTF128(op.U8(1), a.AsY(), t.AsX())
		asm.VADDPD(t.AsX(), a.AsX(), a.AsX())
	})
}

// loadLanes reads one interleaved element.
func (m *machine) loadLanes(src op.Mem) []vector {
	v := m.vectors(m.parts())
	for part := range v {
		m.load(src.Offset(part*m.bytes()), v[part], false)
	}
	return v
}

func (m *machine) storeLanes(v []vector, dst op.Mem) {
	for part := range v {
		m.store(v[part], dst.Offset(part*m.bytes()), false)
	}
}
