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
	{name: "symmetrise", params: "a []float64, lda, n int", body: symmetrise},
	{name: "copyRows", params: "dst []float64, ldd int, a []float64, lda, m, n int", body: copyRows},
	{name: "spreadUpper", params: "u []float64, ldu int, a []float64, lda, n int", body: spreadUpper},
	{name: "gatherLanes", params: indexedParams, counts: true, body: gatherLanes},
	{name: "scatterLanes", params: indexedParams, counts: true, body: scatterLanes},
	{name: "breaks", params: "index []int32, n int", counts: true, body: breaks},
}

// overlapping runs body at every transposeBlock from start up to size, with the
// last moved back to fit. Doing an entry twice is cheaper than a mask.
func overlapping(m *machine, start reg.Register, size op.Mem, body func(start reg.Register)) {
	last := emit.Copy(size)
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

// blockAt addresses the block at (i, j) of the named matrix.
func blockAt(name string, stride, i, j reg.Register) rowSet {
	p := emit.Copy(i)
	asm.IMULQ(stride, p)
	asm.ADDQ(emit.Slot(name), p)
	return rowsAt(addressOf(emit.FloatAt(p, j)), stride, transposeBlock)
}

// loadColumns returns the columns of a block, one in each register.
func loadColumns(m *machine, block rowSet) (columns [transposeBlock]vector) {
	even, odd := m.vector().AsY(), m.vector().AsY()
	for pair := 0; pair < transposeBlock; pair += 2 {
		for row, v := range []reg.Register{even, odd} {
			asm.VMOVUPD(block.at(row, pair*emit.FloatBytes), v.(vector).AsX())
			asm.VINSERTF128(op.U8(1), block.at(row+2, pair*emit.FloatBytes), v, v)
		}
		columns[pair], columns[pair+1] = m.vector().AsY().(vector), m.vector().AsY().(vector)
		asm.VUNPCKLPD(odd, even, columns[pair])
		asm.VUNPCKHPD(odd, even, columns[pair+1])
	}
	return columns
}

// storeColumns undoes loadColumns.
func storeColumns(m *machine, columns [transposeBlock]vector, block rowSet) {
	v := m.vector()
	for pair := 0; pair < transposeBlock; pair += 2 {
		for row, unpack := range []func(...op.Op){asm.VUNPCKLPD, asm.VUNPCKHPD} {
			unpack(columns[pair+1], columns[pair], v.AsY())
			asm.VMOVUPD(v.AsX(), block.at(row, pair*emit.FloatBytes))
			asm.VEXTRACTF128(op.U8(1), v.AsY(), v.AsX())
			asm.VMOVUPD(v.AsX(), block.at(row+2, pair*emit.FloatBytes))
		}
	}
}

func transpose(m *machine) {
	lda, ldd := emit.Stride("lda"), emit.Stride("ldd")
	overlapping(m, integer(0), emit.Slot("n"), func(j reg.Register) {
		overlapping(m, integer(0), emit.Slot("m"), func(i reg.Register) {
			from, to := blockAt("a", lda, i, j), blockAt("dst", ldd, j, i)
			for row, column := range loadColumns(m, from) {
				asm.VMOVUPD(column, to.at(row, 0))
			}
		})
	})
}

// symmetrise halves before it adds, which cannot overflow.
func symmetrise(m *machine) {
	lda, half, t := emit.Stride("lda"), m.broadcast(constant(0.5)).AsY(), m.vector().AsY()
	overlapping(m, integer(0), emit.Slot("n"), func(i reg.Register) {
		overlapping(m, emit.Copy(i), emit.Slot("n"), func(j reg.Register) {
			upper, lower := blockAt("a", lda, i, j), blockAt("a", lda, j, i)
			means := loadColumns(m, lower)
			for row, mean := range means {
				asm.VMULPD(half, mean, mean)
				asm.VMULPD(upper.at(row, 0), half, t)
				asm.VADDPD(t, mean, mean)
			}
			storeColumns(m, means, lower)
			for row, mean := range means {
				asm.VMOVUPD(mean, upper.at(row, 0))
			}
		})
	})
}

func copyRows(m *machine) {
	dst, a, ldd, lda := emit.Argument("dst"), emit.Argument("a"), emit.Stride("ldd"), emit.Stride("lda")
	m.maskTail(emit.Argument("n"))
	m.repeat(emit.Argument("m"), func() {
		to, from := emit.Copy(dst), emit.Copy(a)
		m.sweep(emit.Argument("n"), func(masked bool) {
			m.store(m.loaded(emit.At(from, 0), masked), emit.At(to, 0), masked)
			advance(m.Bytes(), to, from)
		})
		asm.ADDQ(ldd, dst)
		asm.ADDQ(lda, a)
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
