package kkt

import (
	"context"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// E is left out where it is at most this share of AH⁻¹Aᵀ in every direction: by
	// a bound that is hundreds of times too large, or else by an estimate.
	faintByBound, faintByProbe = 0.1, 1e-3
	// A variable is pinned where its entry of H, times E, is above this. That of an active bound is near 1.
	pinned = 0.1
	// mostSpread bounds the ratio of two equilibrated entries of H. ZᵀHZ adds them
	// up, and has to keep some digits of the smaller.
	mostSpread = 1e10
)

// nullSpaceSystem serves lanes that would take the normal equations, but whose
// rows are all equalities and leave little freedom. With H = Q + D and E = 0,
//
//	dx = p + Zu,   p = [B⁻¹t; 0],   ZᵀHZ u = Zᵀ(r − Hp),   dy = [B⁻ᵀ 0](r − H dx).
//
// That will not do where H is too uneven, or where E matters, as when it picks
// the multipliers of a degenerate active set. Such a lane gets the normal
// equations after all. Each is judged by its own diagonals alone.
type nullSpaceSystem struct {
	*Matrices
	h, r, dx []float64      // in the order of the basis
	reduced  dense.Cholesky // of ZᵀHZ

	unfit  dense.Scalar // 1 in the lanes that need the normal equations
	normal normalSystem
	spare  []float64
}

func (s *nullSpaceSystem) attach(m *Matrices) System {
	s.Matrices = m
	for _, v := range [...]*[]float64{&s.h, &s.r, &s.dx} {
		*v = dense.Resize(*v, m.N*m.Width)
	}
	s.spare = dense.Resize(s.spare, (m.N+m.M)*m.Width)
	s.reduced.Reset(m.N-m.M, m.Width)
	s.normal.attach(m)
	return s
}

func (s *nullSpaceSystem) Factor(ctx context.Context, diagonal []float64, workers int) error {
	d, e := s.split(diagonal)
	dense.Add(s.r, s.diagonal, d)
	dense.Gather(s.h, s.r, s.basis.order, 1, s.Width)
	doubtful := s.screen(s.r, e)
	if s.unfit != dense.Splat(1) {
		basic, free := s.splitBasic(s.h)
		s.reduced.Load(dense.Matrix{})
		s.reduced.AddGram(s.basis.slope, basic)
		FactorWith(&s.reduced, free)
	}
	if doubtful != (dense.Scalar{}) {
		s.probe(e, doubtful)
	}
	if s.unfit != (dense.Scalar{}) {
		return s.normal.Factor(ctx, diagonal, workers)
	}
	return nil
}

// screen marks the lanes that are plainly unfit. It returns those others that
// the bound ‖(AH⁻¹Aᵀ)⁻¹‖ ≤ ‖B⁻¹‖²‖H‖ does not clear. It overwrites h.
func (s *nullSpaceSystem) screen(h, e []float64) (doubtful dense.Scalar) {
	columnScale, rowScale := s.split(s.Scale)
	compliance, scaled := s.split(s.spare)
	dense.Mul(scaled, e, rowScale)
	give := dense.MaxAbsProduct(scaled, rowScale)
	dense.Mul(h, h, columnScale)
	dense.Mul(h, h, columnScale)
	dense.Reciprocal(compliance, h)
	stiffest, softest := dense.MaxAbs(h), dense.MaxAbs(compliance)

	least := dense.Splat(pinned)
	dense.Scale(h, &give, h)
	dense.Fill(compliance, &least)
	dense.Less(h, compliance, h)
	for k, count := range dense.Sum(h) {
		s.unfit[k] = 0
		if count > float64(s.N-s.M) || !(stiffest[k]*softest[k] <= mostSpread) {
			s.unfit[k] = 1
		} else if !(give[k]*s.basis.growth*stiffest[k] <= faintByBound) {
			doubtful[k] = 1
		}
	}
	return doubtful
}

// probe decides the doubtful lanes by a step of inverse iteration. The dy of a
// random t leans on the weakest direction of AH⁻¹Aᵀ, and shows E's share of that.
func (s *nullSpaceSystem) probe(e []float64, doubtful dense.Scalar) {
	x, y := s.split(s.spare)
	clear(x)
	copy(y, s.noise)
	s.solveReduced(s.spare)
	given, held := dense.WeightedDot(e, y, y), dense.Dot(y, s.noise)
	for k := range doubtful {
		if doubtful[k] != 0 && !(given[k] <= -faintByProbe*held[k]) {
			s.unfit[k] = 1
		}
	}
}

func (s *nullSpaceSystem) Solve(v []float64) {
	switch s.unfit {
	case dense.Scalar{}:
		s.solveReduced(v)
	case dense.Splat(1):
		s.normal.Solve(v)
	default:
		copy(s.spare, v)
		s.normal.Solve(s.spare)
		s.solveReduced(v)
		dense.Blend(v, &s.unfit, s.spare)
	}
}

func (s *nullSpaceSystem) solveReduced(v []float64) {
	x, y := s.split(v)
	b, width := &s.basis, s.Width
	dense.Gather(s.r, x, b.order, 1, width)
	rBasic, rFree := s.splitBasic(s.r)
	basic, u := s.splitBasic(s.dx)
	clear(basic)
	dense.MulVec(basic, b.inverse, y, width)

	force := y
	dense.SubMul(force, rBasic, s.h, basic)
	copy(u, rFree)
	dense.MulTransVec(u, b.slope, force, width)
	s.reduced.Forward(u)
	s.reduced.Backward(u)
	dense.MulVec(basic, b.slope, u, width)
	dense.Gather(x, s.dx, b.place, 1, width)

	dense.SubMul(rBasic, rBasic, s.h, basic)
	clear(y)
	dense.MulTransVec(y, b.inverse, rBasic, width)
}

// splitBasic returns the parts of v that belong to B and to N.
func (s *nullSpaceSystem) splitBasic(v []float64) (basic, free []float64) {
	return v[:s.M*s.Width], v[s.M*s.Width:]
}

// prepareNullSpace reports whether the A that the lanes share has a basis.
func (m *Matrices) prepareNullSpace() bool {
	m.norms = resize(m.norms, m.N+m.M)
	for i := range m.norms {
		m.norms[i] = m.Scale[i*m.Width]
	}
	columnScale, rowScale := m.norms[:m.N], m.norms[m.N:]
	var source rand.PCG
	m.noise = dense.Resize(m.noise, m.M*m.Width)
	for i, scale := range rowScale {
		*(*dense.Scalar)(m.noise[i*m.Width:]) = dense.Splat(float64(int64(source.Uint64())) / (1 << 63) / scale)
	}
	return m.basis.find(m.c.full, columnScale, rowScale)
}
