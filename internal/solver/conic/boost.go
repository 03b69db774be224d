package conic

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// A rotated cone says uv ≥ ‖w‖² with the rows u + v and u − v. If u dwarfs v, as for x² ≤ t at
// x = 1e4, those rows lose v's digits. A hyperbolic rotation to u/β and βv keeps the cone, and restores them.

// boost is that rotation, on two rows of A and G together. It is its own transpose.
type boost struct {
	head, lead int
	factor     float64 // β, a power of two
}

// rotation is the boosts of a form.
type rotation struct {
	boosts  []boost     // in the order of their rows
	halves  kkt.Operand // the u and the v of each
	boostOf []int32     // of each row, or −1
}

// setBoosts takes them from an instance, and reports whether they are those it had.
func (b *rotation) setBoosts(in *Instance) (same bool) {
	same = slices.Equal(b.boosts, in.boosts)
	b.boosts = append(b.boosts[:0], in.boosts...)
	return same
}

// split finds the halves, in which nothing is left to cancel.
func (b *rotation) split(m Matrices, rows, columns int) {
	if len(b.boosts) == 0 {
		return
	}
	b.boostOf = resize(b.boostOf, rows)
	for i := range b.boostOf {
		b.boostOf[i] = -1
	}
	for k, boost := range b.boosts {
		b.boostOf[boost.head], b.boostOf[boost.lead] = int32(k), int32(k)
	}
	b.halves.Begin()
	m.Constraints.Each(func(i, j int, v float64) {
		if k := int(b.boostOf[i]); k >= 0 {
			b.halves.Add(2*k, j, v/2)
			b.halves.Add(2*k+1, j, math.Copysign(1, float64(b.boosts[k].head-i))*v/2)
		}
	})
	b.halves.End(2*len(b.boosts), columns)
}

// each visits the entries of A and G after the boosts. One may come in two parts.
func (b *rotation) each(m Matrices, visit func(i, j int, v float64)) {
	if len(b.boosts) == 0 {
		m.Constraints.Each(visit)
		return
	}
	m.Constraints.Each(func(i, j int, v float64) {
		if b.boostOf[i] < 0 {
			visit(i, j, v)
		}
	})
	for k, boost := range b.boosts {
		for half, factor := range [...]float64{1 / boost.factor, boost.factor} {
			columns, values := b.halves.Row(2*k + half)
			for p, j := range columns {
				if v := factor * values[p]; v != 0 {
					visit(boost.head, int(j), v)
					visit(boost.lead, int(j), float64(1-2*half)*v)
				}
			}
		}
	}
}

// rotate applies the boosts to a vector on the sides: the caller's limits become ours, and our multipliers the caller's.
func (f *form) rotate(v []float64) {
	for _, b := range f.boosts {
		f.rotateBy(v, b, b.factor)
	}
}

func (f *form) rotateBack(v []float64) {
	for _, b := range f.boosts {
		f.rotateBy(v, b, 1/b.factor)
	}
}

func (f *form) rotateBy(v []float64, b boost, factor float64) {
	head, lead := &v[f.upperSide[f.given+b.head]], &v[f.upperSide[f.given+b.lead]]
	sum, difference := (*head+*lead)/(2*factor), (*head-*lead)*(factor/2)
	*head, *lead = sum+difference, sum-difference
}
