package lu

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// vectorGain is how many elements of a full vector take as long as one entry of a list.
const vectorGain = 6

// exchange records a new column in terms of the basis that it entered. Its
// entries off the diagonal are listed in the eta or, if there are many, held in full.
type exchange struct {
	eta
	full     []float64
	diagonal float64
}

func newExchange(position int, solved []float64, mayBeFull bool) exchange {
	e, count := exchange{eta: eta{pivot: position}, diagonal: solved[position]}, 0
	for _, value := range solved {
		if value != 0 {
			count++
		}
	}
	if mayBeFull && float64(count) >= denseShare*float64(len(solved)) && len(solved) >= denseRows {
		e.full = slices.Clone(solved)
		e.full[position] = 0
		return e
	}
	e.entries = make([]Entry, 0, count)
	for i, value := range solved {
		if value != 0 && i != position {
			e.entries = append(e.entries, Entry{i, value})
		}
	}
	return e
}

func (e *exchange) solve(x []float64) {
	x[e.pivot] /= e.diagonal
	if e.full == nil {
		e.eliminate(x)
	} else if multiple := x[e.pivot]; multiple != 0 {
		dense.MulTransVec(x, dense.Matrix{Rows: 1, Cols: len(x), Data: e.full}, []float64{-multiple}, 1)
	}
}

func (e *exchange) solveTrans(x []float64) {
	sum := x[e.pivot]
	if e.full != nil {
		sum -= dense.Dot(e.full, x).Total()
	}
	for _, entry := range e.entries {
		sum -= entry.Value * x[entry.Index]
	}
	x[e.pivot] = sum / e.diagonal
}
