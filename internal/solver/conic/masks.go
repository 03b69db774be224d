package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A mask is a cost so large that it only holds its variable on a bound. It would swamp the other costs, so the variable
// is fixed there and the cost taken out. If the other forces on it are smaller, that changes only the bound's multiplier.

// leastMask is how many times a mask exceeds 1, every other cost, and the diagonal of Q.
const leastMask = 1e7

// masking is what has been taken out of an instance.
type masking struct {
	masks []float64 // the cost of each variable that is masked, and 0 for another; empty if none is
	far   []float64 // the other limit of each

	masksFailed bool // whether they have been put back
}

// limitsOf returns the limit that a cost presses variable j on, and the other.
func (in *Instance) limitsOf(j int, cost float64) (near, far *float64) {
	if cost > 0 {
		return &in.lower[j], &in.upper[j]
	}
	return &in.upper[j], &in.lower[j]
}

// findMasks returns the size from which costs that press on a bound are masks, and whether any is.
func (in *Instance) findMasks() (least float64, found bool) {
	least = leastMask
	if largest(in.cost) < least {
		return least, false
	}
	in.matrices.Hessian.Each(func(i, j int, v float64) {
		if i == j {
			least = max(least, leastMask*v)
		}
	})
	for before := 0.0; before < least; { // a cost that is no mask may unmask others
		before, found = least, false
		for j, cost := range in.cost {
			if math.Abs(cost) >= before && in.isStopped(j) {
				found = true
			} else {
				least = max(least, leastMask*math.Abs(cost))
			}
		}
	}
	return least, found
}

// isStopped reports whether the cost of variable j presses it on a bound, from which the separable term does not hold it off.
func (in *Instance) isStopped(j int) bool {
	cost := in.cost[j]
	near, far := in.limitsOf(j, cost)
	if math.IsInf(*near, 0) || in.phi == nil {
		return !math.IsInf(*near, 0)
	}
	value, _, _ := in.phi.Term(j, *near)
	_, slope, _ := in.phi.Term(j, math.Nextafter(*near+math.Copysign(min(hair, math.Abs(*far-*near)), cost), *far))
	return math.Abs(value) < math.Inf(1) && math.Abs(slope) < math.Abs(cost)/4
}

// mask fixes those variables. With smoothing none rests on its bound.
func (in *Instance) mask() {
	in.unmask()
	in.masksFailed = false
	if in.settings.Smoothing > 0 {
		return
	}
	least, found := in.findMasks()
	if !found {
		return
	}
	in.masks, in.far = zeros(in.masks, len(in.cost)), resize(in.far, len(in.cost))
	for j, cost := range in.cost {
		if near, far := in.limitsOf(j, cost); math.Abs(cost) >= least {
			in.masks[j], in.far[j], in.cost[j], *far = cost, *far, 0, *near
		}
	}
}

func (in *Instance) unmask() {
	for j, cost := range in.masks {
		if _, far := in.limitsOf(j, cost); cost != 0 {
			in.cost[j], *far = cost, in.far[j]
		}
	}
	in.masks = in.masks[:0]
}

// maskOn returns the mask that side k stands for, or 0.
func (p *program) maskOn(k int) float64 {
	if j := int(p.entry[k]); j < len(p.in.masks) {
		return p.in.masks[j]
	}
	return 0
}

// masksHold reports whether the outcome is also that of the caller's problem. A ray is, and a limit claims nothing.
func (p *program) masksHold() bool {
	for k := range p.equalities {
		mask, holds := p.maskOn(k), true
		switch j := p.entry[k]; {
		case mask == 0:
		case p.in.status == problem.Optimal:
			holds = p.in.solution.z[k]*p.unit.z[k]/mask < 0.5
		case p.in.status == problem.Infeasible:
			holds = p.in.certificate.ZL[j] >= 0 && p.in.certificate.ZU[j] >= 0
		case p.in.status == problem.Inaccurate:
			holds = false
		}
		if !holds {
			return false
		}
	}
	return true
}

// addMasks puts them back into the caller's solution.
func (in *Instance) addMasks(out *problem.Solution) {
	for j, mask := range in.masks {
		if mask != 0 && in.status == problem.Optimal {
			out.X[j] = in.lower[j]
		}
		if mask != 0 && in.status == problem.Unbounded {
			in.certificate.Ray[j] = 0
		}
		out.ZL[j], out.ZU[j] = out.ZL[j]+max(mask, 0), out.ZU[j]+max(-mask, 0)
	}
	out.Objective += in.maskedCost(out.X)
}

func (in *Instance) maskedCost(x []float64) float64 { return dot(in.masks, x[:len(in.masks)]) }

// usualCost leaves out masks that are still there, as where a row of G stops the variable.
// In the unit of the multipliers they would make every other cost pass for rounding.
func (p *program) usualCost() float64 {
	if p.in.masksFailed { // the forces are then as large
		return usual(p.c)
	}
	p.spare = append(p.spare[:0], p.c...)
	for k := p.equalities; k < p.singles; k++ {
		columns, values := p.f.Row(k)
		if j := columns[0]; p.c[j]*values[0] < 0 && math.Abs(p.in.cost[j]) >= leastMask {
			p.spare[j] = 0
		}
	}
	if others := largest(p.spare); others > 0 && largest(p.c) >= leastMask*others {
		return usual(p.spare)
	}
	return usual(p.c)
}
