package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

var labels emit.Labels

// whileBelow repeats the body while a < b.
func whileBelow(a, b Op, body func()) {
	loop, done := labels.New("loop"), labels.New("done")
	CMPQ(a, b)
	JGE(done)
	emit.Place(loop)
	body()
	CMPQ(a, b)
	JLT(loop)
	emit.Place(done)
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
	loop, done := labels.New("loop"), labels.New("done")
	TESTQ(n, n)
	JZ(done)
	emit.Place(loop)
	body()
	DECQ(n)
	JNZ(loop)
	emit.Place(done)
}

// inPairs runs step on n items, two at a time after an odd one. Giving step the
// place in the pair lets it keep two sums, whose latencies overlap. After each
// round, advance is told how many items went by. It destroys n.
func inPairs(n reg.Register, step, advance func(int)) {
	even := labels.New("even")
	SHRQ(U8(1), n)
	JCC(even)
	step(0)
	advance(1)
	emit.Place(even)
	countDown(n, func() {
		step(0)
		step(1)
		advance(2)
	})
}
