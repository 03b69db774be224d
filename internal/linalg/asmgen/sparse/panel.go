package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// quad is the number of floats in an AVX2 register. The rows of a panel are
// padded with zeros to a multiple of it, so no loop here has a remainder.
const quad = 4

func roundUpToQuad(n reg.Register) reg.Register {
	ADDQ(U8(quad-1), n)
	ANDQ(I8(-quad), n)
	return n
}

func multipliers() {
	TEXT("multipliersAVX2", NOSPLIT, "func(l, w []float64, stride int, columns, rows []int32, inverse []float64, pivots []byte)")
	columns, width, inverse := base("columns"), length("columns"), base("inverse")
	stride, n := emit.Stride("stride"), length("rows")
	padded, negativeZero, totals := roundUpToQuad(emit.Copy(n)), YMM(), AllocLocal(2*quad*emit.FloatBytes)
	VMOVUPD(signBit, negativeZero)
	i := zero()
	whileBelow(i, n, func() {
		l, w, k := base("l"), base("w"), zero()
		sum, mass := cleared(YMM()), cleared(YMM())
		upTo(k, width, func() {
			entry, multiplier := YMM(), YMM()
			VMOVUPD(emit.FloatAt(w, i), entry)
			VBROADCASTSD(emit.FloatAt(inverse, index(indexAt(columns, k))), multiplier)
			VXORPD(negativeZero, multiplier, multiplier)
			VMULPD(entry, multiplier, multiplier)
			VMOVUPD(multiplier, emit.FloatAt(l, i))
			VMULPD(multiplier, entry, entry)
			VADDPD(entry, sum, sum)
			VANDNPD(entry, negativeZero, entry)
			VADDPD(entry, mass, mass)
			ADDQ(stride, w)
			LEAQ(emit.FloatAt(l, padded), l)
		})
		// Interleaving the two gives the changes to pivots 0 and 2, then 1 and 3.
		pairs := YMM()
		VUNPCKLPD(mass, sum, pairs)
		VMOVUPD(pairs, totals)
		VUNPCKHPD(mass, sum, pairs)
		VMOVUPD(pairs, totals.Offset(2*pivotSize))
		rows, pivots, done := base("rows"), base("pivots"), labels.New("done")
		for _, pair := range [quad]int{0, 2, 1, 3} {
			pivot, change := pivotOf(pivots, index(indexAt(rows, i))), XMM()
			VMOVUPD(totals.Offset(pair*pivotSize), change)
			VADDPD(pivot, change, change)
			VMOVUPD(change, pivot)
			INCQ(i)
			CMPQ(i, n)
			JGE(done)
		}
		emit.Place(done)
	})
	emit.Leave()
}

func scatter() {
	TEXT("scatterAVX2", NOSPLIT, "func(w []float64, stride int, columns, rows []int32, product []float64, productStride, skip int)")
	column, columns, rows, n := base("columns"), length("columns"), base("rows"), length("rows")
	product, productStride, skip := base("product"), emit.Stride("productStride"), emit.Argument("skip")
	countDown(columns, func() {
		target, k := index(emit.At(column, 0)), zero()
		IMULQ(emit.Slot("stride"), target)
		LEAQ(emit.FloatAt(base("w"), target), target)
		TESTQ(skip, skip)
		CMOVQGT(skip, k)
		left := emit.Copy(n)
		SUBQ(k, left)
		inPairs(left, func(i int) {
			entry := emit.FloatAt(target, index(indexAt(rows, k).Offset(i*indexSize)))
			sum := scalar(emit.FloatAt(product, k).Offset(i * emit.FloatBytes))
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
	source, stride, columns, j := base("w"), emit.Stride("stride"), base("columns"), length("columns")
	n, inverse, pivot := emit.Argument("length"), base("inverse"), emit.Argument("p")
	target, first := emit.Copy(j), GP64()
	IMULQ(stride, target)
	ADDQ(source, target)
	// Starting at a whole quad also writes above the diagonal, where nothing is kept.
	LEAQ(emit.At(j, 1), first)
	ANDQ(I8(-quad), first)
	value, mass, negativeZero := scalar(emit.At(pivot, 0)), scalar(emit.At(pivot, emit.FloatBytes)), scalar(signBit)
	k := zero()
	upTo(k, j, func() {
		term, l := scalar(emit.FloatAt(source, j)), YMM()
		VMULSD(emit.FloatAt(inverse, index(indexAt(columns, k))), term, l.AsX())
		VMULSD(l.AsX(), term, term)
		VSUBSD(term, value, value)
		VANDNPD(term, negativeZero, term)
		VADDSD(term, mass, mass)
		VBROADCASTSD(l.AsX(), l)
		i := emit.Copy(first)
		whileBelow(i, n, func() {
			sum := YMM()
			VMOVUPD(emit.FloatAt(target, i), sum)
			VFNMADD231PD(emit.FloatAt(source, i), l, sum)
			VMOVUPD(sum, emit.FloatAt(target, i))
			ADDQ(U8(quad), i)
		})
		ADDQ(stride, source)
	})
	VMOVSD(value, emit.At(pivot, 0))
	VMOVSD(mass, emit.At(pivot, emit.FloatBytes))
	emit.Leave()
}
