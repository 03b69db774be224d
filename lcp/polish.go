package lcp

import (
	"context"
	"math"
	"slices"
)

// guesses bounds the bases that are tried. Near a solution few pairs are in doubt.
const guesses = 5

// grade says how far a polished point can be trusted.
type grade int

const (
	// unverified has the right signs, and no more.
	unverified grade = iota
	// tolerable has every row right to the tolerance, whatever the offset. It is the last
	// resort for data that rounding has left without a solution, as when M is not quite monotone.
	tolerable
	// reconciled is exact but for equations that contradict each other by less than the tolerance.
	reconciled
	// exact has every row right to the rounding of its own terms.
	exact
)

// candidate is a point in which one of each pair is zero, and the Jacobian of its basis.
type candidate struct {
	point
	jacobian  *jacobian
	grade     grade
	violation float64
}

// noCandidate is worse than any.
func noCandidate() candidate { return candidate{violation: math.Inf(1)} }

// isFinal reports whether there is nothing better to look for.
func (c candidate) isFinal() bool { return c.grade >= reconciled }

func (c candidate) isBetterThan(other candidate) bool {
	return c.grade > other.grade || c.grade == other.grade && c.violation < other.violation
}

// polish looks for an exact solution by pivoting from a guess at its basis, which it
// overwrites, and returns the best that it meets.
func (p *scaled) polish(ctx context.Context, near point, basic []bool, tolerance float64) candidate {
	best := noCandidate()
	for guess, most := 0, guesses; guess < most && ctx.Err() == nil; guess++ {
		j, err := p.newJacobian(ctx, near, basic)
		if err != nil {
			break
		}
		b, err := p.solveBasis(ctx, j, near.x)
		if err != nil {
			break
		}
		clipped := p.clip(b, basic)
		c := p.judge(clipped, j, basic, tolerance)
		if c.isBetterThan(best) {
			best = c
		}
		if c.violation == 0 { // clipping has hit on a solution, and one more guess gives its basis
			b, near, most = clipped, c.point, guesses+1
		}
		if best.isFinal() || !p.pivot(b, basic) {
			break
		}
	}
	return best
}

// clip gives x its signs, so that a wrong basis shows in a row.
func (p *scaled) clip(b balance, basic []bool) balance {
	x := slices.Clone(b.x)
	for _, i := range p.pairs {
		x[i] = max(x[i], 0)
	}
	if !slices.Equal(x, b.x) {
		b = p.balance(x)
	}
	if b.isExact(basic) {
		return b
	}
	// A solve leaves noise where x should be zero, and a row with no other terms cannot absorb it.
	x = slices.Clone(x)
	for i, size := range p.groups.largest(x) {
		if math.Abs(x[i]) <= roundings*size {
			x[i] = 0
		}
	}
	if cleaned := p.balance(x); cleaned.isExact(basic) {
		return cleaned
	}
	return b
}

func (p *scaled) judge(b balance, j *jacobian, basic []bool, tolerance float64) candidate {
	c := candidate{point: point{b.x, make([]float64, len(b.x))}, jacobian: j, violation: p.violation(b)}
	for i, isBasic := range basic {
		if !isBasic {
			c.s[i] = max(b.rows[i], 0)
		}
	}
	switch d := p.measure(c.point); {
	case !(d.worst() <= tolerance):
	case b.isExact(basic):
		c.grade = exact
	case j.isSingular() && p.isSlight(b, basic, tolerance) && p.isContradiction(b, basic):
		c.grade = reconciled
	case p.isTolerable(b, basic, tolerance):
		c.grade = tolerable
	}
	return c
}

// pivot exchanges every pair that has a wrong sign, and reports whether there was one.
// A basic row stays positive only if the equations are singular and cannot all hold.
func (p *scaled) pivot(b balance, basic []bool) (changed bool) {
	for _, i := range p.pairs {
		if basic[i] && (b.x[i] < 0 || b.rows[i] > b.allowance[i]) || !basic[i] && b.isNegative(i) {
			basic[i], changed = !basic[i], true
		}
	}
	return changed
}
