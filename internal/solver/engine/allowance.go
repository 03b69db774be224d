package engine

import (
	"sort"

	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// What things take, in operations of a dense matrix product.
const (
	passEffort  = 125 // the vector steps of an iteration, for each element
	callEffort  = 4e4 // their calls, which lanes share
	pivotEffort = 3e3 // those of a pivot
	basisEffort = 3   // each number of the basis that a pivot reads
	ownRows     = 4   // and the rows that it reads besides
)

const (
	// A search is begun if it is expected to take no longer than the iterations that it saves.
	savedIterations, savedSmoothed = 4, 1
	// It is given up after this many times as long.
	overrun = 5
	// pivotsPerViolation is what to expect for each limit that the free solution breaks.
	pivotsPerViolation = 1.5
	// A full factor that serves one task is made only if a search would pay with this share of the limits broken.
	likelyViolated = 1.0 / 3
)

// allowance is how far a search may go. It depends on the matrices and the size of the batch, never on a sample.
type allowance struct {
	violations, pivots int
	held               int
}

// allow returns the allowance of so many entries with limits, and whether any search is worth preparing for.
func allow(m *kkt.Matrices, entries, samples int, smoothed bool) (a allowance, worthwhile bool) {
	k, room := float64(entries), min(entries, m.N)
	budget := m.IterationEffort() + passEffort*float64(m.N+m.M+entries) + callEffort/float64(m.Width)
	if smoothed {
		budget *= savedSmoothed
	} else {
		budget *= savedIterations
	}
	affordable := func(budget float64) int {
		return sort.Search(2*overrun*entries, func(pivots int) bool {
			count := float64(pivots + 1)
			held := min(count, float64(room)) / 2
			own, shared := m.ComplianceEffort(count, entries), m.ComplianceEffort(k, entries)/float64(samples)
			return count*(pivotEffort+basisEffort*k*(held+ownRows))+min(own, shared) > budget
		})
	}
	a.violations, a.pivots = int(float64(affordable(budget))/pivotsPerViolation), affordable(overrun*budget)
	a.held = min(room, a.pivots)
	return a, samples > m.Width || m.IsSparse() || float64(a.violations) >= likelyViolated*k
}
