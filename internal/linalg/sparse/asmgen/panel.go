package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// quad is the number of floats in an AVX2 register. The rows of a panel are
// padded with zeros to a multiple of it, so no loop here has a remainder.
const quad = 4

func roundUpToQuad(n reg.Register) reg.Register {
	ADDQ(U8(quad-1), n)
	ANDQ(I8(-quad), n)
	return n
}

// byteStride loads a stride and converts it from floats to bytes.
func byteStride(name string) reg.Register {
	stride := integer(name)
	SHLQ(U8(3), stride)
	return stride
}

func multipliers() {
	TEXT("multipliersAVX2", NOSPLIT, "func(l, w []float64, stride int, columns, rows []int32, inverse []float64, pivots []byte)")
	columns, width, inverse := base("columns"), length("columns"), base("inverse")
	stride, n := byteStride("stride"), length("rows")
	padded, negativeZero, totals := roundUpToQuad(clone(n)), YMM(), AllocLocal(2*quad*floatSize)
	VMOVUPD(signBit, negativeZero)
	i := zero()
	whileBelow(i, n, func() {
		l, w, k := base("l"), base("w"), zero()
		sum, mass := cleared(YMM()), cleared(YMM())
		upTo(k, width, func() {
			entry, multiplier := YMM(), YMM()
			VMOVUPD(floatAt(w, i), entry)
			VBROADCASTSD(floatAt(inverse, index(indexAt(columns, k))), multiplier)
			VXORPD(negativeZero, multiplier, multiplier)
			VMULPD(entry, multiplier, multiplier)
			VMOVUPD(multiplier, floatAt(l, i))
			VMULPD(multiplier, entry, entry)
			VADDPD(entry, sum, sum)
			VANDNPD(entry, negativeZero, entry)
			VADDPD(entry, mass, mass)
			ADDQ(stride, w)
			LEAQ(floatAt(l, padded), l)
		})
		// Interleaving the two gives the changes to pivots 0 and 2, then 1 and 3.
		pairs := YMM()
		VUNPCKLPD(mass, sum, pairs)
		VMOVUPD(pairs, totals)
		VUNPCKHPD(mass, sum, pairs)
		VMOVUPD(pairs, totals.Offset(2*pivotSize))
		rows, pivots, done := base("rows"), base("pivots"), newLabel("done")
		for _, pair := range [quad]int{0, 2, 1, 3} {
			pivot, change := pivotOf(pivots, index(indexAt(rows, i))), XMM()
			VMOVUPD(totals.Offset(pair*pivotSize), change)
			VADDPD(pivot, change, change)
			VMOVUPD(change, pivot)
			INCQ(i)
			CMPQ(i, n)
			JGE(done)
		}
		place(done)
	})
	leave()
}

func scatter() {
	TEXT("scatterAVX2", NOSPLIT, "func(w []float64, stride int, columns, rows []int32, product []float64, productStride, skip int)")
	column, columns, rows, n := base("columns"), length("columns"), base("rows"), length("rows")
	product, productStride, skip := base("product"), byteStride("productStride"), integer("skip")
	countDown(columns, func() {
		target, k := index(at(column, 0)), zero()
		IMULQ(argument("stride"), target)
		LEAQ(floatAt(base("w"), target), target)
		TESTQ(skip, skip)
		CMOVQGT(skip, k)
		left := clone(n)
		SUBQ(k, left)
		inPairs(left, func(i int) {
			entry := floatAt(target, index(indexAt(rows, k).Offset(i*indexSize)))
			sum := scalar(floatAt(product, k).Offset(i * floatSize))
			VADDSD(entry, sum, sum)
			VMOVSD(sum, entry)
		}, func(count int) { ADDQ(U8(count), k) })
		ADDQ(productStride, product)
		ADDQ(U8(indexSize), column)
		INCQ(skip)
	})
	RET()
}

func updateColumn() {
	TEXT("updateColumnAVX2", NOSPLIT, "func(w []float64, stride int, columns []int32, length int, inverse []float64, p *byte)")
	source, stride, columns, j := base("w"), byteStride("stride"), base("columns"), length("columns")
	n, inverse, pivot := integer("length"), base("inverse"), integer("p")
	target, first := clone(j), GP64()
	IMULQ(stride, target)
	ADDQ(source, target)
	// Starting at a whole quad also writes above the diagonal, where nothing is kept.
	LEAQ(at(j, 1), first)
	ANDQ(I8(-quad), first)
	value, mass, negativeZero := scalar(at(pivot, 0)), scalar(at(pivot, floatSize)), scalar(signBit)
	k := zero()
	upTo(k, j, func() {
		term, l := scalar(floatAt(source, j)), YMM()
		VMULSD(floatAt(inverse, index(indexAt(columns, k))), term, l.AsX())
		VMULSD(l.AsX(), term, term)
		VSUBSD(term, value, value)
		VANDNPD(term, negativeZero, term)
		VADDSD(term, mass, mass)
		VBROADCASTSD(l.AsX(), l)
		i := clone(first)
		whileBelow(i, n, func() {
			sum := YMM()
			VMOVUPD(floatAt(target, i), sum)
			VFNMADD231PD(floatAt(source, i), l, sum)
			VMOVUPD(sum, floatAt(target, i))
			ADDQ(U8(quad), i)
		})
		ADDQ(stride, source)
	})
	VMOVSD(value, at(pivot, 0))
	VMOVSD(mass, at(pivot, floatSize))
	leave()
}
