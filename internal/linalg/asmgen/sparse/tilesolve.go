package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

const solveTilesSignature = "func(columns []byte, rows []int32, values, inverse, x, vector []float64)"

// ofNode addresses the entry of x for slot i of the quad.
func (w quadWalk) ofNode(x reg.Register, i int) Mem {
	return emit.FloatAt(x, index(emit.At(w.column, quadNodes+i*indexSize)))
}

func forwardTiles() {
	TEXT("forwardTilesAVX2", NOSPLIT, solveTilesSignature)
	w := quadWalk{base("columns"), base("rows"), base("values"), zero()}
	inverse, x, slots := base("inverse"), base("x"), base("vector")
	countDown(length("columns"), func() {
		tile := w.firstTile()
		var t, spread [quad]reg.VecVirtual
		for i := range t {
			t[i] = scalar(w.ofNode(x, i))
		}
		w.ifCorner(func() {
			for i := range t {
				VADDSD(w.at(slots, i), t[i], t[i])
				for j := range i {
					VFNMADD231SD(inCorner(tile, i, j), t[j], t[i])
				}
			}
		}, func() {})
		for i := range t {
			VMULSD(w.at(inverse, i), t[i], t[i])
			VMOVSD(t[i], w.at(slots, i))
			spread[i] = splat(t[i])
		}
		countDown(w.height(), func() {
			// The target comes in last, since the previous quad may still be changing it.
			target, sum := emit.FloatAt(slots, index(emit.At(w.rows, 0))), YMM()
			VMULPD(emit.At(tile, 0), spread[0], sum)
			for j := 1; j < quad; j++ {
				VFMADD231PD(emit.At(tile, j*quadBytes), spread[j], sum)
			}
			rest := vector(target)
			VSUBPD(sum, rest, rest)
			VMOVUPD(rest, target)
			ADDQ(U8(indexSize), w.rows)
			ADDQ(U32(squareBytes), tile)
		})
		ADDQ(U8(quadSize), w.column)
		ADDQ(U8(quad), w.slot)
	})
	emit.Leave()
}

func backwardTiles() {
	TEXT("backwardTilesAVX2", NOSPLIT, solveTilesSignature)
	w := quadWalk{end("columns", quadSize), end("rows", indexSize), base("values"), length("vector")}
	inverse, x, slots := base("inverse"), base("x"), base("vector")
	countDown(length("columns"), func() {
		SUBQ(U8(quadSize), w.column)
		SUBQ(U8(quad), w.slot)
		sums, tile := w.sumTiles(slots)
		var t [quad]reg.VecVirtual
		for i := 0; i < quad; i += 2 {
			t[i], t[i+1] = XMM(), XMM()
			VMOVUPD(w.at(slots, i), t[i])
			VFNMADD231PD(w.at(inverse, i), horizontalSums(sums[i], sums[i+1]), t[i])
			VUNPCKHPD(t[i], t[i], t[i+1])
		}
		w.ifCorner(func() {
			for j := quad - 1; j >= 0; j-- {
				for i := quad - 1; i > j; i-- {
					VFNMADD231SD(inCorner(tile, i, j), t[i], t[j])
				}
			}
			// One store, because the next quad's load could not be forwarded from four.
			whole, high := YMM(), XMM()
			VUNPCKLPD(t[1], t[0], whole.AsX())
			VUNPCKLPD(t[3], t[2], high)
			VINSERTF128(U8(1), high, whole, whole)
			VMOVUPD(whole, w.at(slots, 0))
		}, func() {})
		for i := quad - 1; i >= 0; i-- {
			VMOVSD(t[i], w.ofNode(x, i))
		}
	})
	emit.Leave()
}

// sumTiles returns the parts of Wᵀx for each column of the quad, and its first tile.
// It starts from the bottom, since the top is what has been solved last.
func (w quadWalk) sumTiles(slots reg.Register) (sums [quad]reg.VecVirtual, tile reg.Register) {
	for j := range sums {
		sums[j] = cleared(YMM())
	}
	height, tile := w.height(), GP64()
	IMUL3Q(U32(squareBytes), height, tile)
	ADDQ(w.firstTile(), tile)
	countDown(height, func() {
		SUBQ(U8(indexSize), w.rows)
		SUBQ(U32(squareBytes), tile)
		v := vector(emit.FloatAt(slots, index(emit.At(w.rows, 0))))
		for j, sum := range sums {
			VFMADD231PD(emit.At(tile, j*quadBytes), v, sum)
		}
	})
	return sums, tile
}

// horizontalSums returns the sums of a and of b, side by side.
func horizontalSums(a, b reg.VecVirtual) reg.VecVirtual {
	even, odd, sums := YMM(), YMM(), XMM()
	VUNPCKLPD(b, a, even)
	VUNPCKHPD(b, a, odd)
	VADDPD(odd, even, even)
	VEXTRACTF128(U8(1), even, sums)
	VADDPD(even.AsX(), sums, sums)
	return sums
}
