package textbook

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// An embedding is too small if, once μ has fallen to tellingMu of its start, θ's
	// multiplier or the artificial row's slack is below vanishing times its start.
	// In one that is large enough they stay near K, which is at least half of that.
	tellingMu = 1e-6
	vanishing = 1e-3
)

var errOverflow = errors.New("the start is beyond the range of a float64")

// embedding is a problem enlarged so that a chosen point (x⁰, s⁰, z⁰), with every
// product s⁰z⁰ equal to μ⁰, lies on its central path. With that point's residuals
// p = f − Fx⁰ − s⁰ and d = −(Qx⁰ + c + Fᵀz⁰) it is
//
//	minimise   ½xᵀQx + cᵀx + Kθ
//	subject to Fx + θp + s = f,   dᵀx + θt ≤ K,   θ ≥ 0.
//
// It starts with θ = 1 and the multiplier λ = 1 on the new row; K and t are such
// that both new products are μ⁰ too. Seen in the original problem this is an
// infeasible start, with the residuals θp and λd. K grows with the square of the
// start's size, so if that is large beside a solution, θ and λ go to zero with μ.
type embedding struct {
	form
	units units
	start point
	mu    float64
}

// embed returns the embedding whose slacks and multipliers start at about size units.
func embed(ctx context.Context, p *restated, size float64) (*embedding, error) {
	n, rows, u := len(p.c), len(p.rows), p.units
	start, mu := chooseStart(p, size)
	dual, primal := p.residuals(start)
	clear(primal[rows:]) // rounding error: the start meets the bounds
	reach := floats.Dot(dual, start.x)
	limit := mu + (reach-floats.Dot(primal, start.z))/2

	if !dense.AllFinite(slices.Concat(dual, primal, []float64{limit - reach - mu})) {
		return nil, errOverflow
	}

	// The new row goes after the old ones, and the new bound last.
	extend := func(v []float64, row, bound float64) []float64 {
		return slices.Concat(v[:rows], []float64{row}, v[rows:], []float64{bound})
	}
	e := &embedding{
		form: form{
			c: append(slices.Clone(p.c), limit), f: extend(p.f, limit, 0),
			equalities: p.equalities, fixed: p.fixed, bounds: append(slices.Clone(p.bounds), side{n, -1}),
		},
		units: units{append(slices.Clone(u.x), 1/size), extend(u.s, size*u.product, 1/size), u.product},
		start: point{append(start.x, 1), extend(start.s, mu, 1), extend(start.z, 1, mu)},
		mu:    mu,
	}
	for k, row := range p.rows {
		e.rows = append(e.rows, append(slices.Clone(row), problem.Entry{Column: n, Value: primal[k]}))
	}
	e.rows = append(e.rows, byRow(mat.NewDense(1, n+1, append(dual, limit-reach-mu)), 1)...)
	var err error
	if e.q, err = sparse(byRow(p.q, n+1), n+1); err != nil {
		return nil, err
	}
	return e, e.load(ctx)
}

// chooseStart returns a point with large slacks and multipliers, and their common product.
func chooseStart(p *restated, size float64) (start point, mu float64) {
	start = p.newPoint()
	start.x = insideBounds(p, size)
	_, slack := p.residuals(start)
	// 2K = share·μ⁰ − x⁰ᵀ(Qx⁰ + c), and the first term is to dominate.
	share := 2.0
	for k := p.equalities; k < len(p.f); k++ {
		start.s[k] = slack[k]
		if k < len(p.rows) {
			start.s[k] = max(p.f[k], size*p.units.s[k])
		}
		share += 1 - p.f[k]/start.s[k]
	}
	mu = max(size*size*p.units.product, 2*(floats.Dot(start.x, p.mulQ(start.x))+floats.Dot(start.x, p.c))/share)
	s, z := p.pairs(start)
	for k := range z {
		z[k] = mu / s[k]
	}
	return start, mu
}

// insideBounds returns the x nearest to zero that is size units inside its bounds, or
// midway between them. Bounds then need no θ, and stay a diagonal of the Newton system.
func insideBounds(p *restated, size float64) []float64 {
	x := make([]float64, len(p.c))
	lower, upper := slices.Repeat([]float64{math.Inf(-1)}, len(x)), slices.Repeat([]float64{math.Inf(1)}, len(x))
	for k, b := range p.bounds {
		if f := p.f[len(p.rows)+k]; b.sign > 0 {
			upper[b.index] = f
		} else {
			lower[b.index] = -f
		}
	}
	for j := range x {
		margin := min(size*p.units.x[j], (upper[j]-lower[j])/2)
		x[j] = max(lower[j]+margin, min(0, upper[j]-margin))
	}
	for k, j := range p.fixed {
		x[j] = p.f[k]
	}
	return x
}

// original returns a copy of the part of a point that belongs to the original problem.
func (e *embedding) original(at point) point {
	row, last := len(e.rows)-1, len(e.f)-1
	return point{
		x: slices.Clone(at.x[:len(at.x)-1]),
		s: slices.Concat(at.s[:row], at.s[row+1:last]),
		z: slices.Concat(at.z[:row], at.z[row+1:last]),
	}
}

// isTooSmall reports whether θ or λ is going to stay positive.
func (e *embedding) isTooSmall(at point, mu float64) bool {
	return mu < tellingMu*e.mu && min(at.z[len(e.f)-1], at.s[len(e.rows)-1]) < vanishing*e.mu
}
