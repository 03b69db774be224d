package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// startRegularisation is ample, since the start needs no accuracy.
	startRegularisation = 1e-8
	// leastColdMu keeps a start that happens to touch every side away from the boundary.
	leastColdMu = 1e-2
	// leastWarmMu does the same for a guess that is nearly a solution.
	leastWarmMu = 1e-6
)

// startCold makes pt the minimiser of the objective plus a quadratic penalty
// that draws every side, save the far ones, towards its bound. It uses k for that.
func (pt *point) startCold(ctx context.Context, k *newton, smoothing float64) error {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	near, bounds := tmp.onSides(), tmp.onSides()
	dense.Mul(bounds, p.data.z, p.scale.z)
	dense.Below(near, &p.far, bounds)
	k.restOn(near)
	k.regularise(startRegularisation, startRegularisation)
	// Θ is one unit on the near inequalities.
	theta, unit := p.inequalities(k.theta), dense.Splat(1/startRegularisation)
	dense.AddScaled(theta, theta, &unit, p.inequalities(k.regularisation.z))
	k.aim(ctx, inexactShare)
	if err := k.factor(ctx); err != nil {
		return err
	}
	k.solve(pt.stacked, p.data)

	// The solve leaves Fx − b = Θz.
	excess, perUnit := tmp.onInequalities(), p.divide(one, p.primalUnit)
	dense.Mul(excess, theta, p.inequalities(pt.z))
	dense.ScaleProduct(excess, &perUnit, excess, p.inequalities(p.scale.z))
	near = p.inequalities(near)
	squares, count := p.total(dense.WeightedDot(near, excess, excess)), p.total(dense.Sum(near))
	pt.centre(p, excess, p.perLane(func(k int) float64 { return max(squares[k]/max(count[k], 1), leastColdMu) }), smoothing)
	pt.markActive(excess)
	return nil
}

// startFrom makes the caller's guesses the point, with the slacks that their x have.
func (pt *point) startFrom(p *program, start []*problem.Solution) {
	tmp := p.borrow()
	defer tmp.release()
	var guesses [dense.Lanes]problem.Outputs
	for k, g := range start[:p.width] {
		guesses[k] = problem.Outputs{X: g.X, Y: g.Y, Z: g.Z, ZL: g.ZL, ZU: g.ZU}
	}
	p.stackOutputs(pt.stacked, guesses[:p.width])
	p.room(pt.slack, pt.stacked)
	pt.markActive(pt.excess(p, tmp))
}

// recentre makes the given lanes of a guess fit to iterate from. The larger its
// residuals, which it finds in r, the more room its sides need to change their minds.
func (pt *point) recentre(p *program, r *residuals, f *floors, lanes scalar, smoothing float64) {
	tmp := p.borrow()
	defer tmp.release()
	before, excess := pt.save(tmp), pt.excess(p, tmp)
	dense.AtLeast(pt.slack, &scalar{}, pt.slack)
	clear(p.equalities(pt.slack))
	r.update(p, pt)
	primal, dual := f.sizes(p, r.stacked)
	mu := p.perLane(func(k int) float64 { return max(leastWarmMu, primal[k]*primal[k], dual[k]*dual[k]) })
	pt.centre(p, excess, mu, smoothing)
	pt.restore(&before, p.complement(lanes))
}

// excess borrows z − s in units, on the inequalities.
func (pt *point) excess(p *program, tmp loan) []float64 {
	excess, z, scale := tmp.onInequalities(), tmp.onInequalities(), p.inequalities(p.scale.z)
	perPrimal, perDual := p.divide(one, p.primalUnit), p.divide(one, p.dualUnit)
	dense.ScaleProduct(excess, &perPrimal, p.inequalities(pt.slack), scale)
	dense.Div(z, p.inequalities(pt.z), scale)
	dense.ScaleSub(excess, &perDual, z, excess)
	return excess
}

// centre chooses s and z such that, in units, z − s is the given excess and s∘z
// is mu, or the smoothing if that is more. The point is then perfectly centred,
// however far a bound is.
func (pt *point) centre(p *program, excess []float64, mu scalar, smoothing float64) {
	product := p.perLane(func(k int) float64 { return max(mu[k]*p.primalUnit[k]*p.dualUnit[k], smoothing) })
	mu = p.perLane(func(k int) float64 { return product[k] / (p.primalUnit[k] * p.dualUnit[k]) })
	z := p.inequalities(pt.z)
	dense.PositiveRoot(z, &mu, excess)
	dense.ScaleProduct(z, &p.dualUnit, z, p.inequalities(p.scale.z))
	clear(p.equalities(pt.slack))
	dense.ScaleInverse(p.inequalities(pt.slack), &product, z)
}

// markActive takes a side to be active if its multiplier exceeds its slack,
// which has to do until there is a step to judge by.
func (pt *point) markActive(excess []float64) {
	dense.Fill(pt.active, &one)
	dense.Where(pt.active[pt.firstPair:], excess, pt.active[pt.firstPair:])
}
