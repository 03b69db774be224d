package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

const rowParams = "y, a []float64, lda int, x []float64, m, n int"

var vectorProductKernels = []kernel{
	{name: "dotRows", params: rowParams, body: func(m *machine) { dotRows(m, m.operand) }},
	{name: "addRows", params: rowParams, body: func(m *machine) { addRows(m, m.operand) }},
	{name: "dotAbsRows", params: rowParams, body: func(m *machine) { dotRows(m, m.magnitudes()) }},
	{name: "addAbsRows", params: rowParams, body: func(m *machine) { addRows(m, m.magnitudes()) }},
	{name: "peaks", params: "columnPeaks, rowPeaks, a []float64, lda int, columnScale, rowScale []float64, m, n int", body: peaks},
}

// A reader turns a register's worth of a matrix into an operand.
type reader func(src op.Mem, masked bool) op.Op

// magnitudes returns the reader that drops signs.
func (m *machine) magnitudes() reader {
	sign := m.broadcast(constant(math.Copysign(0, -1)))
	return func(src op.Mem, masked bool) op.Op {
		v := m.loaded(src, masked)
		asm.VANDNPD(v, sign, v)
		return v
	}
}

// rowGroups runs body on A's rows, most at a time while they last, and moves
// the vectors that have an element for each row along with them.
func rowGroups(m *machine, most int, perRow []reg.Register, body func(rows rowSet, count int)) {
	a, lda, left := emit.Argument("a"), emit.Stride("lda"), emit.Argument("m")
	m.maskTail(emit.Argument("n"))
	for count := most; count > 0; count /= 2 {
		m.chunks(left, count, func() {
			body(rowsAt(a, lda, count), count)
			advanceRows(a, lda, count)
			advance(count*emit.FloatBytes, perRow...)
		})
	}
}

// broadcasts returns a register for each of the floats at p.
func (m *machine) broadcasts(p reg.Register, count int) []vector {
	v := make([]vector, count)
	for i := range v {
		v[i] = m.broadcast(emit.At(p, i*emit.FloatBytes))
	}
	return v
}

// foldInto folds the elements of each register into one float at p.
func foldInto(m *machine, p reg.Register, parts []vector, fold, foldScalar func(...op.Op)) {
	if len(parts) == 1 {
		result := parts[0].AsX()
		m.foldPair(fold, parts[0], parts[0])
		foldScalar(emit.At(p, 0), result, result)
		asm.VMOVSD(result, emit.At(p, 0))
		return
	}
	for i := 0; i < len(parts); i += 2 {
		result, entry := parts[i].AsX(), emit.At(p, i*emit.FloatBytes)
		m.foldPair(fold, parts[i], parts[i+1])
		fold(entry, result, result)
		asm.VMOVUPD(result, entry)
	}
}

// accumulate adds one register's worth of each row, times x, to that row's sum.
func accumulate(m *machine, sums []vector, rows rowSet, read reader, x op.Mem, masked bool) {
	factor := m.loaded(x, masked)
	for i, sum := range sums {
		m.scope(func() { asm.VFMADD231PD(read(rows.at(i, 0), masked), factor, sum) })
	}
}

func dotRows(m *machine, read reader) {
	y := emit.Argument("y")
	rowGroups(m, 8, []reg.Register{y}, func(rows rowSet, count int) {
		sums, x := m.zeros(count), emit.Argument("x")
		m.sweep(emit.Argument("n"), func(masked bool) {
			accumulate(m, sums, rows, read, emit.At(x, 0), masked)
			rows.shift(op.I32(m.Bytes()))
			advance(m.Bytes(), x)
		})
		foldInto(m, y, sums, asm.VADDPD, asm.VADDSD)
	})
}

func addRows(m *machine, read reader) {
	x := emit.Argument("x")
	rowGroups(m, 8, []reg.Register{x}, func(rows rowSet, count int) {
		factors, y := m.broadcasts(x, count), emit.Argument("y")
		m.sweep(emit.Argument("n"), func(masked bool) {
			// y comes in last, so that one group of rows need not wait for the one before.
			sum := m.vector()
			for i, factor := range factors {
				instruction := asm.VFMADD231PD
				if i == 0 {
					instruction = asm.VMULPD
				}
				m.scope(func() { instruction(read(rows.at(i, 0), masked), factor, sum) })
			}
			asm.VADDPD(m.operand(emit.At(y, 0), masked), sum, sum)
			m.store(sum, emit.At(y, 0), masked)
			rows.shift(op.I32(m.Bytes()))
			advance(m.Bytes(), y)
		})
	})
}

// peaks takes four rows at a time, since each needs two registers.
func peaks(m *machine) {
	rowPeaks, rowScale, read := emit.Argument("rowPeaks"), emit.Argument("rowScale"), m.magnitudes()
	rowGroups(m, 4, []reg.Register{rowPeaks, rowScale}, func(rows rowSet, count int) {
		most, factors := m.zeros(count), m.broadcasts(rowScale, count)
		columnPeaks, columnScale := emit.Argument("columnPeaks"), emit.Argument("columnScale")
		m.sweep(emit.Argument("n"), func(masked bool) {
			peak, scale := m.loaded(emit.At(columnPeaks, 0), masked), m.loaded(emit.At(columnScale, 0), masked)
			for i, factor := range factors {
				m.scope(func() {
					size, scaled := read(rows.at(i, 0), masked), m.vector()
					asm.VMULPD(size, factor, scaled)
					asm.VMAXPD(scaled, peak, peak)
					asm.VMULPD(size, scale, scaled)
					asm.VMAXPD(scaled, most[i], most[i])
				})
			}
			m.store(peak, emit.At(columnPeaks, 0), masked)
			rows.shift(op.I32(m.Bytes()))
			advance(m.Bytes(), columnPeaks, columnScale)
		})
		foldInto(m, rowPeaks, most, asm.VMAXPD, asm.VMAXSD)
	})
}
