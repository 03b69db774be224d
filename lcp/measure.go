package lcp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// cancelledShare is the weight, in a relative error, of terms that cancel: enough for their rounding.
	cancelledShare = 1e-4
	// leeway caps that allowance, in units. The terms of a problem without a
	// solution grow until any residual is small beside them.
	leeway = 100
)

// defect says how far a point of the right signs is from a solution.
type defect struct {
	residual []float64 // s − Mx − q
	mu       float64   // the mean of xᵢsᵢ
	// The relative errors that the tolerance bounds. With smoothing κ, gap is the
	// largest relative distance of a product from κ.
	infeasibility, gap float64
}

// worst is NaN for a broken point.
func (d *defect) worst() float64 { return max(d.infeasibility, d.gap) }

// measure takes each error relative to its data plus the caller's 1, or plus the
// unit if that is smaller, so that a problem in tiny units is still solved.
func (p *scaled) measure(at point) defect {
	d := defect{residual: p.affine(at.x), mu: p.meanProduct(at)}
	floats.SubTo(d.residual, at.s, d.residual)
	size := min(1, 1/p.unit/p.unit)
	for i, r := range d.residual {
		var terms float64
		for k, j := range p.m[i].columns {
			terms += math.Abs(p.m[i].values[k] * at.x[j])
		}
		floor := p.one(i) + math.Abs(p.q[i]) + min(cancelledShare*terms, leeway)
		d.infeasibility = max(d.infeasibility, math.Abs(r)/floor)
		size += math.Abs(p.q[i] * at.x[i])
	}
	if p.smoothing == 0 {
		d.gap = floats.Dot(at.x, at.s) / size
		return d
	}
	for _, i := range p.pairs {
		d.gap = max(d.gap, math.Abs(at.x[i]*at.s[i]/p.smoothing-1))
		// Where there is no such point, x grows until κ/x passes for a residual.
		if math.Abs(d.residual[i]) > at.s[i]/2 {
			d.gap = max(d.gap, 1)
		}
	}
	return d
}

// one is the caller's 1 in row i, or the unit if that is smaller.
func (p *scaled) one(i int) float64 { return min(1, p.scale[i]/p.unit) }

func (p *scaled) meanProduct(at point) float64 {
	return floats.Dot(at.x, at.s) / float64(max(len(p.pairs), 1))
}
