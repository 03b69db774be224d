package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// patience is how many iterations may pass without a new record.
	patience = 12
	// recordShare is how far below the last record a new one must be.
	recordShare = 0.9
	// atRest is how many iterations without a record show that rounding has the last word.
	atRest = 3
	// warySteps is how many it takes to leave a cycle.
	warySteps = 3
)

// progress tells whether the lanes of a run are getting anywhere.
type progress struct {
	record struct{ primal, dual, mu scalar }
	idle   [dense.Lanes]int // iterations since the last record

	lastMu      float64
	rises, calm int // how often μ has risen at a feasible point, and the iterations since
}

func (g *progress) begin() {
	g.lastMu, g.rises = math.Inf(1), 0
	never := dense.Splat(math.Inf(1))
	g.record.primal, g.record.dual, g.record.mu, g.idle = never, never, never, [dense.Lanes]int{}
}

// note takes the errors of lane k after an iteration, and returns how many have
// passed since one that is still too large set a record. The embedding has
// divided the iterate by tau.
func (g *progress) note(k int, a *accuracy, tau, smoothing, tolerance float64) (idle int) {
	g.idle[k]++
	compare := func(record *float64, size, relative float64) {
		if size < recordShare**record && relative > tolerance*settled {
			*record, g.idle[k] = size, 0
		}
	}
	mu := a.mu[k] * tau * tau
	if smoothing > 0 {
		mu = a.complementarity[k]
	}
	compare(&g.record.primal[k], a.primalSize[k]*tau, a.primalError(k))
	compare(&g.record.dual[k], a.dualSize[k]*tau, a.dualError(k))
	compare(&g.record.mu[k], mu, a.complementarity[k])
	return g.idle[k]
}

// isCycling takes the errors after an iteration at width 1, and reports whether
// μ keeps rising again although there are no residuals left to pay for.
func (g *progress) isCycling(a *accuracy) bool {
	g.calm++
	if a.mu[0] > g.lastMu && a.primalGap[0]+a.dualGap[0] < minorShare*a.complementarity[0] {
		g.rises, g.calm = g.rises+1, 0
	}
	g.lastMu = a.mu[0]
	return g.rises > 1 && g.calm < warySteps
}
