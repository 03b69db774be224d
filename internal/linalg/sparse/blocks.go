package sparse

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// blockFactor is a factor of width 8, in the tiles that its program describes.
type blockFactor struct {
	program     *blockProgram
	kernels     *laneKernels // for the width of the latest input
	width       int          // that width
	input       []float64
	computed    []float64 // W, but L in the corners
	inverse     []float64 // D⁻¹, by node
	multipliers []float64 // the current row of tiles of L
}

func newBlockFactor(p *blockProgram, nodes int) *blockFactor {
	return &blockFactor{
		program:     p,
		kernels:     &kernels.shared,
		width:       1,
		input:       dense.Floats(p.inputs * dense.Lanes),
		computed:    dense.Floats(p.computed * dense.Lanes),
		inverse:     dense.Floats(nodes * dense.Lanes),
		multipliers: dense.Floats(p.longest * tileSize * dense.Lanes),
	}
}

func (f *blockFactor) load(values []float64) {
	p, width := f.program, 1
	f.kernels = &kernels.shared
	if len(values) > len(p.places) {
		f.kernels, width = &kernels.interleaved, dense.Lanes
	}
	if width != f.width {
		clear(f.input) // the zeros are in other places
		f.width = width
	}
	if width == 1 {
		Place(f.input, p.places, values)
		return
	}
	for k, place := range p.places {
		*at(f.input, laneOffset(place)) = *at(values, laneOffset(int32(k)))
	}
}

func (f *blockFactor) factor(_ context.Context, _, diagonal []float64, guard float64, _ int) (guarded int, err error) {
	p := f.program
	return f.kernels.factorBlocks(p.rows.lines, p.rows.terms, p.sums, p.products, f.input, f.computed, f.inverse, f.multipliers, diagonal, p.positive, guard), nil
}

// solve solves Wt = x, and then Lᵀx = t.
func (f *blockFactor) solve(x []float64) {
	p := f.program
	f.kernels.forwardBlocks(p.rows.lines, p.rows.terms, f.input, f.computed, f.inverse, x)
	f.kernels.backwardBlocks(p.columns.lines, p.columns.terms, f.input, f.computed, f.inverse, x)
}
