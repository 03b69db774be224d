package sparse

import (
	"context"
	"errors"
	"fmt"
	"sync"
)

// ErrTooLarge reports a factor with more entries than the caller allows.
var ErrTooLarge = errors.New("sparse factor too large")

// addressableEntries keeps every offset within an int32, with room for the
// zeros that pad the supernodes.
const addressableEntries = 1 << 29

// Analysis is an order of elimination and the structure of its factor. It is
// safe for concurrent use.
type Analysis struct {
	graph *graph
	tree  *eliminationTree
	// Each width has its own index lists, built when it is first asked for.
	tiling  func() *tiling // nil if tiles do not suit
	layout  func() *layout
	blocks  func() *blockProgram // likewise
	program func() *laneProgram
}

// Analyse orders the quasi-definite matrix whose strictly lower triangle has
// the given pattern. Its first positive rows have positive pivots, and the rest
// negative. If the factor would have more than maxEntries entries, the error
// wraps [ErrTooLarge]. The memory Analyse takes is proportional to the pattern's.
func Analyse(ctx context.Context, lower *Pattern, positive, maxEntries int) (*Analysis, error) {
	maxEntries = min(maxEntries, addressableEntries)
	g := newGraph(lower, positive)
	best, err := chooseOrder(ctx, g, maxEntries)
	if err != nil {
		return nil, err
	}
	tree := best.eliminationTree
	if tree.entries > maxEntries {
		return nil, fmt.Errorf("%w: %d entries or more are predicted, and the limit is %d", ErrTooLarge, tree.entries, maxEntries)
	}
	return &Analysis{
		graph:  g,
		tree:   tree,
		tiling: sync.OnceValue(func() *tiling { return chooseTiling(g, tree, kernels.tilePadding) }),
		layout: sync.OnceValue(func() *layout { return newLayout(g, tree) }),
		blocks: sync.OnceValue(func() *blockProgram {
			if t := chooseTiling(g, tree, kernels.blockPadding); t != nil {
				return newBlockProgram(t, g.positive)
			}
			return nil
		}),
		program: sync.OnceValue(func() *laneProgram { return newLaneProgram(g, tree) }),
	}, nil
}

// Entries returns the number of entries in L and D.
func (a *Analysis) Entries() int { return a.tree.entries }

// Flops returns the floating-point operations of one factorisation of width 1,
// counting a multiply-add as two: n³/3 for a dense matrix.
func (a *Analysis) Flops() float64 { return a.tree.flops }
