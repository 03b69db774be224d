package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

var labels int

func newLabel(name string) LabelRef {
	labels++
	return LabelRef(fmt.Sprintf("%s%d", name, labels))
}

func place(l LabelRef) { Label(string(l)) }

// whileBelow repeats the body while a < b.
func whileBelow(a, b Op, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	CMPQ(a, b)
	JGE(done)
	place(loop)
	body()
	CMPQ(a, b)
	JLT(loop)
	place(done)
}

// upTo runs the body while i counts up to n.
func upTo(i reg.Register, n Op, body func()) {
	whileBelow(i, n, func() {
		body()
		INCQ(i)
	})
}

// countDown runs the body n times, and leaves n at zero.
func countDown(n reg.Register, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	TESTQ(n, n)
	JZ(done)
	place(loop)
	body()
	DECQ(n)
	JNZ(loop)
	place(done)
}

// inPairs runs step on n items, two at a time after an odd one. Giving step the
// place in the pair lets it keep two sums, whose latencies overlap. After each
// round, advance is told how many items went by. It destroys n.
func inPairs(n reg.Register, step, advance func(int)) {
	even := newLabel("even")
	SHRQ(U8(1), n)
	JCC(even)
	step(0)
	advance(1)
	place(even)
	countDown(n, func() {
		step(0)
		step(1)
		advance(2)
	})
}
