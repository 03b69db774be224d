package sparse

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// tiledFactor is a factor of width 1 in the tiles that its tiling describes.
type tiledFactor struct {
	*tiling
	values []float64 // W, but L in the corners
	// These are by slot. An empty one is a row and column of the identity.
	diagonal, mass, inverse []float64
	vector                  []float64 // of a solve
}

func newTiledFactor(t *tiling) *tiledFactor {
	slots := len(t.signs)
	f := &tiledFactor{
		tiling: t, values: dense.Floats(t.size),
		diagonal: dense.Floats(slots), mass: dense.Floats(slots), inverse: dense.Floats(slots), vector: dense.Floats(slots),
	}
	copy(f.diagonal, t.signs)
	return f
}

func (f *tiledFactor) load(values []float64) { Place(f.values, f.places, values) }

func (f *tiledFactor) factor(_ context.Context, values, diagonal []float64, guard float64, _ int) (guarded int, err error) {
	clear(f.values[f.given:])
	for _, e := range f.updated {
		f.values[f.places[e]] = values[e]
	}
	Place(f.diagonal, f.slots, diagonal)
	dense.Abs(f.mass, f.diagonal)
	return kernels.factorTiles(f.columns, f.rows, f.targets, f.values, f.diagonal, f.signs, f.mass, f.inverse, guard), nil
}

// solve solves Wt = x, and then Lᵀx = t.
func (f *tiledFactor) solve(x []float64) {
	clear(f.vector)
	kernels.forwardTiles(f.columns, f.rows, f.values, f.inverse, x, f.vector)
	kernels.backwardTiles(f.columns, f.rows, f.values, f.inverse, x, f.vector)
}
