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
	further    bool // whether the run is past the tolerance, where rounding always leaves a lag

	lastPrimal, lastDual float64 // the sizes of the residuals before the last step
}

// adapt compares the residuals with what an exact step would have left.
//
// A lag has one of two causes. Regularisation leaves δ·dz in the primal
// residual and ρ·dx in the dual one; that is known, and calls for less of it.
// Rounding leaves about ε/ρ·dz and ε/δ·dx; that calls for refinement, and then
// for more of the other regularisation.
//
// It sets the regularisation of k for the next step.
func (g *regulator) adapt(k *newton, pt *point, a *accuracy, t *stepper, tolerance float64) {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	bias := tmp.stack()
	dense.Mul(bias.all, k.regularisation.all, t.step.all)
	primalBias, dualBias := a.sizes(p, bias)
	lag := func(now, last, step float64) float64 { return now*t.embedding.lastTau - last*(1-step*t.primalAim[0]) }

	primal, dual := a.primalError(0), a.dualError(0)
	primalStep, dualStep := t.primalStep[0], t.dualStep[0]
	matters := max(settled*tolerance, minorShare*max(primal, dual))
	if missed := lag(a.primalSize[0], g.lastPrimal, primalStep); primal >= matters && !(missed < lagShare*primalStep*g.lastPrimal) {
		g.treatLag(k, &g.delta, &g.rho, missed, dualStep*primalBias[0])
	}
	// With φ, the dual residual lags by the error of the model.
	if missed := lag(a.dualSize[0], g.lastDual, dualStep); dual >= matters && p.phi == nil && !(missed < lagShare*dualStep*g.lastDual) {
		g.treatLag(k, &g.rho, &g.delta, missed, primalStep*dualBias[0])
	}

	// An iterate that outgrows its units takes their place.
	scaled := tmp.stack()
	dense.Div(scaled.all, pt.all, p.scale.all)
	tilt := max(1, p.typicalSize(scaled.z)[0]/p.dualUnit[0]) / max(1, p.typicalSize(scaled.x)[0]/p.primalUnit[0])
	k.regularise(g.rho*tilt, g.delta/tilt)
}

// remember keeps the sizes of the residuals, to judge the next step by.
func (g *regulator) remember(a *accuracy) { g.lastPrimal, g.lastDual = a.primalSize[0], a.dualSize[0] }

// treatLag changes the regularisation that biases a lagging residual, or the other one.
func (g *regulator) treatLag(k *newton, own, other *float64, lag, bias float64) {
	switch {
	case k.isStrained() && bias <= blameShare*lag:
		// The solves were cut short, and need a better-conditioned system.
		*own, *other = min(*own*easing, mostEased), min(*other*easing, mostEased)
	case k.isStrained():
	case bias > blameShare*lag:
		*own = max(*own*regularisationCut, leastRegularisation)
	case k.isInexact():
	case g.careful && g.further:
	case g.careful:
		*other = min(*other*regularisationRaise, mostRegularisation)
	default:
		g.careful = true
	}
}
