package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// laneBlockRows is the largest triangle that fits AVX2's registers with its operands.
const laneBlockRows = 4

// These kernels work on interleaved matrices. They are scalar algorithms with
// a vector for each number; AVX2 runs a tile twice, on four lanes each time.
var laneKernels = []kernel{
	{name: "gramLanes", params: "c []float64, ldc int, a []float64, lda, k, size, cols int", body: gramLanes},
	{name: "factorLanes", params: "u []float64, ldu, k, size int, guard float64", counts: true, body: factorLanes},
	{name: "solveLanes", params: "b []float64, ldb int, u []float64, ldu, k, size, cols int", body: solveLanes},
	{name: "forwardLanes", params: "x, u []float64, ldu, n int", body: func(m *machine) { substituteLanes(m, false) }},
	{name: "backwardLanes", params: "x, u []float64, ldu, n int", body: func(m *machine) { substituteLanes(m, true) }},
}

// A laneTile holds some lanes of a block of entries in registers.
type laneTile struct {
	*machine
	entries [][]vector // nil below the diagonal of a triangle
	offset  int        // of its lanes within an entry, in bytes
	home    rowSet
}

// laneTiles loads the block at home, one register's lanes at a time, for body to work on.
func laneTiles(m *machine, home rowSet, rows, cols int, triangle bool, body func(laneTile)) {
	for part := range m.Parts() {
		m.scope(func() {
			t := laneTile{m, make([][]vector, rows), part * m.Bytes(), home}
			for i := range rows {
				t.entries[i] = make([]vector, cols)
				for j := range cols {
					if j >= i || !triangle {
						t.entries[i][j] = m.loaded(t.in(home, i, j), false)
					}
				}
			}
			body(t)
			for i, row := range t.entries {
				for j, v := range row {
					if v != nil {
						m.store(v, t.in(home, i, j), false)
					}
				}
			}
		})
	}
}

func (t laneTile) in(block rowSet, i, j int) op.Mem { return block.at(i, j*emit.LineBytes+t.offset) }

// update applies the k rank-one terms of AᵀB with the given multiply-add.
// A nil b stands for a.
func (t laneTile) update(instruction func(...op.Op), a, lda, b, ldb reg.Register) {
	t.unless(emit.Slot("k"), asm.JEQ, 0, func() {
		a := emit.Copy(a)
		if b != nil {
			b = emit.Copy(b)
		}
		t.repeat(emit.Argument("k"), func() {
			left := t.vectors(len(t.entries))
			for i := range left {
				t.load(emit.At(a, i*emit.LineBytes+t.offset), left[i], false)
			}
			for j := range t.entries[0] {
				t.scope(func() {
					var right vector
					if b == nil {
						right = left[j]
					} else {
						right = t.loaded(emit.At(b, j*emit.LineBytes+t.offset), false)
					}
					for i, row := range t.entries {
						if row[j] != nil {
							instruction(left[i], right, row[j])
						}
					}
				})
			}
			asm.ADDQ(lda, a)
			if b != nil {
				asm.ADDQ(ldb, b)
			}
		})
	})
}

// laneStrip covers a strip of size×cols entries at home with tiles, and moves b along.
func laneStrip(m *machine, home, stride, b reg.Register, body func(laneTile)) {
	left := emit.Argument("cols")
	m.cases(emit.Slot("size"), 1, laneBlockRows, func(rows int) {
		block := rowsAt(home, stride, rows)
		for _, cols := range []int{m.laneTileCols, 1} {
			m.chunks(left, cols, func() {
				laneTiles(m, block, rows, cols, false, body)
				advance(cols*emit.LineBytes, block.bases[0], b)
			})
		}
	})
}

// rowK returns the address of row k.
func rowK(top, stride reg.Register) reg.Register {
	p := emit.Argument("k")
	asm.IMULQ(stride, p)
	asm.ADDQ(top, p)
	return p
}

func gramLanes(m *machine) {
	a, b, lda := emit.Argument("a"), emit.Argument("a"), emit.Stride("lda")
	laneStrip(m, emit.Argument("c"), emit.Stride("ldc"), b, func(t laneTile) {
		t.update(asm.VFMADD231PD, a, lda, b, lda)
	})
}

func solveLanes(m *machine) {
	u, ldu, b, ldb := emit.Argument("u"), emit.Stride("ldu"), emit.Argument("b"), emit.Stride("ldb")
	laneStrip(m, rowK(b, ldb), ldb, b, func(t laneTile) {
		t.update(asm.VFNMADD231PD, u, ldu, b, ldb)
		triangle, factor := rowsAt(rowK(u, ldu), ldu, len(t.entries)), m.vector()
		for i, row := range t.entries {
			m.load(t.in(triangle, i, i), factor, false)
			for _, v := range row {
				asm.VMULPD(factor, v, v)
			}
			for below := i + 1; below < len(t.entries); below++ {
				m.load(t.in(triangle, i, below), factor, false)
				for j, v := range row {
					asm.VFNMADD231PD(factor, v, t.entries[below][j])
				}
			}
		}
	})
}

