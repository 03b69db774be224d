package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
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
	start, last := integer(0), copyOf(size)
	advance(-transposeBlock, last)
	loop := m.label("block")
	place(loop)
	asm.CMPQ(start, last)
	asm.CMOVQGT(last, start)
	body(start)
	advance(transposeBlock, start)
	asm.CMPQ(start, size)
	asm.JLT(loop)
}

func transpose(m *machine) {
	lda, ldd := strideArgument("lda"), strideArgument("ldd")
	corner := func(name string, stride, i, j reg.Register) rowSet {
		p := copyOf(i)
		asm.IMULQ(stride, p)
		asm.ADDQ(slot(name), p)
		return rowsAt(addressOf(element(p, j)), stride, transposeBlock)
	}
	even, odd, column := m.vector().AsY(), m.vector().AsY(), m.vector().AsY()
	overlapping(m, slot("n"), func(j reg.Register) {
		overlapping(m, slot("m"), func(i reg.Register) {
			from, to := corner("a", lda, i, j), corner("dst", ldd, j, i)
			for pair := 0; pair < transposeBlock; pair += 2 {
				for row, v := range []reg.Register{even, odd} {
					asm.VMOVUPD(from.at(row, pair*floatBytes), v.(vector).AsX())
					asm.VINSERTF128(op.U8(1), from.at(row+2, pair*floatBytes), v, v)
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
	u, a, rowsLeft := argument("u"), argument("a"), argument("n")
	ldu, lda := strideArgument("ldu"), strideArgument("lda")
	m.repeat(rowsLeft, func() {
		to, from := copyOf(u), copyOf(a)
		m.repeat(copyOf(rowsLeft), func() {
			v := m.broadcast(at(from, 0))
			for part := range m.parts() {
				m.store(v, at(to, part*m.bytes()), false)
			}
			advance(lineBytes, to)
			advance(floatBytes, from)
		})
		asm.LEAQ(at(u, lineBytes).Idx(ldu, 1), u)
		asm.LEAQ(at(a, floatBytes).Idx(lda, 1), a)
	})
}

// indexed runs body on each element of one vector and the element of another
// that the index names. It stops at an index out of range, and returns how many are left.
func indexed(m *machine, ordered, scattered string, body func(ordered, scattered op.Mem, sign vector)) {
	next, base, index := argument(ordered), argument(scattered), argument("index")
	left, limit, sign := argument("n"), argument("limit"), m.broadcast(slot("sign"))
	stop := m.label("stop")
	m.repeat(left, func() {
		i := asm.GP64()
		asm.MOVLQSX(at(index, 0), i)
		asm.CMPQ(i, limit)
		asm.JCC(stop)
		asm.SHLQ(op.U8(3), i)
		for part := range m.parts() {
			body(at(next, part*m.bytes()), element(base, i).Offset(part*m.bytes()), sign)
		}
		advance(lineBytes, next)
		advance(indexBytes, index)
	})
	place(stop)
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
	index, steps := argument("index"), argument("n")
	asm.DECQ(steps)
	last := addressOf(at(index, -lanes*indexBytes).Idx(steps, indexBytes))
	wrong, minusOne, step := m.zeros(1)[0].AsY(), m.vector().AsY(), m.vector().AsY()
	asm.VPCMPEQD(wrong, wrong, minusOne)
	compare := func(p reg.Register) {
		asm.VPADDD(at(p, indexBytes), minusOne, step)
		asm.VPXOR(at(p, 0), step, step)
		asm.VPOR(step, wrong, wrong)
	}
	m.chunks(steps, lanes, func() {
		compare(index)
		advance(lanes*indexBytes, index)
	})
	compare(last)
	found := integer(0)
	asm.VPTEST(wrong, wrong)
	asm.CMOVQNE(integer(1), found)
	asm.Store(found, asm.ReturnIndex(0))
}
