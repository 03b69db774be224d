package sparse

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// singleFactor is a factor of width 1. Its thin columns push their updates to
// later columns; then each panel pulls its updates from earlier panels.
type singleFactor struct {
	*layout
	values  []float64 // W below its diagonal
	pivots  []pivot   // by node
	inverse []float64 // D⁻¹, by node
	vector  []float64 // the entries of a solve in a panel's rows
	spaces  []*workspace
}

func newSingleFactor(l *layout) *singleFactor {
	f := &singleFactor{
		layout:  l,
		values:  dense.Floats(l.size + quad),
		pivots:  make([]pivot, l.nodes),
		inverse: make([]float64, l.nodes),
	}
	if len(l.panels) > 0 {
		f.vector = dense.Floats(wholeQuads(l.longest))
		f.spaces = []*workspace{newWorkspace(l)}
	}
	return f
}

// load keeps nothing, since a factorisation overwrites the storage.
func (f *singleFactor) load([]float64) {}

func (f *singleFactor) factor(ctx context.Context, values, diagonal []float64, guard float64, workers int) (guarded int, err error) {
	if err := f.reset(ctx, values, diagonal); err != nil {
		return 0, err
	}
	guarded = kernels.factorThin(f.thin, f.thinRows, f.targets, f.values, f.pivots, f.inverse, f.positive, guard)
	if workers > 1 && f.flops >= parallelFlops && len(f.panels) > 1 {
		more, err := f.factorInParallel(ctx, guard, workers)
		return guarded + more, err
	}
	for i := range f.panels {
		p := &f.panels[i]
		if err := poll(ctx, p); err != nil {
			return guarded, err
		}
		guarded += f.factorPanel(p, f.spaces[0], guard, nil)
	}
	return guarded, nil
}

// pollCleared is 32 MiB of storage. Touching gigabytes for the first time takes seconds.
const pollCleared = 1 << 22

// reset sets the storage to K.
func (f *singleFactor) reset(ctx context.Context, values, diagonal []float64) error {
	storage, pivots := f.values, f.pivots[:len(diagonal)]
	rest := storage
	for ; len(rest) > pollCleared; rest = rest[pollCleared:] {
		if err := ctx.Err(); err != nil {
			return err
		}
		clear(rest[:pollCleared])
	}
	clear(rest)
	Place(storage, f.places, values)
	for v, d := range diagonal {
		pivots[v] = pivot{d, math.Abs(d)}
	}
	return nil
}

// pollEntries is the size of a panel that takes long enough to be worth a look
// at the context.
const pollEntries = 1024

func poll(ctx context.Context, p *panel) error {
	if p.width*len(p.rows) < pollEntries {
		return nil
	}
	return ctx.Err()
}

// solve solves Wt = x, and then Lᵀx = t.
func (f *singleFactor) solve(x []float64) {
	w := f.values[:len(f.thinRows)]
	kernels.forwardThin(f.thin, f.thinRows, w, f.inverse, x)
	for i := range f.panels {
		p := &f.panels[i]
		kernels.forwardPanel(p.rows, p.width, f.values[p.offset:], p.stride, f.inverse, x, f.vector)
	}
	for i := len(f.panels) - 1; i >= 0; i-- {
		p := &f.panels[i]
		kernels.backwardPanel(p.rows, p.width, f.values[p.offset:], p.stride, f.inverse, x, f.vector)
	}
	kernels.backwardThin(f.thin, f.thinRows, w, f.inverse, x)
}

// matrix returns the storage of a panel.
func (f *singleFactor) matrix(p *panel) dense.Matrix {
	return dense.Matrix{Rows: p.width, Cols: len(p.rows), Stride: p.stride, Data: f.values[p.offset:]}
}
