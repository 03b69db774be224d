package model

import (
	"math"
	"slices"
)

// rootsOf returns the entries r, in columns, whose ‖r‖² is a sum of squares and quadratic forms with constant weights.
func (c *compiler) rootsOf(squares terms) (roots []terms) {
	for _, t := range squares {
		of, scale := c.model.unknownAt(t.unknown), math.Sqrt(math.Abs(t.weight)) // the sign has been checked
		if of.kind == squared {
			roots = append(roots, terms(nil).placed(c.underSquare(of.argument.of(t.unknown-of.first), of), 0, scale))
			continue
		}
		factor, err := factorOf(of)
		c.fail(err)
		r := make([]terms, of.arguments)
		for k := range r {
			r[k] = c.linear(of.argument.of(k), use{of.name, 0})
		}
		for _, column := range factor {
			var root terms
			for k, i := range column.Index {
				root = root.placed(r[i], 0, scale*column.Values[k])
			}
			roots = append(roots, root.tidy())
		}
	}
	return roots
}

// limitSquares keeps ‖roots‖² at most some tidy terms in columns, and returns what makes up the multiplier.
func (c *compiler) limitSquares(name label, roots []terms, most terms) []pick {
	if _, unknown := most.split(); len(unknown) == 0 {
		first := c.addSecondOrder(name, 1, slices.Concat([]terms{most}, roots))
		c.balls = append(c.balls, first)
		return []pick{{source: sourceZ, index: first, weight: 1, isBall: true}}
	}
	// The cone is best scaled if σ² is the limit's value. A small constant tells nothing of that.
	sigma := math.Sqrt(max(1, most.constant()))
	slacks := make([]terms, 2, 2+len(roots))
	for k, sign := range [...]float64{1, -1} {
		slacks[k] = terms{{weight: sign * sigma / 2}}.placed(most, 0, 0.5/sigma).tidy()
	}
	first := c.addSecondOrder(name, 2, append(slacks, roots...))
	return []pick{{source: sourceZ, index: first, weight: 0.5 / sigma}, {source: sourceZ, index: first + 1, weight: 0.5 / sigma}}
}

// aboveSquares returns a weighted sum of squares in columns that are at least those. Neighbours
// whose weights are multiples of each other share a column, so that w·SumSquares(r) is one cone.
func (c *compiler) aboveSquares(squares terms) (sum terms) {
	var group, shared terms // the squares so far with constant weights, and what multiplies them all
	flush := func() {
		switch len(group) {
		case 0:
		case 1: // a square alone may be in many entries, which then share its column
			number := group[0].unknown
			sum = append(sum, terms{{unknown: c.columnFor(number, c.model.unknownAt(number)), weight: group[0].weight}}.times(shared)...)
		default:
			sum = append(sum, terms{c.addAboveCurved(group)}.times(shared)...)
		}
	}
	for run := range squares.runs() {
		size, direction := math.Abs(run[0].weight), make(terms, len(run))
		for k, t := range run {
			direction[k] = term{parameter: t.parameter, weight: t.weight / size}
		}
		if !slices.Equal(direction, shared) {
			flush()
			group, shared = nil, direction
		}
		group = append(group, term{unknown: run[0].unknown, weight: size})
	}
	flush()
	return sum
}
