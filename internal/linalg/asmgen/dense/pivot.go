package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

const indexMask = 1<<28 - 1

// These are the two passes of a pivot in an active-set method. Their vectors are whole cache lines.
var pivotKernels = []kernel{
	{name: "combine", params: "dst, keep, b, a []float64, lda int, x []float64, m, n int", body: combine},
	{name: "price", params: "dst, x, d, lower, upper, weight []float64, step float64, n int, worst *Scalar, most *float64", body: price},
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

// price writes each element's index over the last bits of its excess, so that one maximum finds both.
func price(m *machine) {
	dst, x, d := emit.Argument("dst"), emit.Argument("x"), emit.Argument("d")
	lower, upper, weight := emit.Argument("lower"), emit.Argument("upper"), emit.Argument("weight")
	step, tag, stride := m.broadcast(emit.Slot("step")), m.broadcast(table("indexMask", indexMask)), m.broadcast(table("lanes", emit.Lanes))
	indices, greatest := m.loadLanes(emit.At(addressOf(table("firstIndices", 0, 1, 2, 3, 4, 5, 6, 7)), 0)), m.zeros(m.Parts())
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
				asm.VANDNPD(v, tag, v)
				asm.VXORPD(indices[part], v, v)
				asm.VMAXPD(greatest[part], v, greatest[part])
				asm.VPADDD(stride, indices[part], indices[part])
			})
		}
		advance(emit.LineBytes, offset)
	})
	worst := emit.Argument("worst")
	m.storeLanes(greatest, emit.At(worst, 0))
	all, other := greatest[0], m.vector()
	if m.IsAVX512() {
		asm.VEXTRACTF64X4(op.U8(1), all, other.AsY())
		greatest = append(greatest, other)
	}
	asm.VMAXPD(greatest[1].AsY(), all.AsY(), all.AsY())
	asm.VEXTRACTF128(op.U8(1), all.AsY(), other.AsX())
	asm.VMAXPD(other.AsX(), all.AsX(), all.AsX())
	asm.VUNPCKHPD(all.AsX(), all.AsX(), other.AsX())
	asm.VMAXSD(other.AsX(), all.AsX(), all.AsX())
	asm.VMOVSD(all.AsX(), emit.At(emit.Argument("most"), 0))
}
