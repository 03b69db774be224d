package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// The fields of a strip.
const stripRow, stripLength, stripSize = 0, 4, 8

// foldStrips generates a kernel that folds the products of each row, or their magnitudes, into y.
func foldStrips(name string, fold func(...Op), magnitudes bool) {
	TEXT(name+"StripsAVX2", NOSPLIT, "func(y []float64, strips []byte, index []int32, values, x []float64)")
	y, strip, strips, columns, values, x := base("y"), base("strips"), length("strips"), base("index"), base("values"), base("x")
	var negativeZero reg.VecVirtual
	if magnitudes {
		negativeZero = vector(signBit)
	}
	countDown(strips, func() {
		sums := [2]reg.VecVirtual{cleared(YMM()), cleared(YMM())}
		inPairs(index(emit.At(strip, stripLength)), func(i int) {
			entries, v := emit.At(values, i*quadBytes), splat(emit.FloatAt(x, index(emit.At(columns, i*indexSize))))
			if !magnitudes {
				VFMADD231PD(entries, v, sums[i])
				return
			}
			VMULPD(entries, v, v)
			VANDNPD(v, negativeZero, v)
			fold(v, sums[i], sums[i])
		}, func(count int) {
			ADDQ(U8(count*indexSize), columns)
			ADDQ(U8(count*quadBytes), values)
		})
		target := emit.FloatAt(y, index(emit.At(strip, stripRow)))
		fold(sums[1], sums[0], sums[0])
		fold(target, sums[0], sums[0])
		VMOVUPD(sums[0], target)
		ADDQ(U8(stripSize), strip)
	})
	emit.Leave()
}

func place() {
	TEXT("placeAVX2", NOSPLIT, "func(dst []float64, places []int32, src []float64)")
	dst, places, src := base("dst"), base("places"), base("src")
	inPairs(length("places"), func(i int) {
		MOVQ(emit.Copy(emit.At(src, i*emit.FloatBytes)), emit.FloatAt(dst, index(emit.At(places, i*indexSize))))
	}, func(count int) {
		ADDQ(U8(count*indexSize), places)
		ADDQ(U8(count*emit.FloatBytes), src)
	})
	RET()
}
