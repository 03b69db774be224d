package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// beyondDoubt is how many times the violation an xᵢ or sᵢ must be for a correction to leave it positive.
// It allows for an ill-conditioned M, and the iteration can still resolve what is less.
const beyondDoubt = 1e6

// closeUp is the problem of correcting a point, in units of what is wrong with it. A variable that is
// positive beyond doubt is free and measured from where it is, which removes an offset.
// One whose s is positive beyond doubt is left out, which removes a mask.
type closeUp struct {
	scaled
	kept      []int     // the variables of the whole problem
	origin    []float64 // in the whole problem
	reduction float64   // the unit here, in those of the whole problem
}

// masks lists the pairs whose s is positive beyond doubt already at x = 0, where that is not a solution.
func (p *scaled) masks() (masked []int) {
	violation := p.violation(p.balance(make([]float64, len(p.q))))
	for _, i := range p.pairs {
		if violation > 0 && p.q[i] > beyondDoubt*violation {
			masked = append(masked, i)
		}
	}
	return masked
}

// zoom returns the close-up at an x of the right signs, or nil if it has nothing to correct or ctx has ended.
func (p *scaled) zoom(ctx context.Context, x []float64) *closeUp {
	b := p.balance(x)
	violation := p.violation(b)
	if !(violation > 0) {
		return nil
	}
	c, back := &closeUp{origin: make([]float64, len(x))}, make([]float64, len(x))
	for i, r := range b.rows {
		if b.vanishes(i) && math.Abs(r) > violation {
			b.rows[i] = 0 // the rounding of a huge row would set the unit
		}
		free := p.free[i] || x[i] > beyondDoubt*violation
		if free {
			c.origin[i] = x[i]
		} else {
			back[i] = -x[i]
			if b.rows[i] > beyondDoubt*violation {
				continue
			}
			c.pairs = append(c.pairs, len(c.kept))
		}
		c.kept, c.free = append(c.kept, i), append(c.free, free)
	}
	p.m.addProduct(b.rows, back, false)
	for _, i := range c.kept {
		c.q = append(c.q, b.rows[i])
	}
	c.reduction = powerOfTwo(max(floats.Norm(c.q, math.Inf(1)), violation))
	for a := range c.q {
		c.q[a] /= c.reduction
	}
	// The violation takes the place of the caller's 1, below which errors are absolute.
	c.scale, c.unit = slices.Repeat([]float64{1}, len(c.kept)), c.reduction/powerOfTwo(violation)
	var err error
	if c.m, err = p.m.principal(ctx, c.kept, c.scale); err != nil || c.analyse(ctx) != nil {
		return nil
	}
	return c
}

// widen returns the x and the basis of the whole problem that a point of the close-up stands for.
func (c *closeUp) widen(at point) (near point, basic []bool) {
	near, basic = point{x: slices.Clone(c.origin)}, make([]bool, len(c.origin))
	for a, isBasic := range c.basis(at) {
		i := c.kept[a]
		near.x[i], basic[i] = near.x[i]+c.reduction*at.x[a], isBasic
	}
	return near, basic
}
