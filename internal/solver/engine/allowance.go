package engine

import (
	"math"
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
	// Bounds that Q couples displace each other. So many powers of ten of inflation double the pivots.
	doublingInflation = 5
	// A dense system is prepared for a search only if that would pay with this share of the limits broken.
	// A sparse one often has many limits that are far from being reached.
	likelyViolated = 1.0 / 3
)

// allowance is how far a search may go. It depends on the matrices and the size of the batch, never on a sample.
type allowance struct {
	worthwhile               bool
	violations, pivots, held int
}

// allow returns the allowance of so many entries with limits, given [kkt.Compliance.Inflation].
func allow(m *kkt.Matrices, entries int, inflation float64, settings *Settings) (a allowance) {
	k, room := float64(entries), min(entries, m.N)
	budget := m.IterationEffort() + passEffort*float64(m.N+m.M+entries) + callEffort/float64(m.Width)
	if settings.Smoothing > 0 {
		budget *= savedSmoothed
	} else {
		budget *= savedIterations
	}
	shared := m.ComplianceEffort(k, entries) / float64(settings.Sharing.Samples)
	affordable := func(budget float64) int {
		return sort.Search(2*overrun*entries, func(pivots int) bool {
			count := float64(pivots + 1)
			held := min(count, float64(room)) / 2
			return count*(pivotEffort+basisEffort*k*(held+ownRows))+min(m.ComplianceEffort(count, entries), shared) > budget
		})
	}
	a.violations = int(float64(affordable(budget)) / pivotsPerViolation / (1 + math.Log10(inflation)/doublingInflation))
	if a.violations >= 2*room {
		a.violations = math.MaxInt // however many limits are broken, few can be held
	}
	a.pivots = affordable(overrun * budget)
	a.held, a.worthwhile = min(room, a.pivots), m.IsSparse() || float64(a.violations) >= likelyViolated*k
	return a
}
