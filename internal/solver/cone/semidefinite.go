package cone

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// rateTolerance is the relative error allowed in the length of a step.
	rateTolerance = 1e-3
	// lanczosSteps estimate a rate. They are quicker than a full reduction from twice that order on.
	lanczosSteps = 16
	// leastEigenvalue is the share of the largest that Stiffen takes any smaller one for.
	leastEigenvalue = 1e-8
	// singular is the share of its diagonal that a singular matrix may need to have a Cholesky factor.
	singular = 1e-13
)

// Semidefinite is the symmetric matrices without a negative eigenvalue, as packed
// triangles. Its product is (UV + VU)/2.
type Semidefinite struct {
	scaling congruence // by T: TSTᵀ = Λ = T⁻ᵀZT⁻¹
	lambda  []float64  // the diagonal of Λ

	frame congruence // by the face's eigenvectors
	face  []float64  // their forces, of which there are rank, then minus their slacks
	rank  int

	schur
	workspace
}

// Reset sizes the cone for matrices of an order.
func (c *Semidefinite) Reset(order int) {
	c.lambda, c.face = dense.Resize(c.lambda, order), dense.Resize(c.face, order)
	c.resize(order)
}

// Identity implements [Cone].
func (c *Semidefinite) Identity(dst []float64) {
	clear(dst)
	for i := range c.lambda {
		dst[diagonalAt(i)] = 1
	}
}

// Trim implements [Cone]. A diagonal entry takes its row and column with it.
func (c *Semidefinite) Trim(v []float64, threshold float64) {
	DropBelow(v, threshold)
	for i := range c.lambda {
		row := packedRow(v, i)
		for j := range i {
			if row[i] == 0 || v[diagonalAt(j)] == 0 {
				row[j] = 0
			}
		}
	}
}

// Contains implements [Cone], for a v that is trimmed.
func (c *Semidefinite) Contains(v []float64, doubt float64) bool {
	unpack(c.a, v)
	for i := range c.lambda {
		row := c.a.Row(i)
		if row[i] *= 1 + singular - doubt; row[i] == 0 {
			row[i] = 1
		}
	}
	return c.isDefinite(c.a, 0)
}

// Scale implements [Cone]. With Z = UᵀU and USUᵀ = VᵀΛ²V, it takes T = Λ^-½·VU.
func (c *Semidefinite) Scale(lambda []float64, p, scaled Pair) bool {
	if len(scaled.S) > 0 {
		p = scaled
	}
	if unpack(c.a, p.Z); !c.isDefinite(c.a, 0) {
		return false
	}
	upper := c.c
	c.cholesky.Upper(upper)
	unpack(c.a, p.S)
	upperProduct(c.b, upper, c.a)
	dense.Transpose(c.a, c.b)
	upperProduct(c.b, upper, c.a)
	dense.Symmetrise(c.b)
	t := &c.scaling
	if !c.eigen.Decompose(c.lambda, &t.transposed, c.b) || !(c.lambda[len(c.lambda)-1] > 0) {
		return false
	}
	if len(scaled.S) > 0 {
		upperProduct(c.a, upper, t.matrix)
		upper = c.a
	}
	t.matrix.Resize(upper.Rows, upper.Cols)
	product(t.matrix, t.transposed, upper)
	clear(lambda)
	for i, square := range c.lambda {
		c.lambda[i] = math.Sqrt(square)
		lambda[diagonalAt(i)] = c.lambda[i]
		combine(t.matrix.Row(i), 1/math.Sqrt(c.lambda[i]), t.matrix.Row(i), 0, t.matrix.Row(i))
	}
	t.transpose()
	return true
}

// ScaleSlack implements [Cone].
func (c *Semidefinite) ScaleSlack(dst, v []float64) {
	c.sandwich(dst, c.scaling.matrix, v, c.scaling.transposed)
}

// UnscaleForce implements [Cone].
func (c *Semidefinite) UnscaleForce(dst, v []float64) {
	c.sandwich(dst, c.scaling.transposed, v, c.scaling.matrix)
}

// Aim implements [Cone].
func (c *Semidefinite) Aim(dst []float64, target float64, guess Pair) {
	unpack(c.a, guess.S)
	unpack(c.b, guess.Z)
	product(c.c, c.a, c.b)
	pack(dst, c.c)
	for i, lambda := range c.lambda {
		row := packedRow(dst, i)
		for j, other := range c.lambda[:i+1] {
			row[j] *= -2 / (lambda + other)
		}
		row[i] += target/lambda - lambda
	}
}

// Rate implements [Cone].
func (c *Semidefinite) Rate(d []float64) float64 {
	if c.relate(d); len(c.lambda) > 2*lanczosSteps && c.eigen.Sketch(c.a, lanczosSteps) {
		rate := -c.eigen.Least(rateTolerance)
		if rate += rateTolerance * (1 + math.Abs(rate)); c.isDefinite(c.a, rate) {
			return rate
		}
	}
	if !c.eigen.Reduce(c.a) {
		return math.NaN()
	}
	return -c.eigen.Least(rateTolerance)
}

// Rates implements [Cone].
func (c *Semidefinite) Rates(d []float64) (forward, backward float64) {
	if c.relate(d); len(c.lambda) > 2*lanczosSteps && c.eigen.Sketch(c.a, lanczosSteps) || c.eigen.Reduce(c.a) {
		return -c.eigen.Least(rateTolerance), c.eigen.Greatest(rateTolerance)
	}
	return math.NaN(), math.NaN()
}

