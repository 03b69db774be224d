package lcp

import (
	"context"
	"math"
)

// jacobian is the matrix J of the equations that determine a solution. Without
// smoothing it is M on the variables that are not held at zero. With smoothing it
// is M + diag(s/x) on them all.
//
// A monotone matrix and its transpose have the same null space. So if J is
// singular, its pseudo-inverse just leaves out the directions in which x can move freely.
type jacobian struct {
	moving  []int
	weights []float64 // W: what is factored is WJW, whose diagonal is of order 1 at most
	inverse *inverse
}

// basis says which variables are free or appear to be positive.
func (p *scaled) basis(at point) []bool {
	basic := make([]bool, len(p.q))
	for i, free := range p.free {
		basic[i] = free || p.smoothing > 0 || at.x[i] > at.s[i]
	}
	return basic
}

func (p *scaled) newJacobian(ctx context.Context, at point, basic []bool) (*jacobian, error) {
	j := new(jacobian)
	var diagonal []float64
	for i, isBasic := range basic {
		if !isBasic {
			continue
		}
		ratio := 0.0
		if p.smoothing > 0 && !p.free[i] {
			ratio = at.s[i] / at.x[i]
		}
		j.moving, diagonal, j.weights = append(j.moving, i), append(diagonal, 1/(1+1/ratio)), append(j.weights, 1/math.Sqrt(1+ratio))
	}
	if len(j.moving) == 0 {
		return j, nil
	}
	m, err := p.m.principal(ctx, j.moving, j.weights)
	if err == nil {
		j.inverse, err = newInverse(ctx, m, diagonal)
	}
	return j, err
}

func (j *jacobian) isSingular() bool { return j.inverse != nil && j.inverse.shift > 0 }

// solve returns J⁺v, or its transpose times v, with zeros for the variables that are held.
func (j *jacobian) solve(ctx context.Context, v []float64, transposed bool) ([]float64, error) {
	part, out := make([]float64, len(j.moving)), make([]float64, len(v))
	if len(part) == 0 {
		return out, nil
	}
	for a, i := range j.moving {
		part[a] = j.weights[a] * v[i]
	}
	part, err := j.inverse.apply(ctx, part, transposed)
	for a, i := range j.moving {
		out[i] = j.weights[a] * part[a]
	}
	return out, err
}
