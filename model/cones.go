package model

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// A curved function that is at most an affine a is one cone, with no column of its own:
//
//	w·‖r‖ ≤ a      is (a, w·r) in a second-order cone,          with the multiplier z₀,
//	w·λmax(M) ≤ a  is aI − w·M in a semidefinite cone,          with the multiplier trace Z,
//	‖r‖² ≤ a       is (√a, r) if a holds no variable,           with the multiplier z₀/2√a,
//	               and else ((a/σ + σ)/2, (a/σ − σ)/2, r),      with the multiplier (z₀ + z₁)/2σ,
//
// for any σ > 0. Other curved functions in the same entry get a column t, and the cone for f ≤ t.

// splitCurved takes from an entry what one cone can limit: all squares whose weight is
// constant, or else one norm or eigenvalue. Their weights come back with the sign that is convex.
func (c *compiler) splitCurved(entry terms, u use) (curved, rest terms) {
	if u.sign == 0 {
		return nil, entry
	}
	var single terms
	for run := range entry.runs() {
		if run[0].unknown == 0 {
			continue
		}
		switch of, isConstant := c.model.unknownAt(run[0].unknown), run.firstParameter() == 0; {
		case of.kind.isSquare() && isConstant:
			curved = append(curved, run...)
		case single == nil && (of.kind == norm || of.kind == spectral) && (isConstant || of.argument.firstParameter() == 0):
			single = run
		}
	}
	if curved == nil {
		if curved = single; single == nil {
			return nil, entry
		}
	}
	for run := range curved.runs() {
		c.checkSign(run, c.model.unknownAt(run[0].unknown), u)
	}
	rest = slices.DeleteFunc(slices.Clone(entry), func(t term) bool {
		_, isCurved := slices.BinarySearchFunc(curved, t, compareTerms)
		return isCurved
	})
	return terms(nil).placed(curved, 0, u.sign), rest
}

// limitCurved keeps a result of splitCurved at most some tidy terms in columns, and returns what makes up the multiplier.
func (c *compiler) limitCurved(name label, curved, most terms) []pick {
	switch of := c.model.unknownAt(curved[0].unknown); of.kind {
	case norm:
		slacks := []terms{most}
		for k := range of.arguments {
			slacks = append(slacks, c.underSquare(of.argument.of(k), of).times(curved))
		}
		return []pick{{source: sourceZ, index: c.addSecondOrder(name, 1, slacks), weight: 1}}
	case spectral:
		return c.limitEigenvalues(name, of, curved, most)
	}
	return c.limitSquares(name, c.rootsOf(curved), most)
}

// addAboveCurved returns a new column that is at least a norm, an eigenvalue, or a sum of squares with constant weights.
func (c *compiler) addAboveCurved(curved terms) term {
	t := c.addColumn("above")
	c.limitCurved(label{source: c.model.unknownAt(curved[0].unknown).name}, curved, terms{t})
	return t
}

func (c *compiler) limitEigenvalues(name label, of *unknowns, weight, most terms) (picks []pick) {
	slacks := c.triangle(of.argument, of.order, use{of.name, 0})
	for row := range slacks {
		slacks[row] = terms(nil).placed(slacks[row].times(weight), 0, -1)
	}
	for i := range of.order {
		row, _ := problem.TriangleRow(i, i)
		slacks[row] = slacks[row].placed(most, 0, 1).tidy()
		picks = append(picks, pick{source: sourceZ, index: c.counts[blockG] + row, weight: 1})
	}
	c.addCone(name, ipm.Semidefinite, of.order, slacks)
	return picks
}

// addMatrixInequality adds the cone of a symmetric matrix, and returns what makes up its multiplier.
func (c *compiler) addMatrixInequality(name label, matrix Expr) (picks []pick) {
	order := matrix.shape[0]
	slacks := c.triangle(matrix.terms, order, use{name.source, 0})
	for row := 0; c.isSoft && row < len(slacks); row++ {
		slacks[row] = append(slacks[row], c.addViolation())
	}
	first := c.addCone(name, ipm.Semidefinite, order, slacks)
	rows := c.rows[len(c.rows)-len(slacks):]
	for entry := range matrix.shape.size() {
		row, factor := problem.TriangleRow(entry/order, entry%order)
		picks = append(picks, pick{entry: entry, source: sourceZ, index: first + row, weight: 1 / factor})
		rows[row].entry, rows[row].part = entry, 0 // the entry below the diagonal comes last
	}
	return picks
}

// triangle returns the slacks, in columns, that stand for an affine symmetric matrix.
func (c *compiler) triangle(matrix terms, order int, u use) (slacks []terms) {
	for i := range order {
		for j := range i + 1 {
			_, factor := problem.TriangleRow(i, j)
			slacks = append(slacks, terms(nil).placed(c.linear(matrix.of(i*order+j), u), 0, factor))
		}
	}
	return slacks
}

// addSecondOrder leaves out the slacks that are zero, after some that it keeps, and returns the cone's first row.
func (c *compiler) addSecondOrder(name label, kept int, slacks []terms) (first int) {
	size := kept + len(slices.DeleteFunc(slacks[kept:], func(slack terms) bool { return len(slack) == 0 }))
	return c.addCone(name, ipm.SecondOrder, size, slacks[:size])
}

// addCone adds a row of G for each slack, and returns the first. A name without a symbol gets one of the compiler's.
func (c *compiler) addCone(name label, kind ipm.ConeKind, size int, slacks []terms) (first int) {
	if name.symbol == nil {
		name.symbol = helper("cone", len(c.rows)).symbol
	}
	first = c.counts[blockG]
	c.cones = append(c.cones, ipm.Cone{Kind: kind, Row: first, Size: size})
	for k, slack := range slacks {
		if name.part = k + 1; math.IsInf(slack.constant(), 0) {
			c.fail(inputError(name.origin(), "holds the number %g, expected finite ones: only an upper limit on the function may be infinite", slack.constant()))
		}
		known, unknown := slack.split()
		row := c.addRow(blockG, name, modelfile.AtMost, terms(nil).placed(unknown, 0, -1))
		c.add(blockH, row, terms{{}}.placed(known, 0, 1), 1) // the zero term marks the limit as present
	}
	return first
}
