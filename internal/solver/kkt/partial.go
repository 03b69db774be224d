package kkt

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// probes estimate each diagonal entry to about a quarter, where C is an operator.
	probes = 32
	// exhausted is the share of a diagonal entry below which what is left of it is rounding error.
	exhausted = 1e-12
)

// partialCholesky is Gondzio's preconditioner for S = CH⁻¹Cᵀ + E. It eliminates
// the largest few pivots exactly, and keeps only the diagonal of the rest. It
// needs that diagonal and the chosen columns of S, never S itself.
type partialCholesky struct {
	rank    int
	pivots  []int
	columns dense.Matrix // row k is column k of the unit lower factor, without its 1
	sizes   []float64    // the pivots in their order
	rest    []float64    // the diagonal that is left; in the end its inverse, with the pivots'
	floor   []float64

	// sketch has rows CH^-½w for random signs w. The mean of their squares
	// estimates the diagonal, and eliminating in them keeps that estimate fair.
	sketch  dense.Matrix
	weights []float64
}

func (p *partialCholesky) factor(ctx context.Context, s *iterativeSystem, rank int) error {
	p.rank, p.pivots, p.sizes = rank, p.pivots[:0], p.sizes[:0]
	p.columns.Resize(rank, s.M)
	p.rest, p.floor, p.weights = dense.Resize(p.rest, s.M), dense.Resize(p.floor, s.M), dense.Resize(p.weights, rank)
	p.findDiagonal(s)
	share := dense.Splat(exhausted)
	dense.AddScaled(p.floor, s.e, &share, p.rest)
	for len(p.pivots) < rank {
		if err := ctx.Err(); err != nil {
			return err
		}
		if pivot := p.largestLeft(s); pivot < 0 || !p.eliminate(s, pivot) {
			break
		}
	}
	dense.Max(p.rest, p.rest, p.floor)
	for k, i := range p.pivots {
		p.rest[i] = p.sizes[k]
	}
	dense.Reciprocal(p.rest, p.rest)
	return nil
}

func (p *partialCholesky) findDiagonal(s *iterativeSystem) {
	if len(s.implicit) == 0 {
		p.sketch.Resize(0, s.M)
		copy(p.rest, s.e)
		s.c.each(func(i, j int, v float64) { p.rest[i] += v * v * s.inverse[j] })
		return
	}
	p.sketch.Resize(probes, s.M)
	var noise rand.PCG
	for k := range probes {
		randomSigns(s.scaled, &noise)
		for j, inverse := range s.inverse {
			s.scaled[j] *= math.Sqrt(inverse / probes)
		}
		s.MulC(p.sketch.Row(k), s.scaled)
	}
	p.readSketch(s)
}

func (p *partialCholesky) readSketch(s *iterativeSystem) {
	copy(p.rest, s.e)
	for k := range p.sketch.Rows {
		dense.MulAdd(p.rest, p.sketch.Row(k), p.sketch.Row(k), p.rest)
	}
}

// largestLeft returns the row with the most left to eliminate, in equilibrated terms, or −1.
func (p *partialCholesky) largestLeft(s *iterativeSystem) int {
	_, scale := s.split(s.Scale)
	best, most := -1, 0.0
	for i, left := range p.rest {
		if size := (left - p.floor[i]) * scale[i] * scale[i]; size > most {
			best, most = i, size
		}
	}
	return best
}

// eliminate adds the column of a pivot to the factor, unless that is lost in rounding.
func (p *partialCholesky) eliminate(s *iterativeSystem, pivot int) bool {
	done := len(p.pivots)
	column, unit := p.columns.Row(done), s.search
	clear(unit)
	unit[pivot] = 1
	s.multiply(column, unit)
	for k, size := range p.sizes {
		p.weights[k] = -size * p.columns.Row(k)[pivot]
	}
	dense.MulTransVec(column, p.columns.View(0, 0, done, s.M), p.weights, 1)
	size := column[pivot]
	if !(size > p.floor[pivot]) {
		return false
	}
	p.pivots, p.sizes = append(p.pivots, pivot), append(p.sizes, size)
	for _, i := range p.pivots {
		column[i] = 0
	}
	inverse, minus := dense.Splat(1/size), dense.Splat(-size)
	dense.Scale(column, &inverse, column)

	if p.sketch.Rows == 0 {
		dense.Mul(unit, column, column)
		dense.AddScaled(p.rest, p.rest, &minus, unit)
	} else {
		for k := range p.sketch.Rows {
			row := p.sketch.Row(k)
			multiple := dense.Splat(-row[pivot])
			dense.AddScaled(row, row, &multiple, column)
			row[pivot] = 0
		}
		p.readSketch(s)
	}
	p.rest[pivot] = 0
	return true
}

// solve sets dst to the preconditioner's inverse times r.
func (p *partialCholesky) solve(dst, r []float64) {
	copy(dst, r)
	for k, i := range p.pivots {
		multiple := dense.Splat(-dst[i])
		dense.AddScaled(dst, dst, &multiple, p.columns.Row(k))
	}
	dense.Mul(dst, dst, p.rest)
	for k := len(p.pivots) - 1; k >= 0; k-- {
		dst[p.pivots[k]] -= dense.Dot(p.columns.Row(k), dst).Total()
	}
}
