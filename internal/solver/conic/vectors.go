package conic

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
)

// rounding is the relative error of a few operations.
const rounding = 1e-15

// stacked is a vector on the variables, then on the sides.
type stacked struct{ all, x, z []float64 }

func (v *stacked) resize(f *form) {
	v.all = dense.Resize(v.all, f.n+f.m)
	v.x, v.z = v.all[:f.n], v.all[f.n:]
}

// point is x and z, with the slacks. Those of the equalities are zero.
type point struct {
	stacked
	s []float64
}

func (p *point) resize(f *form) {
	p.stacked.resize(f)
	p.s = dense.Resize(p.s, f.m)
}

func (p *point) set(from *point) {
	copy(p.all, from.all)
	copy(p.s, from.s)
}

// clone is set, for a point of any size.
func (p *point) clone(from *point) {
	p.all, p.s = dense.Resize(p.all, len(from.all)), dense.Resize(p.s, len(from.s))
	p.x, p.z = p.all[:len(from.x)], p.all[len(from.x):]
	p.set(from)
}

func (p *point) pair() cone.Pair { return cone.Pair{S: p.s, Z: p.z} }

// direction is a step with W·dz beside dz, or a right-hand side with W⁻ᵀt beside t. On the equalities W = I.
type direction struct {
	stacked
	scaled []float64
}

func (d *direction) resize(f *form) {
	d.stacked.resize(f)
	d.scaled = dense.Resize(d.scaled, f.m)
}

func (d *direction) clear() {
	clear(d.all)
	clear(d.scaled)
}

func (d *direction) add(alpha float64, other *direction) {
	addScaled(d.all, alpha, other.all)
	addScaled(d.scaled, alpha, other.scaled)
}

func addScaled(dst []float64, alpha float64, v []float64) {
	factor := dense.Splat(alpha)
	dense.AddScaled(dst, dst, &factor, v)
}

func scale(dst []float64, alpha float64, v []float64) {
	factor := dense.Splat(alpha)
	dense.Scale(dst, &factor, v)
}

// mix sets dst = αa + βb.
func mix(dst []float64, alpha float64, a []float64, beta float64, b []float64) {
	s, t := dense.Splat(alpha), dense.Splat(beta)
	dense.Mix(dst, &s, a, &t, b)
}

func fill(dst []float64, value float64) {
	all := dense.Splat(value)
	dense.Fill(dst, &all)
}

func dot(a, b []float64) float64 { return dense.Dot(a, b).Total() }

func largest(v []float64) float64 { return greatest(dense.MaxAbs(v)) }

func greatest(parts dense.Scalar) float64 { return slices.Max(parts[:]) }

// worst returns the largest |v| over its allowance, which is infinite if v is not finite.
func worst(v, allowance []float64) float64 {
	if !dense.AllFinite(v) {
		return math.Inf(1)
	}
	return greatest(dense.MaxAbsQuotient(v, allowance))
}

// resize returns s with length n, keeping every element that it has held.
func resize[E any](s []E, n int) []E {
	s = s[:cap(s)]
	return slices.Grow(s, max(0, n-len(s)))[:n]
}

// mean is a geometric mean of magnitudes, without the zeros.
type mean struct{ logarithms, count float64 }

func (m *mean) add(v float64) {
	if v != 0 {
		// The bits of a number are its logarithm, to within 0.09.
		m.logarithms += float64(math.Float64bits(math.Abs(v)))/(1<<52) - 1023
		m.count++
	}
}

// value is 0 for the mean of nothing.
func (m *mean) value() float64 {
	if m.count == 0 {
		return 0
	}
	return math.Exp2(m.logarithms / m.count)
}

// usual is the mean of v without what stands for zero, such as rounding or the tail of a sigmoid.
func usual(v []float64) float64 {
	const leastShare = 1e-10
	var m mean
	least := leastShare * min(1, largest(v))
	for _, entry := range v {
		if math.Abs(entry) >= least {
			m.add(entry)
		}
	}
	return m.value()
}
