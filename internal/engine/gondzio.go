package engine

import "github.com/optlayer/optlayer/internal/dense"

var (
	// aspiration is how much longer a step each corrector tries for.
	aspiration = knob("aspire", 0.3)
	// outlier is the factor by which a product may miss the target and be left alone.
	outlier = knob("outlier", 10)
	// worthwhile is the gain in step length that earns another corrector.
	worthwhile = knob("worth", 0.03)
	// longEnough is the step length beyond which there is too little to gain.
	longEnough = knob("enough", 0.9)
	baseCorr   = knob("basecorr", 0)
	corrRatio  = knob("corrratio", 2)
)

// correctorBudget allows one more corrector for each doubling of what a factorisation costs in solves.
func (s *Solver) correctorBudget() (correctors int) {
	if s.width > 1 {
		return 0
	}
	for ratio := s.matrices.SolvesPerFactor(); ratio > corrRatio && correctors < 5; ratio /= 2 {
		correctors++
	}
	return correctors + int(baseCorr)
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
		products := s.productsAfter(&s.step, dense.Splat(min(1, primal[0]+aspiration)), dense.Splat(min(1, dual[0]+aspiration)))
		s.shiftOutliers(products)
		s.findDirection(&s.trial, true)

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

func (s *Solver) shiftOutliers(products []float64) {
	low, high := dense.Splat(s.target[0]/outlier), dense.Splat(s.target[0]*outlier)
	deepest := dense.Splat(-high[0])
	change, ceiling := s.pairs(s.rhs.z), s.pairs(s.trial.slack)
	dense.Fill(ceiling, &high)
	dense.AtLeast(change, &low, products)
	dense.Min(change, change, ceiling)
	dense.Sub(change, change, products)
	// A very large product blocks no step, and must not dominate the correction.
	dense.AtLeast(change, &deepest, change)
	dense.MulAdd(s.pairs(s.shift), change, s.pairs(s.inverseZ), s.pairs(s.shift))
}
