package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

var vectorProductKernels = []kernel{
	{name: "dotRows", params: "y, a []float64, lda int, x []float64, m, n int", body: dotRows},
	{name: "addRows", params: "y, a []float64, lda int, x []float64, m, n int", body: addRows},
}

// rowGroups runs body on A's rows, eight at a time while they last, and moves
// the vector that has an element for each row along with them.
func rowGroups(m *machine, perRow reg.Register, body func(rows rowSet, count int)) {
	a, lda, left := emit.Argument("a"), emit.Stride("lda"), emit.Argument("m")
	m.maskTail(emit.Argument("n"))
	for _, count := range []int{8, 4, 2, 1} {
		m.chunks(left, count, func() {
			body(rowsAt(a, lda, count), count)
			advanceRows(a, lda, count)
			advance(count*emit.FloatBytes, perRow)
		})
	}
}

// accumulate adds one register's worth of each row, times x, to that row's sum.
func accumulate(m *machine, sums []vector, rows rowSet, x op.Mem, masked bool) {
	factor := m.loaded(x, masked)
	for i, sum := range sums {
		m.scope(func() { asm.VFMADD231PD(m.operand(rows.at(i, 0), masked), factor, sum) })
	}
}

func dotRows(m *machine) {
	y := emit.Argument("y")
	rowGroups(m, y, func(rows rowSet, count int) {
		sums, x := m.zeros(count), emit.Argument("x")
		m.sweep(emit.Argument("n"), func(masked bool) {
			accumulate(m, sums, rows, emit.At(x, 0), masked)
			rows.shift(op.I32(m.Bytes()))
			advance(m.Bytes(), x)
		})
		for i := 0; i < count; i += 2 {
			sum, entry := sums[i].AsX(), emit.At(y, i*emit.FloatBytes)
			if count == 1 {
				m.sumPair(sums[i], sums[i])
				asm.VADDSD(entry, sum, sum)
				asm.VMOVSD(sum, entry)
				break
			}
			m.sumPair(sums[i], sums[i+1])
			asm.VADDPD(entry, sum, sum)
			asm.VMOVUPD(sum, entry)
		}
	})
}

func addRows(m *machine) {
	x := emit.Argument("x")
	rowGroups(m, x, func(rows rowSet, count int) {
		factors, y := m.vectors(count), emit.Argument("y")
		for i, factor := range factors {
			asm.VBROADCASTSD(emit.At(x, i*emit.FloatBytes), factor)
		}
		m.sweep(emit.Argument("n"), func(masked bool) {
			// y comes in last, so that one group of rows need not wait for the one before.
			sum := m.vector()
			for i, factor := range factors {
				instruction := asm.VFMADD231PD
				if i == 0 {
					instruction = asm.VMULPD
				}
				m.scope(func() { instruction(m.operand(rows.at(i, 0), masked), factor, sum) })
			}
			asm.VADDPD(m.operand(emit.At(y, 0), masked), sum, sum)
			m.store(sum, emit.At(y, 0), masked)
			rows.shift(op.I32(m.Bytes()))
			advance(m.Bytes(), y)
		})
	})
}
