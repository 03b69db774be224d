package sparse

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// laneFactor is a factor of width 8, in the stores that its program describes.
type laneFactor struct {
	program     *laneProgram
	kernels     *laneKernels // for the width of the latest input
	input       []float64
	computed    []float64
	inverse     []float64 // D⁻¹, by node
	multipliers []float64 // the current row of L
}

func newLaneFactor(p *laneProgram) *laneFactor {
	return &laneFactor{
		program: p,
		kernels: &kernels.shared,
		input:   dense.Floats(p.inputs * dense.Lanes),
		// A kernel stores whole tiles; the excess is overwritten by the next column.
		computed:    dense.Floats((p.computed + tileHeight) * dense.Lanes),
		inverse:     dense.Floats(len(p.rows.lines) * dense.Lanes),
		multipliers: dense.Floats(p.longest * dense.Lanes),
	}
}

func (f *laneFactor) load(values []float64) {
	p, width := f.program, 1
	f.kernels = &kernels.shared
	if len(values) >= p.inputs {
		f.kernels, width = &kernels.interleaved, dense.Lanes
	}
	clear(f.input[:width])
	copy(f.input[width:], values)
}

func (f *laneFactor) factor(_ context.Context, _, diagonal []float64, guard float64, _ int) (guarded int, err error) {
	p := f.program
	return f.kernels.factor(p.rows.lines, p.rows.terms, p.tiles, p.products, f.input, f.computed, f.inverse, f.multipliers, diagonal, p.positive, guard), nil
}

// solve solves Wt = x, and then Lᵀx = t.
func (f *laneFactor) solve(x []float64) {
	p := f.program
	f.kernels.forward(p.rows.lines, p.rows.terms, f.input, f.computed, f.inverse, x)
	f.kernels.backward(p.columns.lines, p.columns.terms, f.input, f.computed, f.inverse, x)
}
