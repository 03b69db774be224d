package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// maxRank bounds the preconditioner, and with it the memory: that many vectors on the rows.
	maxRank = 200
	// It may always have leastRankLimit columns or cachedEntries entries. Beyond
	// that, applying it must not cost more than the products do.
	leastRankLimit, cachedEntries = 20, 1 << 16
	// maxConjugateSteps ends a solve that will not reach its goal in any useful time.
	maxConjugateSteps = 2000
	// strain is the number of steps on one factor that shows the conditioning to be the obstacle.
	strain = 500
	// conjugateFloor is the relative residual beyond which rounding stops progress.
	conjugateFloor = 1e-12
)

// Inexact is a System that works only as hard as it is asked to.
type Inexact interface {
	// Aim lets each row of later solves be wrong by this much, in equilibrated
	// terms. They stop early, with a useless result, once the context ends.
	Aim(ctx context.Context, residual float64)
	// IsStrained reports whether the solves since the last Factor took many steps.
	IsStrained() bool
}

// iterativeSystem solves the normal equations of normalSystem by conjugate
// gradients, using C only through its products. Since dx is recovered exactly,
// all of the error is in the second block row.
type iterativeSystem struct {
	*Matrices
	ctx            context.Context // of the last Aim
	inverse, e     []float64       // H⁻¹ and E
	scaled         []float64
	goal           float64
	steps          int // since the last Factor
	preconditioner partialCholesky

	iterate, residual, search, image []float64
	blended                          []float64 // the equilibrated residual of the solution so far
}

func (s *iterativeSystem) attach(m *Matrices) System {
	s.Matrices, s.steps, s.goal, s.preconditioner.rank = m, 0, 0, 0
	s.inverse, s.scaled = dense.Resize(s.inverse, m.N), dense.Resize(s.scaled, m.N)
	for _, v := range [...]*[]float64{&s.residual, &s.search, &s.image, &s.iterate, &s.blended} {
		*v = dense.Resize(*v, m.M)
	}
	return s
}

func (s *iterativeSystem) Aim(ctx context.Context, residual float64) { s.ctx, s.goal = ctx, residual }

func (s *iterativeSystem) IsStrained() bool { return s.steps > strain }

func (s *iterativeSystem) Factor(ctx context.Context, diagonal []float64, _ int) error {
	d, e := s.split(diagonal)
	dense.Add(s.inverse, s.diagonal, d)
	dense.Reciprocal(s.inverse, s.inverse)
	// A column costs as much as a step, so spend on columns half of what the last solves took.
	rank := min(maxRank, s.M, max(leastRankLimit, max(cachedEntries, 2*s.c.stored())/max(s.M, 1)), max(s.preconditioner.rank, s.steps/2))
	s.e, s.steps = e, 0
	return s.preconditioner.factor(ctx, s, rank)
}

// multiply sets dst = (CH⁻¹Cᵀ + E)y.
func (s *iterativeSystem) multiply(dst, y []float64) {
	clear(s.scaled)
	s.AddMulCT(s.scaled, y)
	dense.Mul(s.scaled, s.scaled, s.inverse)
	s.MulC(dst, s.scaled)
	dense.MulAdd(dst, s.e, y, dst)
}

func (s *iterativeSystem) Solve(v []float64) {
	x, y := s.split(v)
	dense.Mul(s.scaled, s.inverse, x)
	s.MulC(s.residual, s.scaled)
	dense.Sub(s.residual, s.residual, y)
	s.conjugateGradients(y)

	clear(s.scaled)
	s.AddMulCT(s.scaled, y)
	dense.MulDifference(x, x, s.scaled, s.inverse)
}

// conjugateGradients sets y to the solution for the right-hand side in s.residual.
// Its own residuals jump about, so it returns the running blend of its iterates
// whose residual is least, which is good whenever it has to stop.
func (s *iterativeSystem) conjugateGradients(y []float64) {
	_, scale := s.split(s.Scale)
	dense.Mul(s.blended, s.residual, scale)
	goal := max(s.goal, conjugateFloor*largest(dense.MaxAbs(s.blended)))
	clear(y)
	clear(s.iterate)
	var last float64
	for step := 0; step < maxConjugateSteps && largest(dense.MaxAbs(s.blended)) > goal && s.ctx.Err() == nil; step++ {
		s.preconditioner.solve(s.image, s.residual)
		energy := dense.Dot(s.residual, s.image).Total()
		var keep dense.Scalar
		if step > 0 {
			keep = dense.Splat(energy / last)
		}
		dense.AddScaled(s.search, s.image, &keep, s.search)
		s.multiply(s.image, s.search)
		length := energy / dense.Dot(s.search, s.image).Total()
		if !(length > 0) {
			return
		}
		along, against := dense.Splat(length), dense.Splat(-length)
		dense.AddScaled(s.iterate, s.iterate, &along, s.search)
		dense.AddScaled(s.residual, s.residual, &against, s.image)
		s.blend(y, scale)
		last = energy
		s.steps++
	}
}

// blend moves y towards the latest iterate by as much as lowers its equilibrated residual.
func (s *iterativeSystem) blend(y, scale []float64) {
	change := s.image
	dense.MulSub(change, s.residual, scale, s.blended)
	if size := dense.Dot(change, change).Total(); size > 0 {
		share := dense.Splat(-dense.Dot(s.blended, change).Total() / size)
		dense.AddScaled(s.blended, s.blended, &share, change)
		dense.Sub(change, s.iterate, y)
		dense.AddScaled(y, y, &share, change)
	}
}
