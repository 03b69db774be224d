package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// These are the two passes of a pivot in an active-set method. Their vectors are whole cache lines.
var pivotKernels = []kernel{
	{name: "combine", params: "dst, keep, b, a []float64, lda int, x []float64, m, n int", body: combine},
	{name: "price", params: "dst, x, d, lower, upper, weight []float64, step float64, n int, excess, line *Scalar", body: price},
}

// combine keeps a strip of dst in registers while it goes down the rows.
func combine(m *machine) {
	const sums = 8 // enough to cover the latency of a multiply-add
	dst, keep, b, a := emit.Argument("dst"), emit.Argument("keep"), emit.Argument("b"), emit.Argument("a")
	lda, left, widest := emit.Stride("lda"), emit.Argument("n"), sums/m.Parts()
	strip := func(lines int) {
		y := m.vectors(lines * m.Parts())
		for j, v := range y {
			m.load(emit.At(keep, j*m.Bytes()), v, false)
			asm.VMULPD(emit.At(b, j*m.Bytes()), v, v)
		}
		row, x := emit.Copy(a), emit.Argument("x")
		m.chunks(emit.Argument("m"), 1, func() {
			factor := m.broadcast(emit.At(x, 0))
			for j, v := range y {
				asm.VFMADD231PD(emit.At(row, j*m.Bytes()), factor, v)
			}
			asm.ADDQ(lda, row)
			advance(emit.FloatBytes, x)
		})
		m.storeLanes(y, emit.At(dst, 0))
		advance(lines*emit.LineBytes, dst, keep, b, a)
	}
	m.chunks(left, widest*emit.Lanes, func() { strip(widest) })
	m.unless(left, asm.JEQ, 0, func() { m.cases(left, emit.Lanes, widest-1, strip) })
}

func price(m *machine) {
	dst, x, d := emit.Argument("dst"), emit.Argument("x"), emit.Argument("d")
	lower, upper, weight := emit.Argument("lower"), emit.Argument("upper"), emit.Argument("weight")
	step, unit, line := m.broadcast(emit.Slot("step")), m.broadcast(constant(1)), m.zeros(1)[0]
	greatest, lines := m.vectors(m.Parts()), m.zeros(m.Parts())
	for _, v := range greatest {
		asm.VBROADCASTSD(constant(math.Inf(-1)), v)
	}
	offset := integer(0)
	m.chunks(emit.Argument("n"), emit.Lanes, func() {
		for part := range m.Parts() {
			m.scope(func() {
				at := func(base reg.Register) op.Mem { return emit.At(base, part*m.Bytes()).Idx(offset, 1) }
				v := m.loaded(at(x), false)
				asm.VFMADD231PD(at(d), step, v)
				m.store(v, at(dst), false)
				below := m.loaded(at(lower), false)
				asm.VSUBPD(v, below, below)
				asm.VSUBPD(at(upper), v, v)
				asm.VMAXPD(below, v, v)
				asm.VMULPD(at(weight), v, v)
				m.choose(v, emit.Greater, greatest[part], line, lines[part], lines[part])
				asm.VMAXPD(greatest[part], v, greatest[part])
			})
		}
		asm.VADDPD(unit, line, line)
		advance(emit.LineBytes, offset)
	})
	m.storeLanes(greatest, emit.At(emit.Argument("excess"), 0))
	m.storeLanes(lines, emit.At(emit.Argument("line"), 0))
}
