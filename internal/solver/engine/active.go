package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// activeRegularisation is ρ and δ of the system on the active sides. Their
	// product is well above the rounding unit, since that system is singular at
	// a degenerate solution and its factor must be accurate even so.
	activeRegularisation = 1e-7
	// polishGoal and polishSteps bound the refinement of a round that needs any.
	polishGoal  = 1e-10
	polishSteps = 3
)

// factorActive factors the system of the sides that are marked 1.
func (k *newton) factorActive(ctx context.Context, active []float64) error {
	k.restOn(active)
	k.regulariseAt(k.program.activeRatio(), activeRegularisation, activeRegularisation)
	return k.factor(ctx)
}

// care is how much work a Newton step gets.
type care int

const (
	solvedOnce care = iota // which will do from a point that is all but exact
	solvedTwice
	refined
)

// stepOntoActive takes, in the given lanes, the Newton step of the active set,
// whose system k has factored. It sets guess to a better set, and overwrites r.
// In the sharp lanes it goes on until x is right to its last digits.
func (pt *point) stepOntoActive(guess []float64, k *newton, r *residuals, lanes, sharp scalar, how care) {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	if lanes != one {
		others := pt.save(tmp)
		defer pt.restore(&others, p.complement(lanes))
	}
	dense.Mul(pt.z, pt.z, pt.active)
	clear(pt.slack)
	r.update(p, pt)
	pt.takeNewtonStep(k, r, how, lanes)
	if sharp = p.perLane(func(k int) float64 { return lanes[k] * sharp[k] }); !none(sharp) {
		pt.refineSharply(k, r, sharp)
	}
	dense.Where(pt.z, pt.active, pt.z)
	pt.clip(guess, p)
}

// clip finds the slacks of a point on its active set, and gives them and the multipliers their signs.
// It sets guess to a better set.
func (pt *point) clip(guess []float64, p *program) {
	tmp := p.borrow()
	defer tmp.release()
	x, z := pt.x, pt.z

	// A side is active next if its multiplier is positive, or if it is violated.
	room := tmp.onSides()
	p.room(room, pt.stacked)
	dense.SubMul(pt.slack, room, room, pt.active)
	dense.Less(guess, pt.slack, z)
	dense.Fill(p.equalities(guess), &one)

	// A variable that is at or past its bound is put exactly on it.
	dense.AtLeast(pt.slack, &scalar{}, pt.slack)
	dense.AtLeast(p.inequalities(z), &scalar{}, p.inequalities(z))
	dense.Sub(room, room, pt.slack)
	for _, g := range variableGroups {
		p.addGroups(x, room, g, g+1, signed)
	}
}

// takeNewtonStep removes the residuals in the given lanes. If it refines, it returns the largest change in x.
func (pt *point) takeNewtonStep(k *newton, r *residuals, how care, lanes scalar) (change scalar) {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	step := tmp.stack()
	if how == refined {
		r.dropNoise(p)
		dense.Mul(r.z, r.z, pt.active)
	}
	if how == solvedOnce {
		k.solve(step, r.stacked)
	} else {
		k.solveTwice(step, r.stacked)
	}
	if how == refined {
		k.weighResiduals()
		k.refine(step, r.stacked, refinement{polishGoal, polishSteps, nullResponse})
		change = p.largest(dense.MaxAbs(step.x))
	}
	dense.AddScaled(pt.all, pt.all, &lanes, step.all)
	return change
}

// changesFrom counts the sides on which a guess differs from the active set.
func (pt *point) changesFrom(p *program, guess []float64) scalar {
	tmp := p.borrow()
	defer tmp.release()
	change := tmp.onSides()
	dense.Sub(change, guess, pt.active)
	return p.dot(change, change)
}
