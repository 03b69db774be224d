package model

import (
	"slices"

	"github.com/optlayer/optlayer/ipm"
)

// A convex function may be replaced by columns that are only kept from falling
// below it, wherever the problem gains by its being small. That is so if its
// coefficient has the right sign, and the signs are all that convexity needs:
//
//	max(r₁, r₂…)  is t,      with t ≥ each rₖ,
//	|r|           is max(r, −r), or p + n with p − n = r and p, n ≥ 0,
//
// and a norm, a square or an eigenvalue is t, with the cone that cones.go gives for f ≤ t.

// mostRepeated is the most terms of an r that cost less to repeat in a second row than p and n cost in sides.
const mostRepeated = 2

// isSplit reports whether an unknown becomes p + n.
func (u *unknowns) isSplit(number int) bool {
	if u.kind != absolute {
		return false
	}
	_, unknown := u.argument.of(number - u.first).split()
	return len(unknown) > mostRepeated
}

// use says where an expression stands, and which way the problem presses it.
type use struct {
	name string
	// sign is 1 if the expression must be convex, −1 if concave, and 0 if affine.
	sign float64
}

// linear returns the tidy terms of one entry in columns, replacing the functions in it.
func (c *compiler) linear(entry terms, u use) terms {
	result := make(terms, 0, len(entry)+1) // callers may add a column
	var squares terms
	for run := range entry.runs() {
		number := run[0].unknown
		if number == 0 {
			result = result.placed(run, 0, 1)
			continue
		}
		of := c.model.unknownAt(number)
		if of.kind == entropic {
			c.fail(inputError(u.name, "holds %s, expected that only as a term of the objective: add it there with a weight", of.name))
			continue
		}
		if of.kind >= absolute {
			c.checkSign(run, of, u)
		}
		if of.kind.isSquare() {
			squares = append(squares, run...)
			continue
		}
		column, isSplit := c.columnFor(number, of), of.isSplit(number)
		for _, t := range run {
			result = append(result, term{0, column, t.parameter, t.weight})
			if isSplit {
				result = append(result, term{0, column + 1, t.parameter, t.weight})
			}
		}
	}
	return append(result, c.aboveSquares(squares)...).tidy()
}

// checkSign checks the coefficient of a function now, or has it checked when it gets a value.
func (c *compiler) checkSign(coefficient terms, of *unknowns, u use) {
	switch isWrong := u.sign == 0 || coefficient.firstParameter() == 0 && coefficient[0].weight*u.sign < 0; {
	case isWrong && !slices.ContainsFunc(of.argument, func(t term) bool { return t.unknown != 0 }):
		c.fail(inputError(u.name, "holds %s, a function of parameters alone, expected its value as a parameter of its own", of.name))
	case u.sign == 0:
		c.fail(notConvex(u.name, "holds %s where it must be affine: compare a function only with AtMost or AtLeast, or require a new variable to be at least the function, and use that", of.name))
	case coefficient.firstParameter() != 0:
		c.add(blockWeights, len(c.weights), coefficient, u.sign)
		c.weights = append(c.weights, weight{of, coefficient[0].unknown - of.first, u.name, u.sign})
	case isWrong && of.kind == entropic:
		c.fail(notConvex(u.name, "gains by making %s small, and that is concave: maximise it, or minimise its Neg", of.name))
	case isWrong:
		c.fail(notConvex(u.name, "gains by making %s large, and that is convex: minimise it, maximise its Neg, or require it to be AtMost something", of.name))
	}
}

func notConvex(subject, format string, args ...any) error {
	err := inputError(subject, format, args...)
	err.Err = ipm.ErrNotConvex
	return err
}

// columnFor returns the first column of an unknown, plus 1, and defines it when it is first used.
func (c *compiler) columnFor(number int, of *unknowns) int {
	if column := c.columnOf[number]; column != 0 {
		return column
	}
	c.columnOf[number] = len(c.columns) + 1
	switch {
	case of.kind == auxiliary:
		c.addColumn("inner")
	case of.isSplit(number):
		plus, minus := c.addColumn("plus"), c.addColumn("minus")
		for _, part := range [...]term{plus, minus} {
			c.require("sign", of, terms{part}, atLeast)
		}
		plus.weight = -1
		r := c.linear(of.argument.of(number-of.first), use{of.name, 0})
		c.require("split", of, append(r, plus, minus), equal)
	case of.kind >= norm:
		c.addAboveCurved(terms{{unknown: number, weight: 1}})
	default:
		c.addAbove(of.pieces(number), of)
	}
	return c.columnOf[number]
}

// addAbove returns a new column that is at least each of some pieces of a function.
func (c *compiler) addAbove(pieces []terms, of *unknowns) term {
	t, u := c.addColumn("max"), use{of.name, 0}
	if of.kind == largest {
		u.sign = 1
	}
	for _, piece := range pieces {
		if curved, rest := c.splitCurved(piece, u); len(curved) > 0 {
			c.limitCurved(label{source: of.name}, curved, terms{t}.placed(c.linear(rest, u), 0, -1).tidy())
		} else {
			c.require("below", of, append(c.linear(piece, u), term{unknown: t.unknown, weight: -1}), atMost)
		}
	}
	return t
}

// underSquare is linear for the argument of a square or a 2-norm. That may be convex if it is never negative, as the function then only rises.
func (c *compiler) underSquare(entry terms, square *unknowns) terms {
	if !c.model.isNeverNegative(entry) {
		return c.linear(entry, use{square.name, 0})
	}
	if entry.isMultiple() {
		if of := c.model.unknownAt(entry[0].unknown); of.kind == largest {
			// The square keeps a hinge at 0 by itself. A bound there would have no multiplier, which is a kink.
			t := c.addAbove(slices.DeleteFunc(of.pieces(entry[0].unknown), func(piece terms) bool { return len(piece) == 0 }), of)
			return terms(nil).placed(terms{t}, 0, entry[0].weight)
		}
	}
	return c.linear(entry, use{square.name, 1})
}

// asMultiple returns an affine entry as a multiple of one column: a new one, unless it is such already.
func (c *compiler) asMultiple(entry terms, of *unknowns) term {
	if entry.isMultiple() {
		return entry[0]
	}
	return c.define(entry, of)
}

// define returns a new column that equals an affine entry.
func (c *compiler) define(entry terms, of *unknowns) term {
	r := c.addColumn("residual")
	c.require("define", of, slices.Concat(entry, terms{{unknown: r.unknown, weight: -1}}), equal)
	return r
}

// require compares the terms of one entry with 0, in a row or bound of the compiler's own.
func (c *compiler) require(purpose string, of *unknowns, entry terms, r relation) {
	name := helper(purpose, len(c.rows))
	name.source = of.name
	c.limit(name, entry.tidy(), r, limits{})
}
