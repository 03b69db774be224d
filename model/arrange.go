package model

import (
	"slices"
	"strings"
)

// At returns an entry of a vector or matrix or, given one index, a row of a matrix.
func (e Expr) At(indices ...int) Expr {
	part := e.method("At", list(indices, ", "))
	if len(indices) == 0 || len(indices) > len(e.shape) {
		return part.fail("has %d indices for the shape %v, expected at least one and at most one for each axis", len(indices), e.shape)
	}
	first := 0
	for axis, index := range indices {
		if index < 0 || index >= e.shape[axis] {
			return part.fail("is outside the shape %v, expected indices from 0 and below its lengths", e.shape)
		}
		first += index * e.shape[axis+1:].size()
	}
	return part.cutFrom(e, first, e.shape[len(indices):])
}

// Slice returns the entries of a vector, or the rows of a matrix, from first up to
// but not including end. For columns, slice the transpose.
func (e Expr) Slice(first, end int) Expr {
	part := e.method("Slice", list([]int{first, end}, ", "))
	if len(e.shape) == 0 || first < 0 || end < first || end > e.shape[0] {
		return part.fail("is outside the shape %v, expected 0 ≤ first ≤ end ≤ its first length", e.shape)
	}
	return part.cutFrom(e, first*e.shape[1:].size(), slices.Concat(shape{end - first}, e.shape[1:]))
}

func (e Expr) cutFrom(whole Expr, first int, s shape) Expr {
	for addend := &whole; addend != nil; addend = addend.earlier { // or each cut would add up the whole
		e.terms = e.terms.shifted(addend.terms.span(first, first+s.size()), -first)
	}
	e.shape, e.terms = s, e.terms.tidy()
	return e
}

// T returns the transpose of a matrix. A vector or a scalar stays as it is.
func (e Expr) T() Expr {
	if len(e.shape) < 2 {
		return e
	}
	rows, cols := e.shape[0], e.shape[1]
	transpose := e.method("T", "")
	transpose.shape, transpose.terms = shape{cols, rows}, e.flat().moved(func(entry int) int { return entry%cols*rows + entry/cols })
	return transpose
}

// Diagonal returns the diagonal of a square matrix, as a vector.
func (e Expr) Diagonal() Expr { return e.method("Diagonal", "").diagonalOf(e) }

// Trace returns the sum of the diagonal of a square matrix.
func (e Expr) Trace() Expr { return e.method("Trace", "").diagonalOf(e).summed() }

func (e Expr) diagonalOf(a Expr) Expr {
	if !a.shape.isSquare() {
		return e.fail("has the shape %v, expected a square matrix", a.shape)
	}
	order, all := a.shape[0], a.flat()
	for k := range order {
		e.terms = e.terms.placed(all.of(k*order+k), k, 1)
	}
	e.shape = shape{order}
	return e
}

// Reshape returns the same entries, row by row, in another shape.
func (e Expr) Reshape(lengths ...int) Expr {
	reshaped, s := e.method("Reshape", list(lengths, ", ")), shape(slices.Clone(lengths))
	if !s.isValid(0) || s.size() != e.shape.size() {
		return reshaped.fail("does not fit the shape %v, expected at most two lengths whose product is %d", e.shape, e.shape.size())
	}
	reshaped.shape, reshaped.terms = s, e.flat()
	return reshaped
}

// Stack joins scalars and vectors end to end, or puts matrices one below another.
// Among matrices a vector is a row. For a matrix from vectors alone, reshape the result.
func Stack(parts ...Expr) Expr {
	var (
		names []string
		row   shape // empty unless there is a matrix
	)
	for _, part := range parts {
		names = append(names, part.String())
		if len(part.shape) == 2 && row == nil {
			row = part.shape[1:]
		}
	}
	stack := derive("Stack("+strings.Join(names, ", ")+")", parts...)
	length := 0
	for _, part := range parts {
		if !part.shape.endsWith(row) {
			return stack.fail("holds %v of the shape %v, expected rows of length %d like those of its first matrix", part, part.shape, row[0])
		}
		stack.terms = stack.terms.shifted(part.flat(), length*row.size())
		length += part.shape[:len(part.shape)-len(row)].size()
	}
	stack.shape = slices.Concat(shape{length}, row)
	return stack
}
