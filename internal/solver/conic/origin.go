package conic

import (
	"cmp"
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// The curvature of a cone's face is set by its slack. If x is so far from zero that the slacks are
// the last digits of Fx, the problem is solved again for x less an origin beside the first solution.

const (
	// farFromZero is how many times its slacks the solution of such a problem is.
	farFromZero = 1e3
	// lostSlack is the share of the data below which a slack says nothing.
	lostSlack = 1e-12
)

// findSlackSize sets the typical size of the slacks that a projection has left.
func (s *Solver) findSlackSize(slack []float64) {
	var sizes mean
	add := func(v float64) {
		if v > lostSlack*s.primalUnit {
			sizes.add(v)
		}
	}
	for _, v := range slack[s.equalities:s.linear] {
		add(v)
	}
	for _, c := range s.curved {
		add(largest(slack[c.Row:][:c.Rows()]))
	}
	s.slackSize = cmp.Or(sizes.value(), s.primalUnit)
}

// solveNearby does that if need be, and keeps the first solution unless the
// second is exact, or the second solve finds a contradiction that the offset hid.
func (s *Solver) solveNearby(ctx context.Context, first ending) (ending, error) {
	in, firstError := s.in, s.bestError
	if in.settings.Smoothing > 0 { // on the central path, the small slacks are only as large as the smoothing
		s.slackSize = cmp.Or(largest(in.solution.s[s.linear:]), s.primalUnit)
	}
	if !(s.slackSize*farFromZero < min(s.primalUnit, largest(in.solution.x))) {
		return first, nil
	}
	s.kept.set(&in.result)
	// On a grid as coarse as the slacks, so that the new data are of their size, and not rounding.
	grid := math.Ldexp(1, math.Ilogb(s.slackSize))
	for _, x := range in.solution.x[:s.given] {
		in.origin = append(in.origin, grid*math.Round(x/grid))
	}
	s.load(in)
	s.bestError, in.exact = math.Inf(1), false
	second, err := s.solveBothWays(ctx)
	if err == nil && (in.exact || in.status == problem.Infeasible) {
		return second, nil
	}
	in.revert(&s.kept)
	s.bestError = firstError
	s.load(in)
	return first, err
}

// shift moves the data to the instance's origin.
func (p *program) shift(origin []float64) {
	for j, x := range origin {
		slope := preciseSum{value: p.c[j]}
		slope.add(p.diagonal[j], x)
		columns, values := p.q.Row(j)
		for k, i := range columns {
			slope.add(values[k], origin[i])
		}
		p.constant += x * (p.c[j] + slope.total()) / 2
		p.c[j] = slope.total()
	}
	for i := 0; len(origin) > 0 && i < p.m; i++ {
		room := preciseSum{value: p.b[i]}
		columns, values := p.f.Row(i)
		for k, j := range columns {
			if int(j) < p.given {
				room.add(-values[k], origin[j])
			}
		}
		p.b[i] = room.total()
	}
}

// addLostDigits adds to the allowances what the caller's data have lost to rounding around the origin, times a share.
func (s *Solver) addLostDigits(allowance *stacked, share float64) {
	if len(s.in.origin) == 0 {
		return
	}
	at, terms := &s.stepper.d, &s.residuals.terms
	at.clear()
	copy(at.x, s.in.origin)
	s.termSizes(terms, at.x, at.z)
	addScaled(allowance.all, share*rounding, terms.all)
}

// restore sets dst to the caller's x.
func (p *program) restore(dst, x []float64) {
	copy(dst, x[:p.given])
	dense.Add(dst[:len(p.in.origin)], dst, p.in.origin)
	dense.Mul(dst[:p.given], dst, p.unit.x)
}

// preciseSum is a sum of products that keeps their rounding errors, and its own.
type preciseSum struct{ value, lost float64 }

func (s *preciseSum) add(a, b float64) {
	product := float64(a * b)
	sum := s.value + product
	part := sum - s.value
	s.value, s.lost = sum, s.lost+(s.value-(sum-part))+(product-part)+math.FMA(a, b, -product)
}

func (s *preciseSum) total() float64 { return s.value + s.lost }
