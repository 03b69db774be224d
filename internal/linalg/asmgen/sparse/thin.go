package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// The fields of a thinColumn.
const (
	columnNode   = 0
	columnLength = 4
	columnSize   = 8
)

// sparseDot returns Σ values[k]·x[rows[k]] for n places from k, which it advances.
func sparseDot(values, rows, x, k, n reg.Register) reg.VecVirtual {
	sums := [2]reg.VecVirtual{cleared(XMM()), cleared(XMM())}
	inPairs(n, func(i int) {
		row := index(indexAt(rows, k).Offset(i * indexSize))
		VFMADD231SD(emit.FloatAt(x, row), scalar(emit.FloatAt(values, k).Offset(i*emit.FloatBytes)), sums[i])
	}, func(count int) { ADDQ(U8(count), k) })
	VADDSD(sums[1], sums[0], sums[0])
	return sums[0]
}

// forEachRow runs the body on the rows of a compressed matrix, with the place of
// the row's first entry and the number of its entries.
func forEachRow(body func(k, n reg.Register)) {
	start, rows := base("start"), length("start")
	DECQ(rows)
	countDown(rows, func() {
		k, n := index(emit.At(start, 0)), index(emit.At(start, indexSize))
		SUBQ(k, n)
		body(k, n)
		ADDQ(U8(indexSize), start)
	})
}

const mulVecSignature = "func(y []float64, start, index []int32, values, x []float64)"

func mulVec() {
	TEXT("mulVecAVX2", NOSPLIT, mulVecSignature)
	y, columns, values, x := base("y"), base("index"), base("values"), base("x")
	forEachRow(func(k, n reg.Register) {
		sum := sparseDot(values, columns, x, k, n)
		VADDSD(emit.At(y, 0), sum, sum)
		VMOVSD(sum, emit.At(y, 0))
		ADDQ(U8(emit.FloatBytes), y)
	})
	RET()
}

// pivotOf addresses the pivot of a node.
func pivotOf(pivots, node reg.Register) Mem {
	twice := GP64()
	LEAQ(Mem{Base: node, Index: node, Scale: 1}, twice)
	return emit.FloatAt(pivots, twice)
}

// invertPivot returns the reciprocal of a pivot after the guard. A sound pivot
// goes straight to the division, which the next column may be waiting for.
func invertPivot(value, mass Op, signAt Mem, guarded reg.Register) reg.VecVirtual {
	sound := labels.New("sound")
	sign := scalar(signAt)
	floor, size, lifted, nothing := scalar(emit.Slot("guard")), XMM(), XMM(), cleared(XMM())
	VMULSD(mass, floor, floor)
	VMULSD(value, sign, size)
	VADDSD(floor, size, lifted)
	VUCOMISD(nothing, size)
	JHI(sound)

	INCQ(guarded)
	VMULSD(flip, size, size)
	VADDSD(floor, size, lifted)
	VUCOMISD(nothing, lifted)
	JHI(sound)
	VMOVSD(signs, lifted)

	emit.Place(sound)
	VDIVSD(lifted, sign, lifted)
	return lifted
}

func factorThin() {
	TEXT("factorThinAVX2", NOSPLIT, "func(columns []byte, rows, targets []int32, values []float64, pivots []byte, inverse []float64, positive int32, guard float64) int")
	column, last := base("columns"), AllocLocal(emit.FloatBytes)
	MOVQ(end("columns", columnSize), last)
	rows, targets, values, pivots := base("rows"), base("targets"), base("values"), base("pivots")
	w, guarded, negativeZero := emit.Copy(values), zero(), scalar(signBit)
	whileBelow(column, last, func() {
		node := index(emit.At(column, columnNode))
		own := pivotOf(pivots, node)
		reciprocal := invertPivot(own, own.Offset(emit.FloatBytes), signOf(node), guarded)
		VMOVSD(reciprocal, emit.FloatAt(base("inverse"), node))
		n, i := index(emit.At(column, columnLength)), zero()
		upTo(i, n, func() {
			term, l := scalar(emit.FloatAt(w, i)), XMM()
			VMULSD(reciprocal, term, l)
			VMULSD(l, term, term)
			pivot := pivotOf(pivots, index(indexAt(rows, i)))
			value := scalar(pivot)
			VSUBSD(term, value, value)
			VMOVSD(value, pivot)
			VANDNPD(term, negativeZero, term)
			VADDSD(pivot.Offset(emit.FloatBytes), term, term)
			VMOVSD(term, pivot.Offset(emit.FloatBytes))
			k := zero()
			upTo(k, i, func() { subtractProduct(emit.FloatAt(values, index(indexAt(targets, k))), emit.FloatAt(w, k), l) })
			LEAQ(indexAt(targets, i), targets)
		})
		LEAQ(emit.FloatAt(w, n), w)
		LEAQ(indexAt(rows, n), rows)
		ADDQ(U8(columnSize), column)
	})
	Store(guarded, ReturnIndex(0))
	RET()
}

// subtractProduct subtracts ab from a float64 in memory.
func subtractProduct(target, a Mem, b reg.Register) {
	value := scalar(target)
	VFNMADD231SD(a, b, value)
	VMOVSD(value, target)
}

const solveThinSignature = "func(columns []byte, rows []int32, values, inverse, x []float64)"

func forwardThin() {
	TEXT("forwardThinAVX2", NOSPLIT, solveThinSignature)
	column, columns := base("columns"), length("columns")
	rows, values, inverse, x, k := base("rows"), base("values"), base("inverse"), base("x"), zero()
	countDown(columns, func() {
		node := index(emit.At(column, columnNode))
		t := scalar(emit.FloatAt(x, node))
		VMULSD(emit.FloatAt(inverse, node), t, t)
		VMOVSD(t, emit.FloatAt(x, node))
		inPairs(index(emit.At(column, columnLength)), func(i int) {
			row := index(indexAt(rows, k).Offset(i * indexSize))
			subtractProduct(emit.FloatAt(x, row), emit.FloatAt(values, k).Offset(i*emit.FloatBytes), t)
		}, func(count int) { ADDQ(U8(count), k) })
		ADDQ(U8(columnSize), column)
	})
	RET()
}

func backwardThin() {
	TEXT("backwardThinAVX2", NOSPLIT, solveThinSignature)
	column, columns := end("columns", columnSize), length("columns")
	rows, values, inverse, x, k := base("rows"), base("values"), base("inverse"), base("x"), length("rows")
	countDown(columns, func() {
		SUBQ(U8(columnSize), column)
		// From the bottom, since the first row is the one most recently solved.
		sums := [2]reg.VecVirtual{cleared(XMM()), cleared(XMM())}
		inPairs(index(emit.At(column, columnLength)), func(i int) {
			row := index(indexAt(rows, k).Offset(-(i + 1) * indexSize))
			VFMADD231SD(emit.FloatAt(x, row), scalar(emit.FloatAt(values, k).Offset(-(i+1)*emit.FloatBytes)), sums[i])
		}, func(count int) { SUBQ(U8(count), k) })
		VADDSD(sums[1], sums[0], sums[0])
		node := index(emit.At(column, columnNode))
		subtractProduct(emit.FloatAt(x, node), emit.FloatAt(inverse, node), sums[0])
	})
	RET()
}
