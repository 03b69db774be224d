package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// unless skips body if jump is taken on comparing x with y.
func (m *machine) unless(x op.Op, jump func(op.Op), y int, body func()) {
	skip := m.labels.New("skip")
	asm.CMPQ(x, op.I32(y))
	jump(skip)
	m.scope(body)
	emit.Place(skip)
}

// repeat runs body count > 0 times, counting down.
func (m *machine) repeat(count reg.Register, body func()) {
	loop := m.labels.New("loop")
	emit.Place(loop)
	m.scope(body)
	asm.DECQ(count)
	asm.JNE(loop)
}

// chunks runs body for as long as it can take step from left.
func (m *machine) chunks(left reg.Register, step int, body func()) {
	loop, done := m.labels.New("loop"), m.labels.New("done")
	asm.SUBQ(op.I32(step), left)
	asm.JLT(done)
	emit.Place(loop)
	m.scope(body)
	asm.SUBQ(op.I32(step), left)
	asm.JGE(loop)
	emit.Place(done)
	asm.ADDQ(op.I32(step), left)
}

// sweep runs body for each register of a row of left floats, the last under
// the tail mask if it is not full.
func (m *machine) sweep(left reg.Register, body func(masked bool)) {
	m.chunks(left, m.Floats, func() { body(false) })
	m.unless(left, asm.JEQ, 0, func() { body(true) })
}

// cases emits body for each n from 1 to most, and runs the one in which value,
// which is positive, fills n units.
func (m *machine) cases(value op.Op, unit, most int, body func(n int)) {
	done := m.labels.New("done")
	for n := most; n > 1; n-- {
		m.unless(value, asm.JLE, (n-1)*unit, func() {
			body(n)
			asm.JMP(done)
		})
	}
	m.scope(func() { body(1) })
	emit.Place(done)
}

// leading returns the size of the first, ragged block of n > 0 rows.
func leading(n reg.Register, block int) reg.Register {
	size := addressOf(emit.At(n, -1))
	asm.ANDQ(op.U8(block-1), size)
	asm.INCQ(size)
	return size
}
