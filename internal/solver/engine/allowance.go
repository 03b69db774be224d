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
	// Under an ill-conditioned Q the limits displace each other. Beyond
	// a mild inflation, so many powers of ten of it double the pivots.
	mildInflation, doublingInflation = 10, 2
	// A dense system is prepared for a search only if that would pay with the share likelyViolated
	// of the limits broken. A sparse one often has many limits that are far from being reached.
	likelyViolated, surelyViolated = 1.0 / 3, 0.6
	// With fewer samples in lanes, those that are postponed would cost as much as all. surelyViolated
	// then decides for all of them, as it does under smoothing, where there is less to gain.
	fewSamples = 32
)

// allowance is how far a search may go. It depends on the matrices and the size of the batch, never on a sample.
type allowance struct {
	worthwhile               bool
	violations, pivots, held int
}

// allow returns the allowance of so many entries with limits, given [kkt.Compliance.Inflation].
func allow(m *kkt.Matrices, entries int, inflation float64, settings *Settings) (a allowance) {
	k, room, samples := float64(entries), min(entries, m.N), settings.Sharing.Samples
	budget := m.IterationEffort() + passEffort*float64(m.N+m.M+entries) + callEffort/float64(m.Width)
	budget *= float64(m.Width) / float64(min(m.Width, samples)) // lanes cost the same if some are empty
	if settings.Smoothing > 0 {
		budget *= savedSmoothed
	} else {
		budget *= savedIterations
	}
	shared := math.Inf(1)
	if m.KeepsCompliance(entries) {
		shared = m.ComplianceEffort(k, entries) / float64(samples)
	}
	affordable := func(budget float64) int {
		return sort.Search(2*overrun*entries, func(pivots int) bool {
			count := float64(pivots + 1)
			held := min(count, float64(room)) / 2
			return count*(pivotEffort+basisEffort*k*(held+ownRows))+min(m.ComplianceEffort(count, entries), shared) > budget
		})
	}
	a.violations = int(float64(affordable(budget)) / pivotsPerViolation / (1 + math.Log10(max(1, inflation/mildInflation))/doublingInflation))
	a.pivots = affordable(overrun * budget)
	a.held = min(room, a.pivots)
	switch few := m.Width > 1 && samples < fewSamples; {
	case a.violations >= 2*room: // however many limits are broken, few can be held
		a.worthwhile, a.violations = true, math.MaxInt
	case m.IsSparse():
		a.worthwhile = true
	case few || settings.Smoothing > 0:
		a.worthwhile, a.violations = float64(a.violations) >= surelyViolated*k, math.MaxInt
	default:
		a.worthwhile = float64(a.violations) >= likelyViolated*k
	}
	return a
}
