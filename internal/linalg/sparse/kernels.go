package sparse

import "github.com/optlayer/optlayer/internal/linalg/dense"

// A kernelSet is the inner loops for one instruction set. The portable ones
// define what each does.
type kernelSet struct {
	name string
	// tilePadding is how many floats for each entry of a factor these kernels can
	// get through in tiles, in the time that they take for thin columns and panels.
	tilePadding float64
	// blockPadding is the same at width 8, where a stored zero costs as much as an entry.
	blockPadding float64

	mulVec        func(y []float64, start, index []int32, values, x []float64)
	factorThin    func(columns []thinColumn, rows, targets []int32, values []float64, pivots []pivot, inverse []float64, positive int32, guard float64) int
	forwardThin   func(columns []thinColumn, rows []int32, values, inverse, x []float64)
	backwardThin  func(columns []thinColumn, rows []int32, values, inverse, x []float64)
	multipliers   func(l, w []float64, stride int, columns, rows []int32, inverse []float64, pivots []pivot)
	scatter       func(w []float64, stride int, columns, rows []int32, product []float64, productStride, skip int)
	updateColumn  func(w []float64, stride int, columns []int32, length int, inverse []float64, p *pivot)
	forwardPanel  func(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64)
	backwardPanel func(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64)
	factorTiles   func(columns []tileColumn, rows, targets []int32, values, diagonal, signs, mass, inverse []float64, guard float64) int
	forwardTiles  func(columns []tileColumn, rows []int32, values, inverse, x, vector []float64)
	backwardTiles func(columns []tileColumn, rows []int32, values, inverse, x, vector []float64)
	place         func(dst []float64, places []int32, src []float64)

	mulStrips, mulAbsStrips, maxAbsStrips stripKernel

	shared, interleaved laneKernels
}

// laneKernels are the loops of width 8, for one width of the matrix's values.
type laneKernels struct {
	mulVec   func(y []float64, start, index []int32, values, x []float64)
	factor   func(rows []line, terms []term, tiles []tile, products []product, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int
	forward  func(lines []line, terms []term, input, computed, inverse, x []float64)
	backward func(lines []line, terms []term, input, computed, inverse, x []float64)

	factorBlocks   func(rows []blockLine, terms []blockTerm, sums []blockSum, products []blockProduct, input, computed, inverse, multipliers, diagonal []float64, positive int32, guard float64) int
	forwardBlocks  func(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)
	backwardBlocks func(lines []blockLine, terms []blockTerm, input, computed, inverse, x []float64)
}

// kernels is the best set that this CPU can run.
var kernels = supportedKernels()[0]

func portableKernels() kernelSet {
	lanes := func(w inputWidth) laneKernels {
		return laneKernels{w.mulVec, w.factor, w.forward, w.backward, w.factorBlocks, w.forwardBlocks, w.backwardBlocks}
	}
	return kernelSet{
		name:          "go",
		tilePadding:   1.2,
		mulVec:        mulVecGo,
		factorThin:    factorThinGo,
		forwardThin:   forwardThinGo,
		backwardThin:  backwardThinGo,
		multipliers:   multipliersGo,
		scatter:       scatterGo,
		updateColumn:  updateColumnGo,
		forwardPanel:  forwardPanelGo,
		backwardPanel: backwardPanelGo,
		place:         placeGo,
		mulStrips:     mulStripsGo,
		mulAbsStrips:  mulAbsStripsGo,
		maxAbsStrips:  maxAbsStripsGo,
		factorTiles:   factorTilesGo,
		forwardTiles:  forwardTilesGo,
		backwardTiles: backwardTilesGo,
		shared:        lanes(1),
		interleaved:   lanes(dense.Lanes),
	}
}
