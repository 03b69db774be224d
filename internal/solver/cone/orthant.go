package cone

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// Orthant is the vectors without a negative entry. Its product is that of entry by entry.
type Orthant struct {
	w, lambda []float64
	face      []float64 // the force of an active entry, or minus the slack of another
}

// Reset sizes the cone.
func (o *Orthant) Reset(rows int) {
	o.w, o.lambda, o.face = dense.Resize(o.w, rows), dense.Resize(o.lambda, rows), dense.Resize(o.face, rows)
}

// Theta sets dst to the diagonal of Θ.
func (o *Orthant) Theta(dst []float64) { dense.Mul(dst, o.w, o.w) }

// Identity implements [Cone].
func (o *Orthant) Identity(dst []float64) {
	one := dense.Splat(1)
	dense.Fill(dst, &one)
}

// Trim implements [Cone].
func (o *Orthant) Trim(v []float64, threshold float64) { DropBelow(v, threshold) }

// Contains implements [Cone].
func (o *Orthant) Contains(v []float64, _ float64) bool { return slices.Min(v) >= 0 }

// DropBelow zeroes the entries of v whose magnitude is below a threshold.
func DropBelow(v []float64, threshold float64) {
	for i := range v {
		if math.Abs(v[i]) < threshold {
			v[i] = 0
		}
	}
}

// Scale implements [Cone].
func (o *Orthant) Scale(lambda []float64, p, _ Pair) bool {
	dense.Div(o.w, p.S, p.Z)
	dense.Sqrt(o.w, o.w)
	dense.Mul(o.lambda, o.w, p.Z)
	copy(lambda, o.lambda)
	return slices.Min(lambda) > 0
}

// ScaleSlack implements [Cone].
func (o *Orthant) ScaleSlack(dst, v []float64) { dense.Div(dst, v, o.w) }

// UnscaleForce implements [Cone].
func (o *Orthant) UnscaleForce(dst, v []float64) { dense.Div(dst, v, o.w) }

// MulW implements [Explicit].
func (o *Orthant) MulW(dst, v []float64) { dense.Mul(dst, v, o.w) }

// Aim implements [Cone].
func (o *Orthant) Aim(dst []float64, target float64, guess Pair) {
	t := dense.Splat(target)
	dense.Fill(dst, &t)
	dense.SubMul(dst, dst, guess.S, guess.Z)
	dense.Div(dst, dst, o.lambda)
	dense.Sub(dst, dst, o.lambda)
}

// Rate implements [Cone].
func (o *Orthant) Rate(d []float64) float64 {
	forward, _ := o.Rates(d)
	return forward
}

// Rates implements [Cone].
func (o *Orthant) Rates(d []float64) (forward, backward float64) {
	forward, backward = math.Inf(-1), math.Inf(-1)
	for i, lambda := range o.lambda {
		r := d[i] / lambda
		if -r > forward {
			forward = -r
		}
		if r > backward {
			backward = r
		}
	}
	return forward, backward
}

// Project implements [Cone].
func (o *Orthant) Project(p, earlier Pair, _ float64) {
	for i := range o.face {
		ratio := earlier.Z[i] / earlier.S[i]
		if o.face[i] = p.Z[i] - ratio*p.S[i]; o.face[i] <= 0 {
			o.face[i] = p.Z[i]/ratio - p.S[i]
		}
		p.S[i], p.Z[i] = max(0, -o.face[i]), max(0, o.face[i])
	}
}

// Stiffen implements [Cone].
func (o *Orthant) Stiffen(ends Ends) {
	active, inactive := math.Sqrt(ends.Unit*ends.Share), math.Sqrt(ends.Unit)/ends.Share
	for i, force := range o.face {
		if o.w[i] = inactive; force > 0 {
			o.w[i] = active
		}
	}
}

// Defect implements [Cone].
func (o *Orthant) Defect(v, dz []float64) {
	dense.Where(v, o.face, v)
	dense.Where(dz, o.face, dz)
}

// Untie implements [Cone].
func (o *Orthant) Untie(floors Pair) (tied bool) {
	for i, force := range o.face {
		if force <= floors.Z[i] && -force <= floors.S[i] {
			o.face[i], tied = -floors.S[i], true
		}
	}
	return tied
}