// relate sets c.a = Λ^-½·DΛ^-½.
func (c *Semidefinite) relate(d []float64) {
	unpack(c.a, d)
	roots := c.b.Row(0)
	for i, lambda := range c.lambda {
		roots[i] = 1 / math.Sqrt(lambda)
	}
	for i, root := range roots {
		factor := dense.Splat(root)
		dense.ScaleProduct(c.a.Row(i), &factor, c.a.Row(i), roots)
	}
}

// Project implements [Cone].
func (c *Semidefinite) Project(p, earlier Pair, usualRatio float64) {
	ratio := nearUsual(c.trace(earlier.Z)/c.trace(earlier.S), usualRatio)
	combine(p.Z, 1, p.Z, -ratio, p.S)
	unpack(c.a, p.Z)
	if !c.eigen.Decompose(c.face, &c.frame.matrix, c.a) {
		c.frame.matrix.Resize(c.a.Rows, c.a.Cols)
		p.Z[0], c.rank = math.NaN(), 0
		return
	}
	c.frame.transpose()
	c.findRank()
	for i := c.rank; i < len(c.face); i++ {
		c.face[i] /= ratio
	}
	c.compose(p.Z, 0, c.rank, 1)
	c.compose(p.S, c.rank, len(c.face), -1)
}

func (c *Semidefinite) trace(v []float64) (sum float64) {
	for i := range c.lambda {
		sum += v[diagonalAt(i)]
	}
	return sum
}

// compose sets dst to the sum of a run of the face's eigenpairs, times a sign.
func (c *Semidefinite) compose(dst []float64, from, to int, sign float64) {
	vectors, weighted := c.frame.matrix.View(from, 0, to-from, len(c.face)), c.a.View(0, 0, to-from, len(c.face))
	for i, value := range c.face[from:to] {
		combine(weighted.Row(i), sign*value, vectors.Row(i), 0, vectors.Row(i))
	}
	clearMatrix(c.b)
	dense.MulTransAddTo(c.b, 1, vectors, weighted)
	pack(dst, c.b)
}

// Stiffen implements [Cone]. In the frame, entry (i, j) has Θ = wᵢwⱼ. So
// w = a/force and w = slack/a are right between the two kinds, whatever a is.
func (c *Semidefinite) Stiffen(ends Ends) {
	order := len(c.face)
	forces, slacks := c.face[0], max(-c.face[order-1], ends.Unit*ends.Share*c.face[0])
	a := math.Sqrt(ends.Share * forces * min(slacks, ends.Unit*forces))
	c.scaling.matrix.Resize(order, order)
	for i, value := range c.face {
		var w float64
		switch {
		case c.rank == 0:
			w = math.Sqrt(ends.Unit / ends.Share)
		case c.rank == order:
			w = math.Sqrt(ends.Unit * ends.Share)
		case i < c.rank:
			w = a / max(value, leastEigenvalue*forces)
		default:
			w = max(-value, leastEigenvalue*slacks) / a
		}
		vector := c.frame.matrix.Row(i)
		combine(c.scaling.matrix.Row(i), 1/math.Sqrt(w), vector, 0, vector)
	}
	c.scaling.transpose()
}

// Defect implements [Cone]. All that is kept lies in the frame's first rank rows and columns.
func (c *Semidefinite) Defect(v, dz []float64) {
	order := len(c.face)
	move, force := c.c.View(0, 0, c.rank, order), c.d.View(0, 0, c.rank, order)
	c.leadingRows(move, v)
	c.leadingRows(force, dz)
	for i, z := range c.face[:c.rank] {
		row, change := move.Row(i), force.Row(i)
		for j := c.rank; j < order; j++ {
			// Doubled, since packing shares it with its mirror image.
			row[j], change[j] = 2*(row[j]-c.face[j]/z*change[j]), 2*change[j]
		}
	}
	c.fromLeadingRows(v, move)
	c.fromLeadingRows(dz, force)
}

// leadingRows sets dst to the first rows of v in the frame.
func (c *Semidefinite) leadingRows(dst dense.Matrix, v []float64) {
	half := c.b.View(0, 0, dst.Rows, dst.Cols)
	unpack(c.a, v)
	product(half, c.frame.matrix.View(0, 0, dst.Rows, dst.Cols), c.a)
	product(dst, half, c.frame.transposed)
}

// fromLeadingRows sets dst to the symmetric part of the matrix that has only those rows in the frame.
func (c *Semidefinite) fromLeadingRows(dst []float64, rows dense.Matrix) {
	half := c.b.View(0, 0, rows.Rows, rows.Cols)
	product(half, rows, c.frame.matrix)
	product(c.a, c.frame.transposed.View(0, 0, rows.Cols, rows.Rows), half)
	pack(dst, c.a)
}

// Untie implements [Cone].
func (c *Semidefinite) Untie(floors Pair) bool {
	tied := untie(c.face, floors)
	c.findRank()
	return tied
}

func (c *Semidefinite) findRank() {
	if c.rank = slices.IndexFunc(c.face, func(v float64) bool { return v <= 0 }); c.rank < 0 {
		c.rank = len(c.face)
	}
}
