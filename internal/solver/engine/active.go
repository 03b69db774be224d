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
	// vanishing is the size, in units, below which a slack or multiplier is zero.
	vanishing = 1e-11
)

// factorActive factors the system of the sides that are marked 1.
func (k *newton) factorActive(ctx context.Context, active []float64) error {
	k.restOn(active)
	k.regularise(activeRegularisation, activeRegularisation)
	return k.factor(ctx)
}

// stepOntoActive takes the Newton step of the active set, whose system k has
// factored, and sets guess to a better one. It overwrites r.
func (pt *point) stepOntoActive(guess []float64, k *newton, r *residuals, refine bool) {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	x, z, step := pt.x, pt.z, tmp.stack()
	dense.Mul(z, z, pt.active)
	clear(pt.slack)
	r.update(p, pt)
	k.solveTwice(step, r.stacked)
	if refine {
		k.weighResiduals()
		k.refine(step, r.stacked, polishGoal, polishSteps)
	}
	dense.Add(pt.all, pt.all, step.all)
	dense.Where(z, pt.active, z)

	// A side is active next if its multiplier is positive, or if it is violated.
	room := tmp.onSides()
	p.room(room, pt.stacked)
	dense.SubMul(pt.slack, room, room, pt.active)
	dense.Less(guess, pt.slack, z)
	dense.Fill(p.equalities(guess), &one)

	// Clip s and z, and let a variable that is at or past its bound sit exactly on it.
	dense.AtLeast(pt.slack, &scalar{}, pt.slack)
	dense.AtLeast(p.inequalities(z), &scalar{}, p.inequalities(z))
	dense.Sub(room, room, pt.slack)
	for _, g := range variableGroups {
		p.addGroups(x, room, g, g+1, signed)
	}
}

// changesFrom counts the sides on which a guess differs from the active set.
func (pt *point) changesFrom(p *program, guess []float64) scalar {
	tmp := p.borrow()
	defer tmp.release()
	change := tmp.onSides()
	dense.Sub(change, guess, pt.active)
	return p.dot(change, change)
}

// releaseWeak counts a side whose multiplier vanishes as inactive, in the
// polished lanes, so that the one-sided derivative that it gets does not depend
// on rounding. It reports whether there was one.
func (pt *point) releaseWeak(p *program, polished scalar) (released bool) {
	tmp := p.borrow()
	defer tmp.release()
	active, firm := p.inequalities(pt.active), tmp.onInequalities()
	least := p.perLane(func(k int) float64 { return vanishing * p.dualUnit[k] * polished[k] })
	dense.Scale(firm, &least, p.inequalities(p.scale.z))
	dense.Less(firm, firm, p.inequalities(pt.z))
	before := dense.Sum(active)
	dense.Mul(active, active, firm)
	return dense.Sum(active) != before
}
