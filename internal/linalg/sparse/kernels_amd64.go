//go:build !purego

package sparse

import "golang.org/x/sys/cpu"

//go:generate go run -C ../asmgen ./sparse -out ../sparse/kernels_amd64.s

// supportedKernels returns the sets that this CPU can run, best first.
func supportedKernels() []kernelSet {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return []kernelSet{portableKernels()}
	}
	avx2 := kernelSet{
		name:          "avx2",
		tilePadding:   2.5,
		blockPadding:  1.15,
		mulVec:        mulVecAVX2,
		factorThin:    factorThinAVX2,
		forwardThin:   forwardThinAVX2,
		backwardThin:  backwardThinAVX2,
		multipliers:   multipliersAVX2,
		scatter:       scatterAVX2,
		updateColumn:  updateColumnAVX2,
		forwardPanel:  forwardPanelAVX2,
		backwardPanel: backwardPanelAVX2,
		place:         placeAVX2,
		mulStrips:     mulStripsAVX2,
		mulAbsStrips:  mulAbsStripsAVX2,
		maxAbsStrips:  maxAbsStripsAVX2,
		factorTiles:   factorTilesAVX2,
		forwardTiles:  forwardTilesAVX2,
		backwardTiles: backwardTilesAVX2,
		shared: laneKernels{
			mulVecSharedAVX2, factorSharedAVX2, forwardSharedAVX2, backwardSharedAVX2,
			factorBlocksSharedAVX2, forwardBlocksSharedAVX2, backwardBlocksSharedAVX2,
		},
		interleaved: laneKernels{
			mulVecInterleavedAVX2, factorInterleavedAVX2, forwardInterleavedAVX2, backwardInterleavedAVX2,
			factorBlocksInterleavedAVX2, forwardBlocksInterleavedAVX2, backwardBlocksInterleavedAVX2,
		},
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ {
		return []kernelSet{avx2, portableKernels()}
	}
	avx512 := avx2
	avx512.name, avx512.tilePadding, avx512.blockPadding = "avx512", 3, 1.5
	// The other loops of width 1 are scalar or bound by memory, and gain nothing from wider registers.
	avx512.factorTiles = factorTilesAVX512
	avx512.shared = laneKernels{
		mulVecSharedAVX512, factorSharedAVX512, forwardSharedAVX512, backwardSharedAVX512,
		factorBlocksSharedAVX512, forwardBlocksSharedAVX512, backwardBlocksSharedAVX512,
	}
	avx512.interleaved = laneKernels{
		mulVecInterleavedAVX512, factorInterleavedAVX512, forwardInterleavedAVX512, backwardInterleavedAVX512,
		factorBlocksInterleavedAVX512, forwardBlocksInterleavedAVX512, backwardBlocksInterleavedAVX512,
	}
	return []kernelSet{avx512, avx2, portableKernels()}
}

//go:noescape
func mulVecAVX2(y []float64, start, index []int32, values, x []float64)

//go:noescape
func factorThinAVX2(columns []thinColumn, rows, targets []int32, values []float64, pivots []pivot, inverse []float64, positive int32, guard float64) int

//go:noescape
func forwardThinAVX2(columns []thinColumn, rows []int32, values, inverse, x []float64)

//go:noescape
func backwardThinAVX2(columns []thinColumn, rows []int32, values, inverse, x []float64)

//go:noescape
func multipliersAVX2(l, w []float64, stride int, columns, rows []int32, inverse []float64, pivots []pivot)

//go:noescape
func scatterAVX2(w []float64, stride int, columns, rows []int32, product []float64, productStride, skip int)

//go:noescape
func updateColumnAVX2(w []float64, stride int, columns []int32, length int, inverse []float64, p *pivot)

//go:noescape
func forwardPanelAVX2(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64)

//go:noescape
func backwardPanelAVX2(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64)

//go:noescape
func placeAVX2(dst []float64, places []int32, src []float64)

//go:noescape
func mulStripsAVX2(y []float64, strips []strip, index []int32, values, x []float64)

//go:noescape
func mulAbsStripsAVX2(y []float64, strips []strip, index []int32, values, x []float64)

//go:noescape
func maxAbsStripsAVX2(y []float64, strips []strip, index []int32, values, x []float64)

//go:noescape
func factorTilesAVX2(columns []tileColumn, rows, targets []int32, values, diagonal, signs, mass, inverse []float64, guard float64) int

//go:noescape
func forwardTilesAVX2(columns []tileColumn, rows []int32, values, inverse, x, vector []float64)

//go:noescape
func backwardTilesAVX2(columns []tileColumn, rows []int32, values, inverse, x, vector []float64)

//go:noescape
func factorTilesAVX512(columns []tileColumn, rows, targets []int32, values, diagonal, signs, mass, inverse []float64, guard float64) int

//go:noescape
func mulVecSharedAVX2(y []float64, start, index []int32, values, x []float64)

//go:noescape
func factorSharedAVX2(rows []line, terms []term, tiles []tile, products []product, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardSharedAVX2(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func backwardSharedAVX2(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func mulVecInterleavedAVX2(y []float64, start, index []int32, values, x []float64)

//go:noescape
func factorInterleavedAVX2(rows []line, terms []term, tiles []tile, products []product, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardInterleavedAVX2(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func backwardInterleavedAVX2(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func mulVecSharedAVX512(y []float64, start, index []int32, values, x []float64)

//go:noescape
func factorSharedAVX512(rows []line, terms []term, tiles []tile, products []product, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardSharedAVX512(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func backwardSharedAVX512(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func mulVecInterleavedAVX512(y []float64, start, index []int32, values, x []float64)

//go:noescape
func factorInterleavedAVX512(rows []line, terms []term, tiles []tile, products []product, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardInterleavedAVX512(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func backwardInterleavedAVX512(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func factorBlocksSharedAVX2(rows []blockLine, terms []blockTerm, sums []blockSum, products []blockProduct, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardBlocksSharedAVX2(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func backwardBlocksSharedAVX2(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func factorBlocksInterleavedAVX2(rows []blockLine, terms []blockTerm, sums []blockSum, products []blockProduct, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardBlocksInterleavedAVX2(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func backwardBlocksInterleavedAVX2(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func factorBlocksSharedAVX512(rows []blockLine, terms []blockTerm, sums []blockSum, products []blockProduct, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardBlocksSharedAVX512(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func backwardBlocksSharedAVX512(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func factorBlocksInterleavedAVX512(rows []blockLine, terms []blockTerm, sums []blockSum, products []blockProduct, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardBlocksInterleavedAVX512(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func backwardBlocksInterleavedAVX512(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)
