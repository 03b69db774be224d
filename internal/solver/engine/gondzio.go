package engine

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

const (
	// aspiration is how much longer a step each corrector tries for.
	aspiration = 0.3
	// outlier is the factor by which a product may miss the target and be left alone.
	outlier = 10
	// worthwhile is the gain in step length that earns another corrector.
	worthwhile = 0.03
	// longEnough is the step length beyond which there is too little to gain.
	longEnough = 0.9
	// cheapFactor is the cost, in solves, of a factorisation that earns no corrector.
	cheapFactor = 2
	// maxCorrectors is where, on the public test sets, more stop helping.
	maxCorrectors = 5
)

// correctorBudget allows one more corrector for each doubling of what a factorisation costs in solves.
func correctorBudget(m *kkt.Matrices) (correctors int) {
	if m.Width > 1 {
		return 0
	}
	for ratio := m.SolvesPerFactor(); ratio > cheapFactor && correctors < maxCorrectors; ratio /= 2 {
		correctors++
	}
	return correctors
}

// lengthen applies Gondzio's centrality correctors. Each looks a little beyond
// the longest step, and pulls the products that would be outliers there back
// towards the target.
func (t *stepper) lengthen(k *newton, pt *point, r *residuals) {
	p := k.program
	for range correctorBudget(p.matrices) {
		primal, dual := t.step.lengths(p, pt, one)
		if min(primal[0], dual[0]) >= longEnough {
			return
		}
		beyondPrimal, beyondDual := dense.Splat(min(1, primal[0]+aspiration)), dense.Splat(min(1, dual[0]+aspiration))
		t.orthant.shiftOutliers(pt.pairs(t.shift), p, pt, &t.step, beyondPrimal, beyondDual, t.target)
		t.findDirection(&t.trial, k, pt, r)

		newPrimal, newDual := t.trial.lengths(p, pt, one)
		gain := (newPrimal[0] + newDual[0] - primal[0] - dual[0]) / 2
		if !(gain > 0) {
			return
		}
		t.step, t.trial = t.trial, t.step
		if gain < worthwhile {
			return
		}
	}
}
