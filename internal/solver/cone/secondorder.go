package cone

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// SecondOrder is the vectors (v₀, v₁) with v₀ ≥ ‖v₁‖. Its product is (uᵀv, u₀v₁ + v₀u₁),
// and the eigenvalues v₀ ± ‖v₁‖ belong to the rays (1, ±v₁/‖v₁‖).
type SecondOrder struct {
	// W is size·stretch along the ray (1, axis), size/stretch along (1, −axis), and size across both.
	size, stretch float64
	axis          []float64
	lambda        []float64
	root          float64 // the geometric mean of λ's eigenvalues

	// The face has eigenvalues along (1, normal) and (1, −normal): each a force, or minus a slack.
	upper, lower float64
	normal       []float64

	rows, scaled dense.Matrix // F and W⁻¹F, if it is bound
}

// Reset sizes the cone, which has two rows or more.
func (c *SecondOrder) Reset(rows int) {
	all := slices.Grow(c.lambda[:0], 3*rows)[:3*rows]
	c.lambda, c.axis, c.normal = all[:rows], all[rows+1:2*rows], all[2*rows+1:]
}

// Identity implements [Cone].
func (c *SecondOrder) Identity(dst []float64) {
	clear(dst)
	dst[0] = 1
}

// Trim implements [Cone]. In a rotated cone v₀ − |vₖ| is what the caller sees as an entry, and it takes the others with it.
func (c *SecondOrder) Trim(v []float64, threshold float64) {
	const lost = 1e-12 // a share that is left of the sums which made v
	DropBelow(v, threshold)
	if k := Leading(v); math.Abs(v[0]-math.Abs(v[k])) < max(threshold, lost*v[0]) {
		along := math.Copysign(v[0], v[k])
		clear(v[1:])
		v[k] = along
	}
}

// Leading returns the index of the largest entry of v₁ in v.
func Leading(v []float64) int {
	lead := 1
	for k := 2; k < len(v); k++ {
		if math.Abs(v[k]) > math.Abs(v[lead]) {
			lead = k
		}
	}
	return lead
}

// Contains implements [Cone]. Of the boundary it trusts only the rays v₀ = |vₖ|, which are linear constraints.
func (c *SecondOrder) Contains(v []float64, doubt float64) bool {
	if k := Leading(v); v[0] == math.Abs(v[k]) {
		return length(v[1:k]) == 0 && length(v[k+1:]) == 0
	}
	return v[0]*(1-doubt) >= length(v[1:])
}

// Scale implements [Cone].
func (c *SecondOrder) Scale(lambda []float64, p, _ Pair) bool {
	a, b := meanEigenvalue(p.S), meanEigenvalue(p.Z)
	if !(a > 0 && b > 0) {
		return false
	}
	s0, z0, gamma := p.S[0]/a, p.Z[0]/b, math.Sqrt((1+dot(p.S, p.Z)/(a*b))/2)
	c.size, c.root = math.Sqrt(a/b), math.Sqrt(a*b)
	combine(c.axis, 1/a, p.S[1:], -1/b, p.Z[1:])
	c.stretch = (s0 + z0 + normalise(c.axis)) / (2 * gamma)

	share := c.root / (s0 + z0 + 2*gamma)
	c.lambda[0] = gamma * c.root
	combine(c.lambda[1:], share*(gamma+z0)/a, p.S[1:], share*(gamma+s0)/b, p.Z[1:])
	copy(lambda, c.lambda)
	return true
}

// meanEigenvalue returns the geometric mean, which is not positive unless v is interior.
func meanEigenvalue(v []float64) float64 {
	tail := length(v[1:])
	return math.Sqrt(v[0]-tail) * math.Sqrt(v[0]+tail)
}

// ScaleSlack implements [Cone].
func (c *SecondOrder) ScaleSlack(dst, v []float64) {
	size := 1 / c.size
	stretchAlong(dst, v, c.axis, size/c.stretch, size*c.stretch, size)
}

// UnscaleForce implements [Cone].
func (c *SecondOrder) UnscaleForce(dst, v []float64) { c.ScaleSlack(dst, v) }

// MulW implements [Explicit].
func (c *SecondOrder) MulW(dst, v []float64) {
	stretchAlong(dst, v, c.axis, c.size*c.stretch, c.size/c.stretch, c.size)
}

// stretchAlong multiplies the parts of v along (1, axis), along (1, −axis) and across them by a factor each.
func stretchAlong(dst, v, axis []float64, forward, backward, across float64) {
	along := dot(axis, v[1:])
	forward, backward = forward*(v[0]+along)/2, backward*(v[0]-along)/2
	dst[0] = forward + backward
	combine(dst[1:], across, v[1:], forward-backward-across*along, axis)
}

// LowRank returns Θ as d·I + u²·ppᵀ − v²·qqᵀ, for p = (1, axis) and q = (1, −axis).
// Without the term in u it is still definite, so a system with rows for the two stays quasi-definite.
func (c *SecondOrder) LowRank() (d, u, v float64, axis []float64) {
	square := max(1, c.stretch*c.stretch)
	return c.size * c.size, c.size * math.Sqrt((square-1)/2), c.size * math.Sqrt((1-1/square)/2), c.axis
}

