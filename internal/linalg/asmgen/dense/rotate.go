package main

import (
	asm "github.com/mmcloughlin/avo/build"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

var rotationKernels = []kernel{
	{name: "rotate", params: "a []float64, lda int, turns []float64, m, n int", body: rotate},
}

// rotate goes down a strip of the rows, and keeps in registers the row that two rotations share.
func rotate(m *machine) {
	const carried = 4 // enough to cover the latency of a multiply-add
	a, lda, left, widest := emit.Argument("a"), emit.Stride("lda"), emit.Argument("n"), carried/m.Parts()
	strip := func(lines int) {
		upper := m.vectors(lines * m.Parts())
		row, turn := emit.Copy(a), emit.Argument("turns")
		for j, v := range upper {
			m.load(emit.At(row, j*m.Bytes()), v, false)
		}
		m.chunks(emit.Argument("m"), 1, func() {
			cos, sin := m.broadcast(emit.At(turn, 0)), m.broadcast(emit.At(turn, emit.FloatBytes))
			next := emit.Copy(row)
			asm.ADDQ(lda, next)
			for j, v := range upper {
				m.scope(func() {
					lower, done := m.loaded(emit.At(next, j*m.Bytes()), false), m.vector()
					asm.VMULPD(cos, v, done)
					asm.VFMADD231PD(sin, lower, done)
					m.store(done, emit.At(row, j*m.Bytes()), false)
					asm.VMULPD(cos, lower, lower)
					asm.VFNMADD231PD(sin, v, lower)
					m.move(lower, v, false)
				})
			}
			asm.ADDQ(lda, row)
			advance(2*emit.FloatBytes, turn)
		})
		m.storeLanes(upper, emit.At(row, 0))
		advance(lines*emit.LineBytes, a)
	}
	m.chunks(left, widest*emit.Lanes, func() { strip(widest) })
	m.unless(left, asm.JEQ, 0, func() { m.cases(left, emit.Lanes, widest-1, strip) })
}
