package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

const (
	// tileVectors is the widest tile, and panelCols a multiple of every full tile's width.
	tileVectors = 3
	panelCols   = tileVectors * emit.Lanes

	// A tile this deep takes long enough to fetch its part of C from memory meanwhile.
	prefetchDepth = 48
)

var productKernels = []kernel{
	{name: "multiply", params: "c []float64, ldc int, a []float64, down, across int, b []float64, ldb, m, n, k int, alpha float64", body: multiply},
	{name: "pack", params: "panel, a []float64, lda int, d []float64, incd, k, n int", body: pack},
	{name: "packLanes", params: "panel, a []float64, lda int, d []float64, k, n int", body: packLanes},
	{name: "spin", params: "turns int", counts: true, body: spin},
}

// multiply covers C with tiles, a band of rows at a time.
func multiply(m *machine) {
	a, c, rowsLeft := emit.Argument("a"), emit.Argument("c"), emit.Argument("m")
	next := m.labels.New("band")
	emit.Place(next)

	// The last two bands share their rows evenly: a thin tile has too few
	// independent sums to keep the multipliers busy.
	rows := emit.Copy(rowsLeft)
	m.unless(rows, asm.JLE, m.tileRows, func() {
		asm.INCQ(rows)
		asm.SHRQ(op.U8(1), rows)
	})
	m.cases(rows, 1, m.tileRows, func(rows int) {
		band(m, rows, a, c)
		advanceRows(a, emit.Stride("down"), rows)
		advanceRows(c, emit.Stride("ldc"), rows)
		advance(-rows, rowsLeft)
	})
	asm.TESTQ(rowsLeft, rowsLeft)
	asm.JNE(next)
}

// band covers some rows of C with tiles, as wide as the registers allow.
func band(m *machine, rows int, a, c reg.Register) {
	column, left := integer(0), emit.Argument("n")
	// A tile needs a register for each sum, each vector of B, an entry of A, and AVX2's mask.
	widest := min(tileVectors, (m.Registers-1)/(rows+1))
	widestMasked := min(tileVectors, (m.Registers-2)/(rows+1))
	for vectors := widest; vectors >= widestMasked; vectors-- {
		m.chunks(left, vectors*m.Floats, func() {
			tile{rows, vectors, false}.emit(m, a, c, column)
			advance(vectors*m.Floats, column)
		})
	}
	m.unless(left, asm.JEQ, 0, func() {
		m.cases(left, m.Floats, widestMasked, func(vectors int) {
			done := m.labels.New("done")
			if vectors < widestMasked && !m.IsAVX512() { // whose masks are free
				m.unless(left, asm.JNE, vectors*m.Floats, func() {
					tile{rows, vectors, false}.emit(m, a, c, column)
					asm.JMP(done)
				})
			}
			m.maskTail(left)
			tile{rows, vectors, true}.emit(m, a, c, column)
			emit.Place(done)
		})
	})
}

// A tile of C stays in registers while it takes one rank-one update after another.
type tile struct {
	rows, vectors int
	ragged        bool // whether the last vector is under the tail mask
}

func (t tile) masked(j int) bool { return t.ragged && j == t.vectors-1 }

// each visits the tile's vectors in C.
func (t tile) each(m *machine, c, column reg.Register, visit func(i, j int, entry op.Mem)) {
	row, stride := addressOf(emit.FloatAt(c, column)), emit.Stride("ldc")
	for i := range t.rows {
		if i > 0 {
			asm.ADDQ(stride, row)
		}
		for j := range t.vectors {
			m.scope(func() { visit(i, j, emit.At(row, j*m.Bytes())) })
		}
	}
}