// Bind implements [Condenser].
func (c *SecondOrder) Bind(f *Columns) {
	c.rows.Resize(len(c.lambda), f.Count())
	c.scaled.Resize(len(c.lambda), f.Count())
	clear(c.rows.Data)
	for j := range f.Count() {
		for k := f.Start[j]; k < f.Start[j+1]; k++ {
			c.rows.Row(int(f.Row[k]))[j] = f.Value[k]
		}
	}
}

// Condense implements [Condenser].
func (c *SecondOrder) Condense(h dense.Matrix) { dense.Gram(h, c.Scaled(), nil) }

// Scaled implements [Condenser]. It is stretchAlong on all columns at once.
func (c *SecondOrder) Scaled() dense.Matrix {
	head, tail, size := c.rows.Row(0), c.rows.View(1, 0, len(c.axis), c.rows.Cols), 1/c.size
	shift := c.scaled.Row(0)
	clear(shift)
	dense.MulTransVec(shift, tail, c.axis, 1)
	last := c.scaled.Row(len(c.axis))
	for j, along := range shift {
		forward, backward := size/c.stretch*(head[j]+along)/2, size*c.stretch*(head[j]-along)/2
		shift[j], last[j] = forward+backward, forward-backward-size*along
	}
	for i, a := range c.axis {
		combine(c.scaled.Row(i+1), size, tail.Row(i), a, last)
	}
	return c.scaled
}

// Aim implements [Cone].
func (c *SecondOrder) Aim(dst []float64, target float64, guess Pair) {
	lambda, tail := c.lambda, dst[1:]
	combine(tail, -guess.S[0], guess.Z[1:], -guess.Z[0], guess.S[1:])
	head := (lambda[0]*(target-dot(guess.S, guess.Z)) - dot(lambda[1:], tail)) / (c.root * c.root)
	dst[0] = head - lambda[0]
	combine(tail, 1/lambda[0], tail, -head/lambda[0]-1, lambda[1:])
}

// Rate implements [Cone].
func (c *SecondOrder) Rate(d []float64) float64 {
	forward, _ := c.Rates(d)
	return forward
}

// Rates implements [Cone]. A hyperbolic rotation takes λ to the axis of the cone.
func (c *SecondOrder) Rates(d []float64) (forward, backward float64) {
	lambda := c.lambda
	head := (lambda[0]*d[0] - dot(lambda[1:], d[1:])) / c.root
	along, squares := (head+d[0])/(lambda[0]+c.root), 0.0
	for i := 1; i < len(d); i++ {
		rest := d[i] - along*lambda[i]
		squares += rest * rest
	}
	tail := math.Sqrt(squares)
	return (tail - head) / c.root, (tail + head) / c.root
}

// Project implements [Cone].
func (c *SecondOrder) Project(p, earlier Pair, usualRatio float64) {
	ratio := nearUsual(earlier.Z[0]/earlier.S[0], usualRatio)
	combine(c.normal, 1, p.Z[1:], -ratio, p.S[1:])
	head, tail := p.Z[0]-ratio*p.S[0], normalise(c.normal)
	switch c.upper, c.lower = head+tail, head-tail; {
	case c.lower > 0:
		combine(p.Z, 1, p.Z, -ratio, p.S)
		clear(p.S)
	case c.upper <= 0:
		c.upper, c.lower = c.upper/ratio, c.lower/ratio
		combine(p.S, 1, p.S, -1/ratio, p.Z)
		clear(p.Z)
	default:
		c.lower /= ratio
		p.S[0], p.Z[0] = -c.lower/2, c.upper/2
		for i, n := range c.normal {
			p.S[i+1], p.Z[i+1] = -p.S[0]*n, p.Z[0]*n
		}
	}
}

// Stiffen implements [Cone].
func (c *SecondOrder) Stiffen(ends Ends) {
	// The low-rank form finds the square of a stretch's inverse by cancellation.
	const leastShare = 1e-13
	theta := ends.Unit / ends.Share
	for i, n := range c.normal {
		c.axis[i] = -n
	}
	switch c.stretch = 1; {
	case c.lower > 0:
		theta = ends.Unit * ends.Share
	case c.upper > 0:
		theta = min(max(-c.lower/c.upper, ends.Unit*ends.Share), theta)
		c.stretch = 1 / math.Sqrt(max(leastShare, ends.Share*min(1, ends.Unit/theta)))
	}
	c.size = math.Sqrt(theta)
}

// Defect implements [Cone].
func (c *SecondOrder) Defect(v, dz []float64) {
	switch {
	case c.upper <= 0:
		clear(v)
		clear(dz)
	case c.lower <= 0:
		stretchAlong(dz, dz, c.normal, 1, 0, 1)
		stretchAlong(v, v, c.normal, 1, 0, 1)
		theta, along := -c.lower/c.upper, dot(c.normal, dz[1:])
		for i, n := range c.normal {
			v[i+1] += theta * (dz[i+1] - along*n)
		}
	}
}

// Untie implements [Cone].
func (c *SecondOrder) Untie(floors Pair) bool {
	eigenvalues := [...]float64{c.upper, c.lower}
	tied := untie(eigenvalues[:], floors)
	c.upper, c.lower = eigenvalues[0], eigenvalues[1]
	return tied
}