func factorLanes(m *machine) {
	u, ldu, guarded := emit.Argument("u"), emit.Stride("ldu"), integer(0)
	m.cases(emit.Slot("size"), 1, laneBlockRows, func(size int) {
		laneTiles(m, rowsAt(rowK(u, ldu), ldu, size), size, size, true, func(t laneTile) {
			t.update(asm.VFNMADD231PD, u, ldu, nil, nil)
			for i, row := range t.entries {
				pivot := row[i]
				m.scope(func() { guardLanes(m, pivot, t.in(t.home, i, i), guarded) })
				asm.VSQRTPD(pivot, pivot)
				m.scope(func() { asm.VDIVPD(pivot, m.broadcast(constant(1)), pivot) })
				for _, v := range row[i+1:] {
					asm.VMULPD(pivot, v, v)
				}
				for below := i + 1; below < size; below++ {
					for j := below; j < size; j++ {
						asm.VFNMADD231PD(row[below], row[j], t.entries[below][j])
					}
				}
			}
		})
	})
	asm.Store(guarded, asm.ReturnIndex(0))
}

// guardLanes is guardPivot of package dense. Its repair leaves a good pivot as it is.
func guardLanes(m *machine, pivot vector, original op.Mem, guarded reg.Register) {
	bound, least, t := m.broadcast(emit.Slot("guard")), m.broadcast(constant(minPivot)), m.vector()
	asm.VMULPD(original, bound, bound)
	asm.VMAXPD(least, bound, t)
	bad := m.where(pivot, emit.NotAtLeast, t)
	m.unless(bad, asm.JEQ, 0, func() {
		asm.POPCNTQ(bad, bad)
		asm.ADDQ(bad, guarded)
		asm.VBROADCASTSD(constant(-overshoot), t)
		asm.VMULPD(pivot, t, t)
		asm.VMAXPD(pivot, t, pivot)
		asm.VMAXPD(pivot, bound, pivot)
		asm.VBROADCASTSD(constant(1), t)
		m.choose(pivot, emit.AtLeast, least, pivot, t, pivot)
	})
}

// substituteLanes solves with Uᵀ, or with U, which is the same walk from the
// far corner with rows and columns exchanged.
func substituteLanes(m *machine, reverse bool) {
	x, u, left := emit.Argument("x"), emit.Argument("u"), emit.Argument("n")

	// The coefficient of unknown p in equation i is at u + i*perEquation + p*perUnknown.
	perEquation, perUnknown, step := integer(emit.LineBytes), emit.Stride("ldu"), emit.LineBytes
	if reverse {
		last := addressOf(emit.At(left, -1))
		asm.IMULQ(perUnknown, last)
		asm.ADDQ(last, u)
		asm.IMUL3Q(op.I32(emit.LineBytes), addressOf(emit.At(left, -1)), last)
		asm.ADDQ(last, u)
		asm.ADDQ(last, x)
		perEquation, perUnknown, step = perUnknown, perEquation, -emit.LineBytes
		asm.NEGQ(perEquation)
		asm.NEGQ(perUnknown)
	}

	target, solved := emit.Copy(x), leading(left, laneBlockRows)
	block := func(size int, first bool) {
		equations := rowsAt(u, perEquation, size)
		y := make([][]vector, size)
		for i := range y {
			y[i] = m.loadLanes(emit.At(target, i*step))
		}
		eliminate := func(unknown []vector, from int) {
			for i := from; i < size; i++ {
				for part, v := range unknown {
					asm.VFNMADD231PD(equations.at(i, part*m.Bytes()), v, y[i][part])
				}
			}
			equations.shift(perUnknown)
		}
		if !first {
			known := emit.Copy(x)
			m.repeat(emit.Copy(solved), func() {
				eliminate(m.loadLanes(emit.At(known, 0)), 0)
				advance(step, known)
			})
			advance(size, solved)
		}
		for i := range y {
			for part, v := range y[i] {
				asm.VMULPD(equations.at(i, part*m.Bytes()), v, v)
			}
			m.storeLanes(y[i], emit.At(target, i*step))
			eliminate(y[i], i+1)
		}
		advance(size*step, target)
		advanceRows(u, perEquation, size)
	}
	m.cases(solved, 1, laneBlockRows, func(size int) { block(size, true) })
	asm.SUBQ(solved, left)
	m.chunks(left, laneBlockRows, func() { block(laneBlockRows, false) })
}
