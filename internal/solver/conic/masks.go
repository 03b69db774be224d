package conic

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A mask is a cost so large that it only holds its variable on a bound. It would swamp the other costs, so it is
// capped. If the variable still rests on the bound, the solution is the caller's, but for that bound's multiplier.

// A mask is above leastMask times every ordinary cost, and is cut to maskCap times the largest.
const leastMask, maskCap = 1e8, 1e5

// mask is the side of such a bound, and what the cap takes from its multiplier, in the caller's units.
type mask struct {
	side   int
	excess float64
}

// masking is the masks of an instance.
type masking struct {
	masks      []mask
	capped     float64 // the size that they are cut to
	maskedCost float64 // the excesses, at the bounds
}

// capMasks finds them. With smoothing a variable does not rest on its bound, so there are none.
func (p *program) capMasks() {
	p.masks, p.maskedCost = p.masks[:0], 0
	if p.in.isUncapped || p.in.settings.Smoothing > 0 {
		return
	}
	var costs mean
	for _, c := range p.c {
		costs.add(c)
	}
	ordinary, usual := append(p.spare[:0], p.c...), costs.value()
	for k, j := range p.entry[:p.singles] {
		if int(j) < p.given && math.Abs(p.c[j]) > usual && (k < p.equalities || p.c[j]*p.sign[k] < 0) {
			ordinary[j], p.masks = 0, append(p.masks, mask{side: k})
		}
	}
	most := largest(ordinary)
	p.spare, p.capped = ordinary, maskCap*most
	p.masks = slices.DeleteFunc(p.masks, func(m mask) bool { return most == 0 || math.Abs(p.c[p.entry[m.side]]) < leastMask*most })
	for i := range p.masks {
		m := &p.masks[i]
		j, capped := p.entry[m.side], math.Copysign(p.capped, p.c[p.entry[m.side]])
		m.excess, p.c[j] = (capped-p.c[j])*p.sign[m.side]*p.unit.z[m.side], capped
		p.maskedCost -= m.excess * p.sign[m.side] * p.boundOf(m.side)
	}
}

func (p *program) boundOf(side int) float64 {
	if p.sign[side] < 0 {
		return p.in.lower[p.entry[side]]
	}
	return p.in.upper[p.entry[side]]
}

// masksHold reports whether the result is also that without the cap. It is if each bound bears half of the cap or more.
func (p *program) masksHold() bool {
	if status := p.in.status; status == problem.Infeasible || status == problem.Limit {
		return true
	}
	return !slices.ContainsFunc(p.masks, func(m mask) bool {
		return p.in.status != problem.Optimal || math.Copysign(1, m.excess)*p.in.solution.z[m.side] < p.capped/2
	})
}

// uncap adds the excesses to the caller's solution.
func (p *program) uncap(out *problem.Solution) {
	out.Objective += p.maskedCost
	for _, m := range p.masks {
		j := p.entry[m.side]
		if out.X[j] = p.boundOf(m.side); p.presses(m.side, m.excess) {
			out.ZU[j] += math.Abs(m.excess)
		} else {
			out.ZL[j] += math.Abs(m.excess)
		}
	}
}
