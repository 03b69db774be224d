//go:build !purego

package sparse

// supportedKernels returns the sets that this CPU can run, best first. Every arm64 processor has NEON.
func supportedKernels() []kernelSet {
	neon := kernelSet{
		name:          "neon",
		tilePadding:   1.7, // not timed: between those of AVX2 and of scalars
		blockPadding:  1.1,
		mulVec:        mulVecNEON,
		factorThin:    factorThinNEON,
		forwardThin:   forwardThinNEON,
		backwardThin:  backwardThinNEON,
		multipliers:   multipliersNEON,
		scatter:       scatterNEON,
		updateColumn:  updateColumnNEON,
		forwardPanel:  forwardPanelNEON,
		backwardPanel: backwardPanelNEON,
		place:         placeNEON,
		mulStrips:     mulStripsNEON,
		mulAbsStrips:  mulAbsStripsNEON,
		maxAbsStrips:  maxAbsStripsNEON,
		factorTiles:   factorTilesNEON,
		forwardTiles:  forwardTilesNEON,
		backwardTiles: backwardTilesNEON,
		shared: laneKernels{
			mulVecSharedNEON, factorSharedNEON, forwardSharedNEON, backwardSharedNEON,
			factorBlocksSharedNEON, forwardBlocksSharedNEON, backwardBlocksSharedNEON,
		},
		interleaved: laneKernels{
			mulVecInterleavedNEON, factorInterleavedNEON, forwardInterleavedNEON, backwardInterleavedNEON,
			factorBlocksInterleavedNEON, forwardBlocksInterleavedNEON, backwardBlocksInterleavedNEON,
		},
	}
	return []kernelSet{neon, portableKernels()}
}

//go:noescape
func mulVecNEON(y []float64, start, index []int32, values, x []float64)

//go:noescape
func factorThinNEON(columns []thinColumn, rows, targets []int32, values []float64, pivots []pivot, inverse []float64, positive int32, guard float64) int

//go:noescape
func forwardThinNEON(columns []thinColumn, rows []int32, values, inverse, x []float64)

//go:noescape
func backwardThinNEON(columns []thinColumn, rows []int32, values, inverse, x []float64)

//go:noescape
func multipliersNEON(l, w []float64, stride int, columns, rows []int32, inverse []float64, pivots []pivot)

//go:noescape
func scatterNEON(w []float64, stride int, columns, rows []int32, product []float64, productStride, skip int)

//go:noescape
func updateColumnNEON(w []float64, stride int, columns []int32, length int, inverse []float64, p *pivot)

//go:noescape
func forwardPanelNEON(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64)

//go:noescape
func backwardPanelNEON(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64)

//go:noescape
func placeNEON(dst []float64, places []int32, src []float64)

//go:noescape
func mulStripsNEON(y []float64, strips []strip, index []int32, values, x []float64)

//go:noescape
func mulAbsStripsNEON(y []float64, strips []strip, index []int32, values, x []float64)

//go:noescape
func maxAbsStripsNEON(y []float64, strips []strip, index []int32, values, x []float64)

//go:noescape
func factorTilesNEON(columns []tileColumn, rows, targets []int32, values, diagonal, signs, mass, inverse []float64, guard float64) int

//go:noescape
func forwardTilesNEON(columns []tileColumn, rows []int32, values, inverse, x, vector []float64)

//go:noescape
func backwardTilesNEON(columns []tileColumn, rows []int32, values, inverse, x, vector []float64)

//go:noescape
func mulVecSharedNEON(y []float64, start, index []int32, values, x []float64)

//go:noescape
func factorSharedNEON(rows []line, terms []term, tiles []tile, products []product, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardSharedNEON(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func backwardSharedNEON(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func mulVecInterleavedNEON(y []float64, start, index []int32, values, x []float64)

//go:noescape
func factorInterleavedNEON(rows []line, terms []term, tiles []tile, products []product, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardInterleavedNEON(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func backwardInterleavedNEON(lines []line, terms []term, input, computed, inverse, x []float64)

//go:noescape
func factorBlocksSharedNEON(rows []blockLine, terms []blockTerm, sums []blockSum, products []blockProduct, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardBlocksSharedNEON(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func backwardBlocksSharedNEON(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func factorBlocksInterleavedNEON(rows []blockLine, terms []blockTerm, sums []blockSum, products []blockProduct, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int

//go:noescape
func forwardBlocksInterleavedNEON(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)

//go:noescape
func backwardBlocksInterleavedNEON(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)
