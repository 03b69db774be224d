package textbook

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/solver/kkt"
)

const (
	// regularisation, in units, makes the system definite whatever the rank of the
	// equalities and of Q. Refinement takes its effect out again.
	regularisation = 1e-10
	// refinements bounds the rounds of that refinement.
	refinements = 10
)

// newton solves the system that all the methods share,
//
//	Q dx + Fᵀdz = −(Qx + c + Fᵀz),   F dx + ds = f − Fx − s,   W ds + dz = g,
//
// where the last block is over the pairs. A method chooses the weights W and the
// aim g. At a feasible point the first two right-hand sides are only rounding error.
type newton struct {
	*form
	units   units
	system  kkt.System
	workers int
}

func newNewton(ctx context.Context, p *form, u units, workers int) (*newton, error) {
	if err := p.matrices.Formulate(ctx, true, false, new(kkt.Analyses)); err != nil {
		return nil, err
	}
	return &newton{p, u, p.matrices.System(nil), workers}, nil
}

func (n *newton) direction(ctx context.Context, at point, weights, aim []float64) (point, error) {
	variables, rows := len(n.c), len(n.rows)
	dual, primal := n.residuals(at)
	rhs := slices.Concat(dual, primal[:rows])
	diagonal := make([]float64, len(rhs))
	for pair, w := range weights {
		if k := n.equalities + pair; k < rows {
			diagonal[variables+k] = 1 / w
			rhs[variables+k] -= aim[pair] / w
		} else {
			b := n.bounds[k-rows]
			diagonal[b.index] += w
			rhs[b.index] -= b.sign * (aim[pair] - w*primal[k])
		}
	}
	// A fixed variable starts at its value and stays there whatever its weight. Without
	// one it would have only the regularisation for a pivot, and swamp its rows.
	for _, j := range n.fixed {
		diagonal[j] = n.units.product / (n.units.x[j] * n.units.x[j])
	}
	solved, err := n.solve(ctx, diagonal, rhs)
	if err != nil {
		return point{}, err
	}

	// The last block is made to hold exactly, since every guarantee rests on it.
	d := n.newPoint()
	copy(d.x, solved)
	copy(d.z, solved[variables:])
	for pair, w := range weights {
		if k := n.equalities + pair; k < rows {
			d.s[k] = (aim[pair] - d.z[k]) / w
		} else {
			b := n.bounds[k-rows]
			d.s[k] = primal[k] - b.sign*d.x[b.index]
			d.z[k] = aim[pair] - w*d.s[k]
		}
	}
	return d, nil
}

// solve solves the reduced system of package kkt, refining while that halves the residual.
func (n *newton) solve(ctx context.Context, diagonal, rhs []float64) ([]float64, error) {
	unit := make([]float64, 0, len(rhs)) // of each equation
	for _, x := range n.units.x {
		unit = append(unit, n.units.product/x)
	}
	unit = append(unit, n.units.s[:len(n.rows)]...)
	lifted := make([]float64, len(rhs))
	for k, u := range unit {
		lifted[k] = diagonal[k] + regularisation*u*u/n.units.product
	}
	if err := n.system.Factor(ctx, lifted, n.workers); err != nil {
		return nil, err
	}

	best, least := make([]float64, len(rhs)), math.Inf(1)
	residual := slices.Clone(rhs)
	for round := range refinements {
		trial := residual
		n.system.Solve(trial)
		floats.Add(trial, best)
		residual = n.reducedResidual(diagonal, rhs, trial)
		size := floats.Norm(floats.DivTo(make([]float64, len(rhs)), residual, unit), 2)
		if size < least || round == 0 {
			best = trial
		}
		if !(size < least/2) {
			break
		}
		least = size
	}
	return best, nil
}

func (n *newton) reducedResidual(diagonal, rhs, v []float64) []float64 {
	variables := len(n.c)
	product := make([]float64, len(v))
	n.matrices.MulQ(product[:variables], v[:variables])
	n.matrices.AddMulCT(product[:variables], v[variables:])
	n.matrices.MulC(product[variables:], v[:variables])
	for k, d := range diagonal {
		if k >= variables {
			d = -d
		}
		product[k] = rhs[k] - product[k] - d*v[k]
	}
	return product
}
