package model

import (
	"math"
	"slices"
	"strings"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// asymmetry is how far a coefficient may differ across the diagonal, as a share of the largest
// of its kind in the matrix. It admits the rounding of a constant that was inverted in float64.
const asymmetry = 1e-9

// symmetricOf gives e the value of a matrix for a semidefinite cone, which must be symmetric but for rounding.
func (e Expr) symmetricOf(a Expr) Expr {
	switch {
	case e.err != nil:
		return e
	case !a.shape.isSquare() || a.shape[0] == 0:
		return e.fail("has the shape %v, expected a square matrix with entries", a.shape)
	case a.shape[0] > problem.MaxOrder:
		e.err = tooLarge(e.String(), "has the order %d, expected at most %d", a.shape[0], problem.MaxOrder)
		return e
	}
	type factors struct{ unknown, parameter int }
	sizes := make(map[factors]float64)
	for _, t := range a.flat() {
		if !problem.IsFinite(t.weight) {
			return e.fail("holds the number %g%s, expected finite ones", t.weight, at(a.shape, t.entry))
		}
		sizes[factors{t.unknown, t.parameter}] = max(sizes[factors{t.unknown, t.parameter}], math.Abs(t.weight))
	}
	transpose := a.T()
	for _, t := range a.Sub(transpose).flat() {
		if math.Abs(t.weight) > asymmetry*sizes[factors{t.unknown, t.parameter}] {
			return e.fail("differs between %s and %s in %s, expected a matrix that is symmetric as written: "+
				"declare a SymmetricVariable, or take the symmetric part of a matrix P as P.Add(P.T()).Scale(0.5)",
				a.shape.index(t.entry), a.shape.index(a.shape.mirror(t.entry)), e.model.factorsOf(t))
		}
	}
	return e.multipleOf(a.Add(transpose), 0.5)
}

// factorsOf names the parameter and the unknown of a term. The model is nil if it is a constant.
func (m *Model) factorsOf(t term) string {
	var names []string
	if t.parameter != 0 {
		p := m.parameters.at(t.parameter)
		names = append(names, p.name+p.shape.index(t.parameter-p.first))
	}
	if t.unknown != 0 {
		u := m.unknownAt(t.unknown)
		names = append(names, u.name+u.shape.index(t.unknown-u.first))
	}
	if names == nil {
		return "its constant"
	}
	return strings.Join(names, "·")
}

// twinOf returns the entry across the diagonal if a symmetric variable makes a constraint say the
// same there, and else the entry itself. Two equal rows would have no unique multipliers.
func (m *Model) twinOf(c Constraint, entry int) int {
	if !c.body.shape.isSquare() || !slices.ContainsFunc(c.body.terms.of(entry), m.isOfSymmetric) {
		return entry
	}
	twin := c.body.shape.mirror(entry)
	for _, ts := range [...]terms{c.body.terms, c.lower, c.upper} {
		if !ts.repeats(entry, twin, 1) {
			return entry
		}
	}
	return twin
}

// keepsSymmetry reports whether a function of a symmetric variable has the same argument on both sides of the diagonal.
func (m *Model) keepsSymmetry(f *unknowns) bool {
	if !f.shape.isSquare() || !slices.ContainsFunc(f.argument, m.isOfSymmetric) {
		return false
	}
	width := f.arguments / f.shape.size()
	for entry := range f.shape.size() {
		if !f.argument.repeats(entry*width, f.shape.mirror(entry)*width, width) {
			return false
		}
	}
	return true
}

// repeats reports whether so many entries from one place on equal those from another.
func (ts terms) repeats(first, second, count int) bool {
	return slices.EqualFunc(ts.span(first, first+count), ts.span(second, second+count), func(a, b term) bool {
		a.entry += second - first
		return a == b
	})
}

func (m *Model) isOfSymmetric(t term) bool {
	return t.unknown != 0 && m.unknownAt(t.unknown).isSymmetric
}
