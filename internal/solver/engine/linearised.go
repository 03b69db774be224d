package engine

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// A derivative has converged at this relative residual. One that needed
	// refinement to get there is ill-conditioned, and goes on towards derivativeGoal.
	derivativeEnough, derivativeGoal = 1e-10, 1e-15
	// A larger residual will do up to derivativeLimit, if rounding the solution alone would cause it.
	derivativeLimit, solutionRounding = 1e-7, 1e-15
	// pathRegularisation is ρ and δ at a smoothed solution, where Θ keeps the
	// system away from singularity unless rows are redundant.
	pathRegularisation = 1e-10
	// faintResponse is the least singular value, in units, that a lighter regularisation may chase.
	faintResponse = 1e-19
	// purges bounds the passes that take a right-hand side into the system's range.
	purges = 4
)

// lighterRegularisations are for a system that is too ill-conditioned for the usual one.
var lighterRegularisations = [...]float64{1e-10, 1e-13, 1e-16}

// linearised is the optimality conditions of an instance, linearised at its solution.
type linearised struct {
	newton    *newton
	point     *point
	residuals *residuals
	orthant   *orthant
	interior  bool   // whether Θ is s/z, not that of the active set
	optimal   scalar // the lanes that have a derivative
	coarse    scalar // those in which a small residual can move x far
	uneven    scalar // those in which it can hide that the sides are nearly dependent
	tolerance float64

	adrift scalar // the lanes in which a solve has shown x to be in doubt
}

// linearise attaches an instance, to differentiate it.
func (s *Solver) linearise(ctx context.Context, in *Instance) (linearised, error) {
	s.attach(in)
	err := s.holdTies(ctx)
	return linearised{
		newton: &in.newton, point: &in.point, residuals: &s.residuals, orthant: &s.stepper.orthant, interior: in.staysInterior(), coarse: in.point.isCoarse(&in.program),
		uneven: in.program.isUneven(), optimal: in.lanesWhere((*outcome).isOptimal), tolerance: in.settings.Tolerance,
	}, err
}

// factor makes sure that the factor is that of the solution. Polishing has usually left it behind.
func (l *linearised) factor(ctx context.Context) (err error) {
	k := l.newton
	if k.fitsSolution {
		return nil
	}
	if l.interior {
		l.orthant.linearise(k.theta, l.point)
		regularisation := pathRegularisation
		if k.isInexact() {
			regularisation = inexactRegularisation(l.tolerance)
		}
		k.regulariseAt(k.program.pathRatio(), regularisation, regularisation)
		if !k.isInexact() {
			k.limitToPivots()
		}
		err = k.factor(ctx)
	} else {
		err = k.factorActive(ctx, l.point.active)
	}
	k.fitsSolution = err == nil
	return err
}

// solve solves the conditions for d, and returns the lanes in which that did not
// converge. Those get the least-squares solution of least norm, and rhs is
// changed to what that solves.
//
// Its two parts are solved for apart, or the larger would hide the error of the smaller.
func (l *linearised) solve(ctx context.Context, d, rhs stacked) (failed scalar, err error) {
	p := l.newton.program
	if !l.interior {
		// An inactive side does not answer. Alone, its faint trace would be a right-hand side of pure noise.
		dense.Where(rhs.z, l.point.active, rhs.z)
	}
	if none(dense.MaxAbs(rhs.z)) {
		defer l.clearIfLinear(d.x)
		return l.solvePart(ctx, d, rhs)
	}
	tmp := p.borrow()
	defer tmp.release()
	onSides, answer := tmp.stack(), tmp.stack()
	clear(onSides.x)
	copy(onSides.z, rhs.z)
	clear(rhs.z)
	if none(dense.MaxAbs(rhs.x)) {
		clear(d.all)
	} else if failed, err = l.solvePart(ctx, d, rhs); err != nil {
		return failed, err
	}
	others, err := l.solvePart(ctx, answer, onSides)
	l.clearIfLinear(d.x)
	l.clearIfLinear(answer.z)
	dense.Add(d.all, d.all, answer.all)
	dense.Add(rhs.all, rhs.all, onSides.all)
	return p.perLane(func(k int) float64 { return max(failed[k], others[k]) }), err
}

// clearIfLinear zeroes v in the lanes of a linear program on its active set.
// There x does not move with c, nor z with b, and all that a solve finds is rounding.
func (l *linearised) clearIfLinear(v []float64) {
	p := l.newton.program
	kept := p.perLane(func(k int) float64 { return indicator(l.interior || p.isSoft || p.curvature[k] > 0) })
	if kept != one {
		dense.Scale(v, &kept, v)
	}
}

