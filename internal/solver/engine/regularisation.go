package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

const (
	// ρ and δ stay between these, and move by these factors.
	leastRegularisation, mostRegularisation = 1e-16, 1e-6
	regularisationCut, regularisationRaise  = 0.03, 10

	// A residual lags if it misses its expected fall by this share of that fall.
	lagShare = 0.1
	// Regularisation is to blame if it accounts for this share of the lag.
	blameShare = 0.3
	// An error needs no more work once it is this share of the tolerance,
	settled = 0.1
	// nor while it is this share of the other one.
	minorShare = 0.01
)

// regulator is how the Newton systems of a run are regularised and solved.
type regulator struct {
	rho, delta float64
	careful    bool // whether directions are refined

	lastPrimal, lastDual float64 // the sizes of the residuals before the last step
}

// regularise sets ρ and δ, given relative to the units.
func (s *Solver) regularise(rho, delta float64) {
	primal, dual := s.times(rho, s.divide(s.dualUnit, s.primalUnit)), s.times(delta, s.divide(s.primalUnit, s.dualUnit))
	dense.ScaleInverseSquare(s.regularisation.x, &primal, s.scale.x)
	dense.ScaleInverseSquare(s.regularisation.z, &dual, s.scale.z)
	if s.phi != nil {
		// δ would let x part from the slacks that keep it inside the domain.
		for _, g := range [...]int{lowerVariables, upperVariables} {
			_, delta := s.group(g, s.regularisation.z)
			clear(delta)
		}
	}
}

func (s *Solver) regulariseForIteration() { s.regularise(s.rho, s.delta) }

// adaptRegularisation compares the residuals with what an exact step would have left.
//
// A lag has one of two causes. Regularisation leaves δ·dz in the primal
// residual and ρ·dx in the dual one; that is known, and calls for less of it.
// Rounding leaves about ε/ρ·dz and ε/δ·dx; that calls for refinement, and then
// for more of the other regularisation.
func (s *Solver) adaptRegularisation() {
	lastPrimal, lastDual := s.lastPrimal, s.lastDual
	s.lastPrimal, s.lastDual = s.primalSize[0], s.dualSize[0]
	if s.steps == 0 {
		return
	}
	dense.Mul(s.spill.all, s.regularisation.all, s.step.all)
	primalBias, dualBias := s.sizes(s.spill)
	primal, dual := max(s.primal[0], s.primalGap[0]), max(s.dual[0], s.dualGap[0])
	matters := max(settled*s.settings.Tolerance, minorShare*max(primal, dual))
	if primal >= matters {
		s.treatLag(&s.delta, &s.rho, s.primalSize[0], lastPrimal, s.primalStep[0], s.dualStep[0]*primalBias[0])
	}
	if dual >= matters && s.phi == nil { // with φ, it lags by the error of the model
		s.treatLag(&s.rho, &s.delta, s.dualSize[0], lastDual, s.dualStep[0], s.primalStep[0]*dualBias[0])
	}

	// An iterate that outgrows its units takes their place.
	scaled := s.spill
	dense.Div(scaled.all, s.point.all, s.scale.all)
	tilt := max(1, s.typicalSize(scaled.z)[0]/s.dualUnit[0]) / max(1, s.typicalSize(scaled.x)[0]/s.primalUnit[0])
	s.regularise(s.rho*tilt, s.delta/tilt)
}

func (s *Solver) treatLag(own, other *float64, now, last, step, bias float64) {
	switch lag := now*s.lastTau - last*(1-step*s.primalAim[0]); {
	case lag < lagShare*step*last:
	case s.isStrained() && bias <= blameShare*lag:
		// The solves were cut short, and need a better-conditioned system.
		*own, *other = min(*own*easing, mostEased), min(*other*easing, mostEased)
	case s.isStrained():
	case bias > blameShare*lag:
		*own = max(*own*regularisationCut, leastRegularisation)
	case s.isInexact():
	case s.careful:
		*other = min(*other*regularisationRaise, mostRegularisation)
	default:
		s.careful = true
	}
}
