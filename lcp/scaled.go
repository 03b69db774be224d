package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/ipm"
)

const (
	// ruizPasses each halve the logarithm of the imbalance that is left.
	ruizPasses = 10
	// mostFactor keeps the product of two factors finite.
	mostFactor = 0x1p500
	// entryRounding is the relative error allowed in each entry of M: what a few
	// operations in float32 leave behind.
	entryRounding = 1e-6
	// negligible gives a row of zeros a positive pivot.
	negligible = 1e-100
)

// scaled is a problem in units in which the largest entries of q and of each row
// and column of M are near 1. With D = diag(scale), its data are DMD and Dq/unit,
// and its point is D⁻¹x/unit and Ds/unit. Every factor is a power of two, so
// what holds here holds, digit for digit, on the caller's data.
type scaled struct {
	m         matrix
	newton    factor // of m
	groups    groups // of m
	q         []float64
	free      []bool
	pairs     []int // the variables that are not free
	smoothing float64

	scale []float64
	unit  float64
}

// point is an iterate or a direction. The s of a free variable is zero.
type point struct{ x, s []float64 }

func (p *scaled) newPoint() point { return point{make([]float64, len(p.q)), make([]float64, len(p.q))} }

func (p *scaled) load(ctx context.Context, given *Problem, smoothing float64) (err error) {
	n := len(given.Q)
	p.free, p.pairs = make([]bool, n), p.pairs[:0]
	copy(p.free, given.Free)
	for i, free := range p.free {
		if !free {
			p.pairs = append(p.pairs, i)
		}
	}
	p.m, p.newton = nil, nil // so that the last problem's memory can go
	if p.m, err = readMatrix(ctx, "M", given.M, n); err != nil {
		return err
	}
	if err := p.equilibrate(ctx); err != nil {
		return err
	}
	p.q = floats.MulTo(make([]float64, n), given.Q, p.scale)
	p.unit = powerOfTwo(max(floats.Norm(p.q, math.Inf(1)), math.Sqrt(smoothing)))
	for i := range p.q {
		p.q[i] /= p.unit
	}
	if p.smoothing = smoothing / p.unit / p.unit; smoothing > 0 {
		p.smoothing = max(p.smoothing, math.SmallestNonzeroFloat64) // zero would ask for another point
	}
	if err := p.analyse(ctx); err != nil {
		return err
	}
	return p.checkMonotone(ctx)
}

// analyse prepares what depends on the zeros of M.
func (p *scaled) analyse(ctx context.Context) (err error) {
	if p.groups, err = newGroups(ctx, p.m); err == nil {
		p.newton, err = newFactor(ctx, p.m)
	}
	return err
}

// equilibrate is Ruiz's scaling, with one factor for a row and its column so that M stays monotone.
func (p *scaled) equilibrate(ctx context.Context) error {
	p.scale = slices.Repeat([]float64{1}, len(p.m))
	for range ruizPasses {
		factors := make([]float64, len(p.m))
		if err := p.m.eachRow(ctx, func(i int, r row) {
			for k, j := range r.columns {
				size := math.Abs(r.values[k])
				factors[i], factors[j] = max(factors[i], size), max(factors[j], size)
			}
		}); err != nil {
			return err
		}
		for i, largest := range factors {
			factors[i] = min(1/powerOfTwo(math.Sqrt(largest)), mostFactor)
		}
		if floats.Min(factors) == 1 && floats.Max(factors) == 1 {
			break
		}
		if err := p.m.eachRow(ctx, func(i int, r row) {
			for k, j := range r.columns {
				r.values[k] *= factors[i] * factors[j] // in this order, an entry and its mirror underflow alike
			}
		}); err != nil {
			return err
		}
		floats.Mul(p.scale, factors)
	}
	return nil
}

// powerOfTwo returns the largest that is at most v, or 1 for zero.
func powerOfTwo(v float64) float64 {
	if v == 0 {
		return 1
	}
	_, exponent := math.Frexp(v)
	return math.Ldexp(1, exponent-1)
}

// checkMonotone accepts M if its symmetric part is definite once each diagonal
// entry is lifted by the most that rounding its row and column could have taken
// away. The skew part counts towards that: it cancels only to within its rounding.
func (p *scaled) checkMonotone(ctx context.Context) error {
	lift, err := p.m.absoluteSums(ctx)
	if err != nil {
		return err
	}
	for i, sum := range lift {
		lift[i] = negligible + entryRounding*sum
	}
	if definite, err := p.newton.isDefinite(ctx, lift); definite || err != nil {
		return err
	}
	return &ipm.InputError{
		Block: "M", Err: ErrNotMonotone,
		Reason: "has vᵀMv < 0 for some v, expected a monotone matrix: M + Mᵀ positive semidefinite",
	}
}

// affine returns Mx + q.
func (p *scaled) affine(x []float64) []float64 {
	s := slices.Clone(p.q)
	p.m.addProduct(s, x, false)
	return s
}

// unscale returns a point in the caller's units.
func (p *scaled) unscale(at point) point {
	out := p.newPoint()
	for i, d := range p.scale {
		out.x[i], out.s[i] = at.x[i]*p.unit*d, at.s[i]*p.unit/d
	}
	return out
}

func (at point) isFinite() bool { return dense.AllFinite(at.x) && dense.AllFinite(at.s) }

func (at point) clone() point { return point{slices.Clone(at.x), slices.Clone(at.s)} }

func (at point) largest() float64 {
	return max(floats.Norm(at.x, math.Inf(1)), floats.Norm(at.s, math.Inf(1)))
}
