package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// block is a cone on a run of the sides.
type block struct {
	cone.Cone
	from, to int
	// kept is the same cone if its rows stay in the Newton system, and nil if they are eliminated.
	kept cone.Explicit
}

func (b *block) of(v []float64) []float64 { return v[b.from:b.to] }

func (b *block) pair(p cone.Pair) cone.Pair {
	if len(p.S) == 0 {
		return p
	}
	return cone.Pair{S: b.of(p.S), Z: b.of(p.Z)}
}

// cones is K. Its methods are those of a cone, on all sides but the equalities.
type cones struct {
	blocks []block // the orthants that have rows, then one for each of the form's curved
	curved []block // the last of those

	singles, general cone.Orthant
	secondOrder      []cone.SecondOrder
	semidefinite     []cone.Semidefinite

	identity, lambda []float64
	degree           float64
}

func (k *cones) fit(f *form) {
	k.blocks = k.blocks[:0]
	k.addOrthant(&k.singles, f.equalities, f.singles)
	k.addOrthant(&k.general, f.singles, f.linear)
	orthants, matrices := len(k.blocks), 0
	for _, c := range f.curved {
		if c.Kind == problem.Semidefinite {
			matrices++
		}
	}
	k.secondOrder, k.semidefinite = resize(k.secondOrder, len(f.curved)-matrices), resize(k.semidefinite, matrices)
	secondOrder, semidefinite := k.secondOrder, k.semidefinite
	for _, c := range f.curved {
		b := block{from: c.Row, to: c.Row + c.Rows()}
		if c.Kind == problem.Semidefinite {
			semidefinite[0].Reset(c.Size)
			b.Cone, semidefinite = &semidefinite[0], semidefinite[1:]
		} else {
			secondOrder[0].Reset(c.Size)
			b.Cone, secondOrder = &secondOrder[0], secondOrder[1:]
		}
		k.blocks = append(k.blocks, b)
	}
	k.curved, k.identity, k.lambda = k.blocks[orthants:], resize(k.identity, f.m), resize(k.lambda, f.m)
	clear(k.identity[:f.equalities])
	clear(k.lambda)
	for _, b := range k.blocks {
		b.Identity(b.of(k.identity))
	}
	k.degree = dot(k.identity, k.identity)
}

func (k *cones) addOrthant(o *cone.Orthant, from, to int) {
	if o.Reset(to - from); to > from {
		k.blocks = append(k.blocks, block{Cone: o, from: from, to: to})
	}
}

func (k *cones) scale(p, scaled cone.Pair) bool {
	for i := range k.blocks {
		if b := &k.blocks[i]; !b.Scale(b.of(k.lambda), b.pair(p), b.pair(scaled)) {
			return false
		}
	}
	return true
}

// scaleSlack sets dst = W⁻ᵀv.
func (k *cones) scaleSlack(dst, v []float64) {
	copy(dst, v)
	for i := range k.blocks {
		b := &k.blocks[i]
		b.ScaleSlack(b.of(dst), b.of(v))
	}
}

func (k *cones) aim(dst []float64, target float64, guess cone.Pair) {
	for i := range k.blocks {
		b := &k.blocks[i]
		b.Aim(b.of(dst), target, b.pair(guess))
	}
}

func (k *cones) rate(d []float64) float64 {
	rate := math.Inf(-1)
	for i := range k.blocks {
		b := &k.blocks[i]
		rate = max(rate, b.Rate(b.of(d)))
	}
	return rate
}

func (k *cones) rates(d []float64) (forward, backward float64) {
	forward, backward = math.Inf(-1), math.Inf(-1)
	for i := range k.blocks {
		b := &k.blocks[i]
		f, r := b.Rates(b.of(d))
		forward, backward = max(forward, f), max(backward, r)
	}
	return forward, backward
}

func (k *cones) project(p, earlier cone.Pair, usualRatio float64) {
	for i := range k.blocks {
		b := &k.blocks[i]
		b.Project(b.pair(p), b.pair(earlier), usualRatio)
	}
}

func (k *cones) stiffen(ends cone.Ends) {
	for i := range k.blocks {
		k.blocks[i].Stiffen(ends)
	}
}

func (k *cones) defect(v, dz []float64) {
	for i := range k.blocks {
		b := &k.blocks[i]
		b.Defect(b.of(v), b.of(dz))
	}
}

func (k *cones) untie(floors cone.Pair) (tied bool) {
	for i := range k.blocks {
		b := &k.blocks[i]
		tied = b.Untie(b.pair(floors)) || tied
	}
	return tied
}

func (k *cones) trim(v []float64, threshold float64) {
	for i := range k.blocks {
		b := &k.blocks[i]
		b.Trim(b.of(v), threshold)
	}
}

func (k *cones) contains(v []float64, doubt float64) bool {
	for i := range k.blocks {
		if b := &k.blocks[i]; !b.Contains(b.of(v), doubt) {
			return false
		}
	}
	return true
}
