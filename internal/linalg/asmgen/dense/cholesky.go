package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

const (
	blockRows  = 8
	blockBytes = blockRows * blockRows * emit.FloatBytes
	minPivot   = 0x1p-1022
	overshoot  = 1024 // dense.Overshoot
)

var choleskyKernels = []kernel{
	{name: "factorBlock", params: "block, a []float64, lda int, bounds []float64, size int", counts: true, body: factorBlock},
	{name: "solveBlock", params: "b []float64, ldb int, block []float64, size, cols int", body: solveBlock},
	{name: "forward", params: "x, u []float64, ldu int, blocks []float64, n int", body: forward},
	{name: "backward", params: "x, u []float64, ldu int, blocks []float64, n int", body: backward},
}

// entry addresses a factored diagonal block: a unit triangle above the
// diagonal, and the reciprocal roots of the pivots on it.
func entry(block reg.Register, i, j int) op.Mem {
	return emit.At(block, (i*blockRows+j)*emit.FloatBytes)
}

func (m *machine) scalars(n int) []reg.Register {
	s := make([]reg.Register, n)
	for i := range s {
		s[i] = m.vector().AsX()
	}
	return s
}

// factorBlock works in scalars, since it is bound by the chain from one pivot
// to the next, and a shuffle would only lengthen that.
func factorBlock(m *machine) {
	m.Registers = max(m.Registers, emit.AVX2.Registers) // on NEON, a scalar does not take two
	block, bounds, size, guarded := emit.Argument("block"), emit.Argument("bounds"), emit.Argument("size"), integer(0)
	a := rowsAt(emit.Argument("a"), emit.Stride("lda"), blockRows)
	done := m.labels.New("done")
	var inverses []reg.Register
	for j := range blockRows {
		pivot := m.scalars(1)[0]
		asm.VMOVSD(a.at(j, j*emit.FloatBytes), pivot)
		m.scope(func() {
			column, multiplier := m.scalars(j), m.scalars(1)[0]
			for i, w := range column {
				asm.VMOVSD(a.at(i, j*emit.FloatBytes), w)
				for p := range i {
					asm.VFNMADD231SD(entry(block, p, i), column[p], w)
				}
				asm.VMULSD(inverses[i], w, multiplier)
				asm.VMOVSD(multiplier, entry(block, i, j))
				asm.VFNMADD231SD(multiplier, w, pivot)
			}
		})
		m.scope(func() {
			guardScalar(m, pivot, emit.At(bounds, j*emit.FloatBytes), guarded)
			t := m.scalars(1)[0]
			asm.VMOVSD(constant(1), t)
			asm.VDIVSD(pivot, t, pivot)
			asm.VSQRTSD(pivot, pivot, t)
			asm.VMOVSD(t, entry(block, j, j))
		})
		inverses = append(inverses, pivot)
		if j+1 < blockRows {
			asm.CMPQ(size, op.I32(j+1))
			asm.JEQ(done)
		}
	}
	emit.Place(done)
	asm.Store(guarded, asm.ReturnIndex(0))
}

// guardScalar is guardPivot of package dense. It branches, which keeps the
// test off the chain of pivots.
func guardScalar(m *machine, pivot reg.Register, bound op.Mem, guarded reg.Register) {
	t, good := m.scalars(1)[0], m.labels.New("good")
	asm.VMOVSD(bound, t)
	asm.VMAXSD(constant(minPivot), t, t)
	asm.VUCOMISD(t, pivot)
	asm.JCC(good)
	asm.INCQ(guarded)
	asm.VMULSD(constant(-overshoot), pivot, pivot)
	asm.VMOVSD(bound, t)
	asm.VMAXSD(pivot, t, pivot)
	asm.VUCOMISD(constant(minPivot), pivot)
	asm.JCC(good)
	asm.VMOVSD(constant(1), pivot)
	emit.Place(good)
}

func solveBlock(m *machine) {
	block, size, cols := emit.Argument("block"), emit.Argument("size"), emit.Argument("cols")
	b := rowsAt(emit.Argument("b"), emit.Stride("ldb"), blockRows)
	m.maskTail(cols)
	m.sweep(cols, func(masked bool) {
		y, t, next := m.vectors(blockRows), m.vector(), m.labels.New("next")
		for j := range y {
			m.load(b.at(j, 0), y[j], masked)
			for i := range j {
				if m.IsAVX512() {
					asm.VFNMADD231PD_BCST(entry(block, i, j), y[i], y[j])
					continue
				}
				asm.VBROADCASTSD(entry(block, i, j), t)
				asm.VFNMADD231PD(t, y[i], y[j])
			}
			asm.VBROADCASTSD(entry(block, j, j), t)
			asm.VMULPD(y[j], t, t)
			m.store(t, b.at(j, 0), masked)
			if j+1 < blockRows {
				asm.CMPQ(size, op.I32(j+1))
				asm.JEQ(next)
			}
		}
		emit.Place(next)
		b.shift(op.I32(m.Bytes()))
	})
}

