package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// transposeBlock is four in both instruction sets: stores set the pace, not shuffles.
const transposeBlock = 4

const (
	indexBytes    = 4
	indexedParams = "dst, src []float64, index []int32, n, limit int, sign float64"
)

var copyKernels = []kernel{
	{name: "transpose", params: "dst []float64, ldd int, a []float64, lda, m, n int", body: transpose},
	{name: "spreadUpper", params: "u []float64, ldu int, a []float64, lda, n int", body: spreadUpper},
	{name: "gatherLanes", params: indexedParams, counts: true, body: gatherLanes},
	{name: "scatterLanes", params: indexedParams, counts: true, body: scatterLanes},
	{name: "breaks", params: "index []int32, n int", counts: true, body: breaks},
}

// overlapping runs body at each multiple of transposeBlock below size, with the
// last moved back to fit. Copying an entry twice is cheaper than a mask.
func overlapping(m *machine, size op.Mem, body func(start reg.Register)) {
	start, last := integer(0), emit.Copy(size)
	advance(-transposeBlock, last)
	loop := m.labels.New("block")
	emit.Place(loop)
	asm.CMPQ(start, last)
	asm.CMOVQGT(last, start)
	body(start)
	advance(transposeBlock, start)
	asm.CMPQ(start, size)
	asm.JLT(loop)
}

func transpose(m *machine) {
	lda, ldd := emit.Stride("lda"), emit.Stride("ldd")
	corner := func(name string, stride, i, j reg.Register) rowSet {
		p := emit.Copy(i)
		asm.IMULQ(stride, p)
		asm.ADDQ(emit.Slot(name), p)
		return rowsAt(addressOf(emit.FloatAt(p, j)), stride, transposeBlock)
	}
	even, odd, column := m.vector().AsY(), m.vector().AsY(), m.vector().AsY()
	overlapping(m, emit.Slot("n"), func(j reg.Register) {
		overlapping(m, emit.Slot("m"), func(i reg.Register) {
			from, to := corner("a", lda, i, j), corner("dst", ldd, j, i)
			for pair := 0; pair < transposeBlock; pair += 2 {
				for row, v := range []reg.Register{even, odd} {
					asm.VMOVUPD(from.at(row, pair*emit.FloatBytes), v.(vector).AsX())
					asm.VINSERTF128(op.U8(1), from.at(row+2, pair*emit.FloatBytes), v, v)
				}
				asm.VUNPCKLPD(odd, even, column)
				asm.VMOVUPD(column, to.at(pair, 0))
				asm.VUNPCKHPD(odd, even, column)
				asm.VMOVUPD(column, to.at(pair+1, 0))
			}
		})
	})
}

func spreadUpper(m *machine) {
	u, a, rowsLeft := emit.Argument("u"), emit.Argument("a"), emit.Argument("n")
	ldu, lda := emit.Stride("ldu"), emit.Stride("lda")
	m.repeat(rowsLeft, func() {
		to, from := emit.Copy(u), emit.Copy(a)
		m.repeat(emit.Copy(rowsLeft), func() {
			v := m.broadcast(emit.At(from, 0))
			for part := range m.Parts() {
				m.store(v, emit.At(to, part*m.Bytes()), false)
			}
			advance(emit.LineBytes, to)
			advance(emit.FloatBytes, from)
		})
		asm.LEAQ(emit.At(u, emit.LineBytes).Idx(ldu, 1), u)
		asm.LEAQ(emit.At(a, emit.FloatBytes).Idx(lda, 1), a)
	})
}

// indexed runs body on each element of one vector and the element of another
// that the index names. It stops at an index out of range, and returns how many are left.
func indexed(m *machine, ordered, scattered string, body func(ordered, scattered op.Mem, sign vector)) {
	next, base, index := emit.Argument(ordered), emit.Argument(scattered), emit.Argument("index")
	left, limit, sign := emit.Argument("n"), emit.Argument("limit"), m.broadcast(emit.Slot("sign"))
	stop := m.labels.New("stop")
	m.repeat(left, func() {
		i := asm.GP64()
		asm.MOVLQSX(emit.At(index, 0), i)
		asm.CMPQ(i, limit)
		asm.JCC(stop)
		asm.SHLQ(op.U8(3), i)
		for part := range m.Parts() {
			body(emit.At(next, part*m.Bytes()), emit.FloatAt(base, i).Offset(part*m.Bytes()), sign)
		}
		advance(emit.LineBytes, next)
		advance(indexBytes, index)
	})
	emit.Place(stop)
	asm.Store(left, asm.ReturnIndex(0))
}

func gatherLanes(m *machine) {
	indexed(m, "dst", "src", func(dst, src op.Mem, sign vector) {
		v := m.vector()
		asm.VMULPD(src, sign, v)
		m.store(v, dst, false)
	})
}

func scatterLanes(m *machine) {
	indexed(m, "src", "dst", func(src, dst op.Mem, sign vector) {
		v := m.loaded(dst, false)
		asm.VFMADD231PD(src, sign, v)
		m.store(v, dst, false)
	})
}

// breaks compares eight steps of the index at a time with one, the last eight
// overlapping those before.
func breaks(m *machine) {
	index, steps := emit.Argument("index"), emit.Argument("n")
	asm.DECQ(steps)
	last := addressOf(emit.At(index, -emit.Lanes*indexBytes).Idx(steps, indexBytes))
	wrong, minusOne, step := m.zeros(1)[0].AsY(), m.vector().AsY(), m.vector().AsY()
	asm.VPCMPEQD(wrong, wrong, minusOne)
	compare := func(p reg.Register) {
		asm.VPADDD(emit.At(p, indexBytes), minusOne, step)
		asm.VPXOR(emit.At(p, 0), step, step)
		asm.VPOR(step, wrong, wrong)
	}
	m.chunks(steps, emit.Lanes, func() {
		compare(index)
		advance(emit.Lanes*indexBytes, index)
	})
	compare(last)
	found := integer(0)
	asm.VPTEST(wrong, wrong)
	asm.CMOVQNE(integer(1), found)
	asm.Store(found, asm.ReturnIndex(0))
}
