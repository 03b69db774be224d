package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

// point is an iterate, or a solution.
type point struct {
	stacked           // x on z
	slack   []float64 // s
	active  []float64 // 1 on the sides that a solution rests on, else 0
	phi     expansion // of the separable term, when the residuals were last found

	firstPair int  // where the inequalities begin in a vector on the sides
	embedded  bool // whether τ and κ follow them, as one more slack and multiplier
}

func (pt *point) layOut(s *sides, from *arena) {
	pt.stacked, pt.slack, pt.active = s.stack(from), s.onSides(from), s.onSides(from)
	pt.firstPair = s.start[lowerRows] * s.width
}

// save borrows a copy of the point.
func (pt *point) save(tmp loan) point {
	saved := point{stacked: tmp.stack(), slack: tmp.onSides(), active: tmp.onSides()}
	saved.set(pt)
	return saved
}

func (pt *point) set(from *point) {
	copy(pt.all, from.all)
	copy(pt.slack, from.slack)
	copy(pt.active, from.active)
}

// restore takes the given lanes from another point.
func (pt *point) restore(from *point, lanes scalar) {
	if none(lanes) {
		return
	}
	dense.Blend(pt.all, &lanes, from.all)
	dense.Blend(pt.slack, &lanes, from.slack)
	dense.Blend(pt.active, &lanes, from.active)
}

// pairs returns the part of a vector on the sides that belongs to a
// complementary pair: the inequalities, and τ with κ in the embedding.
func (pt *point) pairs(v []float64) []float64 {
	if pt.embedded {
		v = v[:len(v)+1]
	}
	return v[pt.firstPair:]
}

func (pt *point) pairCount(l lanewise) float64 {
	return float64(max(1, len(pt.pairs(pt.slack))/l.width))
}

// meanProduct returns μ.
func (pt *point) meanProduct(l lanewise) scalar {
	return l.times(1/pt.pairCount(l), l.dot(pt.pairs(pt.slack), pt.pairs(pt.z)))
}

// distanceFromPath returns the largest relative distance of an s∘z from the smoothing.
func (pt *point) distanceFromPath(p *program, smoothing float64) scalar {
	goal := dense.Splat(smoothing)
	return p.times(1/smoothing, p.largest(dense.MaxMiss(p.inequalities(pt.slack), p.inequalities(pt.z), &goal)))
}