func (l *linearised) solvePart(ctx context.Context, d, rhs stacked) (failed scalar, err error) {
	k, p := l.newton, l.newton.program
	if err := l.factor(ctx); err != nil {
		return failed, err
	}
	k.aim(ctx, 0)
	k.weighResiduals()
	failed = l.solveInLanes(d, rhs, l.optimal, nullResponse)
	if k.isInexact() {
		return failed, ctx.Err() // it has no factor to improve
	}
	bearable := l.bearableRegularisation()
	failed = p.perLane(func(k int) float64 {
		return max(failed[k], l.optimal[k]*indicator(bearable[k] < activeRegularisation/amplified))
	})
	l.checkPoint(d, rhs, p.without(l.optimal, failed))
	for _, regularisation := range lighterRegularisations {
		if none(failed) {
			return failed, nil
		}
		k.regulariseAt(k.ratioFor(d, rhs), regularisation, regularisation)
		if l.interior {
			k.limitToPivots()
		}
		k.weighResiduals()
		if err := k.factor(ctx); err != nil {
			return failed, err
		}
		tried := failed
		failed = l.solveInLanes(d, rhs, tried, faintResponse)
		failed = p.perLane(func(k int) float64 { return max(failed[k], tried[k]*indicator(bearable[k] < regularisation)) })
		l.checkPoint(d, rhs, p.without(tried, failed))
	}
	if none(failed) {
		return failed, nil
	}
	return failed, l.solveInRange(ctx, d, rhs, failed)
}

// ratioFor lowers the ratio of the units to that of a solution d. Where little
// force moves x far, the rounding of Fx would otherwise hide every other residual.
func (k *newton) ratioFor(d, rhs stacked) scalar {
	p := k.program
	move, answer := p.largest(dense.MaxAbsQuotient(d.x, p.scale.x)), p.largest(dense.MaxAbsQuotient(d.z, p.scale.z))
	force := p.largest(dense.MaxAbsProduct(rhs.x, p.scale.x))
	return p.perLane(func(lane int) float64 {
		if ratio := max(force[lane], answer[lane]) / move[lane]; ratio > 0 {
			return min(ratio, k.ratio[lane])
		}
		return k.ratio[lane]
	})
}

// solveInRange drops from rhs what refinement cannot remove, which lies outside
// the range. Without it the regularised solve for d has nothing to blow up.
func (l *linearised) solveInRange(ctx context.Context, d, rhs stacked, lanes scalar) error {
	if err := l.factor(ctx); err != nil {
		return err
	}
	l.newton.weighResiduals()
	tmp := l.newton.program.borrow()
	defer tmp.release()
	reached := tmp.stack()
	for range purges {
		if lanes = l.solveInLanes(d, rhs, lanes, nullResponse); none(lanes) {
			break
		}
		l.newton.multiply(reached, d)
		dense.Blend(rhs.all, &lanes, reached.all)
	}
	return nil
}

// solveInLanes solves for the given lanes of d, and returns those that did not converge.
func (l *linearised) solveInLanes(d, rhs stacked, lanes scalar, null float64) (failed scalar) {
	k, p := l.newton, l.newton.program
	enough, how := derivativeEnough, refinement{derivativeGoal, maxRefinements, null}
	if k.isInexact() {
		enough = max(enough, l.tolerance*l.tolerance)
		how.goal = enough
	}
	onSides := p.largest(dense.MaxAbs(rhs.z)) // whose errors the ratio magnifies in the multipliers
	share := k.converge(d, rhs, lanes, p.perLane(func(lane int) float64 {
		if l.coarse[lane]+l.uneven[lane] != 0 || k.ratio[lane] > coarse && onSides[lane] > 0 {
			return how.goal
		}
		return enough
	}), how)
	if failed = p.perLane(func(k int) float64 { return lanes[k] * indicator(!(share[k] <= enough)) }); !none(failed) {
		length, size := k.squaredLength(d), k.squaredNorm(rhs)
		failed = p.perLane(func(k int) float64 {
			return failed[k] * indicator(!(share[k] <= min(derivativeLimit, solutionRounding*math.Sqrt(length[k]/size[k]))))
		})
	}
	strays := l.straysFromSides(d, rhs, p.perLane(func(k int) float64 { return lanes[k] * l.uneven[k] }))
	return p.perLane(func(k int) float64 { return max(failed[k], strays[k]) })
}

// settleActive makes exact in d what the active set dictates: an inactive side
// keeps its zero multiplier, and a variable on a bound moves with that bound alone.
func (l *linearised) settleActive(d, rhs stacked) {
	groups := variableGroups[:]
	p := l.newton.program
	tmp := p.borrow()
	defer tmp.release()
	miss := tmp.onSides()
	if l.interior {
		groups = groups[:1] // only a fixed variable is on its bound
	} else {
		dense.Where(d.z, l.point.active, d.z)
	}
	for _, g := range groups {
		p.gatherGroups(miss, d.x, g, g+1, signed)
		part := p.group(g, miss)
		dense.MulDifference(part, p.group(g, rhs.z), part, p.group(g, l.point.active))
		p.addGroups(d.x, miss, g, g+1, signed)
	}
}

// objectiveGradient borrows Qx + c + φ′ on g∘z. It leaves out masks, which would swamp a solve.
func (pt *point) objectiveGradient(p *program, tmp loan) stacked {
	gradient := tmp.stack()
	gain := p.data.x
	if len(p.masking.gain) > 0 {
		gain = tmp.onVariables()
		dense.Sub(gain, p.data.x, p.masking.gain)
	}
	p.matrices.MulQ(gradient.x, pt.x)
	dense.Sub(gradient.x, gradient.x, gain)
	if p.phi != nil {
		dense.Add(gradient.x, gradient.x, pt.phi.slope)
	}
	clear(gradient.z)
	p.addViolation(gradient.z, pt.z)
	return gradient
}