func (t tile) emit(m *machine, a, c, column reg.Register) {
	asm.Commentf("%d rows by %d vectors", t.rows, t.vectors)
	m.unless(emit.Slot("k"), asm.JLT, prefetchDepth, func() {
		t.each(m, c, column, func(_, _ int, entry op.Mem) { asm.PREFETCHT0(entry.Offset(m.Bytes() - emit.FloatBytes)) })
	})
	sums := m.zeros(t.rows * t.vectors)
	left := rowsAt(a, emit.Stride("down"), t.rows)
	right := addressOf(emit.FloatAt(emit.Argument("b"), column))
	across, ldb := emit.Stride("across"), emit.Stride("ldb")
	m.repeat(emit.Argument("k"), func() {
		b := m.vectors(t.vectors)
		for j := range b {
			m.load(emit.At(right, j*m.Bytes()), b[j], t.masked(j))
		}
		for i := range t.rows {
			if m.IsAVX512() && t.vectors == 1 {
				asm.VFMADD231PD_BCST(left.at(i, 0), b[0], sums[i])
				continue
			}
			m.scope(func() {
				factor := m.broadcast(left.at(i, 0))
				for j := range b {
					asm.VFMADD231PD(b[j], factor, sums[i*t.vectors+j])
				}
			})
		}
		left.shift(across)
		asm.ADDQ(ldb, right)
	})

	// All loads come first, since one that overlaps a masked store must wait for it.
	alpha := m.broadcast(emit.Slot("alpha"))
	t.each(m, c, column, func(i, j int, entry op.Mem) {
		asm.VFMADD213PD(m.operand(entry, t.masked(j)), alpha, sums[i*t.vectors+j])
	})
	t.each(m, c, column, func(i, j int, entry op.Mem) { m.store(sums[i*t.vectors+j], entry, t.masked(j)) })
}

func pack(m *machine) {
	panel, a, d, n := emit.Argument("panel"), emit.Argument("a"), emit.Argument("d"), emit.Argument("n")
	lda, incd := emit.Stride("lda"), emit.Stride("incd")
	m.maskTail(n)
	m.cases(n, m.Floats, panelCols/m.Floats, func(vectors int) {
		m.repeat(emit.Argument("k"), func() {
			weight, v := m.broadcast(emit.At(d, 0)), m.vector()
			for j := range vectors {
				asm.VMULPD(m.operand(emit.At(a, j*m.Bytes()), j == vectors-1), weight, v)
				m.store(v, emit.At(panel, j*m.Bytes()), false)
			}
			for line := range panelCols / emit.Lanes { // of the next panel
				asm.PREFETCHT1(emit.At(a, vectors*m.Bytes()+(line+1)*emit.LineBytes-emit.FloatBytes))
			}
			advance(panelCols*emit.FloatBytes, panel)
			asm.ADDQ(lda, a)
			asm.ADDQ(incd, d)
		})
	})
}

func packLanes(m *machine) {
	panel, a, d, lda := emit.Argument("panel"), emit.Argument("a"), emit.Argument("d"), emit.Stride("lda")
	m.cases(emit.Argument("n"), 1, panelCols/emit.Lanes, func(cols int) {
		m.repeat(emit.Argument("k"), func() {
			weights, v := m.loadLanes(emit.At(d, 0)), m.vector()
			for j := range cols {
				entry := m.broadcast(emit.At(a, j*emit.FloatBytes))
				for part, weight := range weights {
					asm.VMULPD(entry, weight, v)
					m.store(v, emit.At(panel, j*emit.LineBytes+part*m.Bytes()), false)
				}
			}
			advance(panelCols*emit.FloatBytes, panel)
			advance(emit.LineBytes, d)
			asm.ADDQ(lda, a)
		})
	})
}

// spin runs independent multiply-adds on registers, and returns the flops of one turn.
func spin(m *machine) {
	const chains = 12 // more than latency times ports on any core
	sums, factor := m.zeros(chains), m.broadcast(constant(1))
	m.repeat(emit.Argument("turns"), func() {
		for _, sum := range sums {
			asm.VFMADD231PD(factor, factor, sum)
		}
	})
	asm.Store(integer(2*chains*m.Floats), asm.ReturnIndex(0))
}