// forward takes a block of x at a time: vectors for the rows above it, then
// scalars for its triangle, where each unknown waits for one multiply-add.
func forward(m *machine) {
	const chains = 4 // independent sums, to cover the latency of a multiply-add
	x, block, left := emit.Argument("x"), emit.Argument("blocks"), emit.Argument("n")
	ldu, first := emit.Stride("ldu"), leading(left, blockRows)
	m.cases(first, 1, blockRows, func(size int) { forwardTriangle(m, x, block, size) })
	asm.SUBQ(first, left)
	start := emit.Copy(first)
	m.chunks(left, blockRows, func() {
		target := addressOf(emit.FloatAt(x, start))
		m.scope(func() {
			sums := [][]vector{m.loadLanes(emit.At(target, 0))}
			for len(sums) < chains {
				sums = append(sums, m.zeros(m.Parts()))
			}
			u, known, above := addressOf(emit.FloatAt(emit.Argument("u"), start)), emit.Copy(x), emit.Copy(start)
			for _, count := range []int{chains, 1} {
				m.chunks(above, count, func() {
					for i := range count {
						factor := m.broadcast(emit.At(known, i*emit.FloatBytes))
						for part, sum := range sums[i] {
							asm.VFNMADD231PD(emit.At(u, part*m.Bytes()), factor, sum)
						}
						asm.ADDQ(ldu, u)
					}
					advance(count*emit.FloatBytes, known)
				})
			}
			for half := chains / 2; half > 0; half /= 2 {
				for i := range half {
					for part, sum := range sums[i] {
						asm.VADDPD(sums[i+half][part], sum, sum)
					}
				}
			}
			m.storeLanes(sums[0], emit.At(target, 0))
		})
		advance(blockBytes, block)
		forwardTriangle(m, target, block, blockRows)
		advance(blockRows, start)
	})
}

func forwardTriangle(m *machine, x, block reg.Register, size int) {
	y, t := m.scalars(size), m.scalars(1)[0]
	for j := range y {
		asm.VMOVSD(emit.At(x, j*emit.FloatBytes), y[j])
		for i := range j {
			asm.VFNMADD231SD(entry(block, i, j), y[i], y[j])
		}
		asm.VMULSD(entry(block, j, j), y[j], t)
		asm.VMOVSD(t, emit.At(x, j*emit.FloatBytes))
	}
}

// backward mirrors forward, with dot products along the rows. They run from the
// right, so that only their last terms wait for the block just solved.
func backward(m *machine) {
	x, n, ldu := emit.Argument("x"), emit.Argument("n"), emit.Stride("ldu")
	block := addressOf(emit.At(n, -1))
	asm.SHRQ(op.U8(3), block)
	asm.IMUL3Q(op.I32(blockBytes), block, block)
	asm.ADDQ(emit.Slot("blocks"), block)

	// dots returns the products with x, from column end on, of eight rows.
	end := emit.Copy(n)
	dots := func(start reg.Register) []vector {
		corner := emit.Copy(start)
		asm.IMULQ(ldu, corner)
		asm.ADDQ(emit.Slot("u"), corner)
		rows, known := rowsAt(addressOf(emit.FloatAt(corner, n)), ldu, blockRows), addressOf(emit.FloatAt(x, n))
		sums, left := m.zeros(blockRows), emit.Copy(n)
		asm.SUBQ(end, left)
		m.chunks(left, m.Floats, func() {
			rows.shift(op.I32(-m.Bytes()))
			advance(-m.Bytes(), known)
			accumulate(m, sums, rows, m.operand, emit.At(known, 0), false)
		})
		for i := blockRows - 2; i >= 0; i -= 2 {
			m.sumPair(sums[i], sums[i+1])
			asm.VUNPCKHPD(sums[i].AsX(), sums[i].AsX(), sums[i+1].AsX())
		}
		return sums
	}

	loop, last := m.labels.New("loop"), m.labels.New("last")
	emit.Place(loop)
	asm.CMPQ(end, op.I32(blockRows))
	asm.JLE(last)
	m.scope(func() {
		start := addressOf(emit.At(end, -blockRows))
		y := dots(start)
		target := addressOf(emit.FloatAt(x, start))
		backwardTriangle(m, y, target, block)
		m.storeLanes(joinScalars(m, y), emit.At(target, 0))
	})
	advance(-blockRows, end)
	advance(-blockBytes, block)
	asm.JMP(loop)

	emit.Place(last)
	y := dots(integer(0))
	m.cases(end, 1, blockRows, func(size int) {
		backwardTriangle(m, y[:size], x, block)
		for i := range size {
			asm.VMOVSD(y[i].AsX(), emit.At(x, i*emit.FloatBytes))
		}
	})
}

// backwardTriangle turns y from the dot products of a block into its unknowns.
func backwardTriangle(m *machine, y []vector, x, block reg.Register) {
	t := m.scalars(1)[0]
	for i := len(y) - 1; i >= 0; i-- {
		unknown := y[i].AsX()
		asm.VMOVSD(emit.At(x, i*emit.FloatBytes), t)
		asm.VSUBSD(unknown, t, unknown)
		asm.VMULSD(entry(block, i, i), unknown, unknown)
		for j := len(y) - 1; j > i; j-- {
			asm.VFNMADD231SD(entry(block, i, j), y[j].AsX(), unknown)
		}
	}
}

// joinScalars gathers eight scalars into whole registers. A load of what
// several narrower stores wrote would stall until they retire.
func joinScalars(m *machine, y []vector) []vector {
	for i := 0; i < emit.Lanes; i += 2 {
		asm.VUNPCKLPD(y[i+1].AsX(), y[i].AsX(), y[i].AsX())
	}
	for i := 0; i < emit.Lanes; i += 4 {
		asm.VINSERTF128(op.U8(1), y[i+2].AsX(), y[i].AsY(), y[i].AsY())
	}
	if !m.IsAVX512() {
		return []vector{y[0], y[4]}
	}
	asm.VINSERTF64X4(op.U8(1), y[4].AsY(), y[0], y[0])
	return y[:1]
}
