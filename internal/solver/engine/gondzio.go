package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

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
func (s *Solver) correctorBudget() (correctors int) {
	if s.width > 1 {
		return 0
	}
	for ratio := s.matrices.SolvesPerFactor(); ratio > cheapFactor && correctors < maxCorrectors; ratio /= 2 {
		correctors++
	}
	return correctors
}

// lengthen applies Gondzio's centrality correctors. Each looks a little beyond
// the longest step, and pulls the products that would be outliers there back
// towards the target.
func (s *Solver) lengthen() {
	for range s.correctorBudget() {
		primal, dual := s.stepLengths(&s.step, one)
		if min(primal[0], dual[0]) >= longEnough {
			return
		}
		s.shiftOutliers(dense.Splat(min(1, primal[0]+aspiration)), dense.Splat(min(1, dual[0]+aspiration)))
		s.findDirection(&s.trial)

		newPrimal, newDual := s.stepLengths(&s.trial, one)
		gain := (newPrimal[0] + newDual[0] - primal[0] - dual[0]) / 2
		if !(gain > 0) {
			return
		}
		s.step, s.trial = s.trial, s.step
		if gain < worthwhile {
			return
		}
	}
}

// shiftOutliers adds to the shift what would make every s∘z acceptable after steps of the given lengths.
func (s *Solver) shiftOutliers(primal, dual scalar) {
	products, change, ceiling := s.pairs(s.products), s.pairs(s.trial.z), s.pairs(s.trial.slack)
	dense.AddScaled(products, s.pairs(s.slack), &primal, s.pairs(s.step.slack))
	dense.AddScaled(change, s.pairs(s.point.z), &dual, s.pairs(s.step.z))
	dense.Mul(products, products, change)

	low, high, deepest := s.times(1.0/outlier, s.target), s.times(outlier, s.target), s.times(-outlier, s.target)
	dense.Fill(ceiling, &high)
	dense.AtLeast(change, &low, products)
	dense.Min(change, change, ceiling)
	dense.Sub(change, change, products)
	// A very large product blocks no step, and must not dominate the correction.
	dense.AtLeast(change, &deepest, change)
	dense.MulAdd(s.pairs(s.shift), change, s.pairs(s.inverseZ), s.pairs(s.shift))
}
