package model

import "sort"

// symbol is a name for a run of numbered entries.
type symbol struct {
	name  string
	shape shape
	first int
}

func (s *symbol) end() int { return s.first + s.shape.size() }

// parameters are numbered in the order of their declaration.
type parameters []symbol

// index returns the place of the parameter that holds an entry.
func (ps parameters) index(number int) int {
	return sort.Search(len(ps), func(k int) bool { return ps[k].end() > number })
}

func (ps parameters) at(number int) *symbol { return &ps[ps.index(number)] }

func (ps parameters) end() int {
	if len(ps) == 0 {
		return 1
	}
	return ps[len(ps)-1].end()
}

// unknownKind says what a run of unknowns stands for. The functions are all convex.
type unknownKind int

const (
	variable  unknownKind = iota // the user's
	auxiliary                    // a variable that a function needs
	absolute                     // |r| of each entry r of the argument
	largest                      // the largest of each row of the argument
	norm                         // ‖r‖₂, of the whole argument
	spectral                     // the largest eigenvalue of the argument, a symmetric matrix
	squared                      // r²
	quadratic                    // rᵀPr, of the whole argument
	entropic                     // r·log r
)

// unknowns is a variable, or the value of a function, which is named as the user wrote it.
type unknowns struct {
	symbol
	kind      unknownKind
	argument  terms
	arguments int   // the number of its entries
	matrix    terms // P
	order     int   // of the argument of a spectral function
	// neverNegative marks a maximum that has 0 or opposites among its pieces.
	neverNegative bool
	// isSymmetric marks a variable, or a function of one entry by entry, whose numbers above the diagonal are never used.
	isSymmetric bool
}

func (k unknownKind) isSquare() bool { return k == squared || k == quadratic }

func (m *Model) unknownAt(number int) *unknowns {
	return m.unknowns[sort.Search(len(m.unknowns), func(k int) bool { return m.unknowns[k].end() > number })]
}

func (m *Model) unknownsEnd() int {
	if len(m.unknowns) == 0 {
		return 1
	}
	return m.unknowns[len(m.unknowns)-1].end()
}

// addUnknowns numbers them, and returns them as an expression.
func (m *Model) addUnknowns(u *unknowns) Expr {
	u.first = m.unknownsEnd()
	m.unknowns = append(m.unknowns, u)
	e := Expr{model: m, text: u.name, shape: u.shape, terms: make(terms, u.shape.size())}
	for k := range e.terms {
		e.terms[k] = term{entry: k, unknown: u.first + k, weight: 1}
		if u.isSymmetric {
			e.terms[k].unknown = u.first + max(k, u.shape.mirror(k))
		}
	}
	return e
}

// isCurved reports whether a term holds a function that a cone can limit.
func (m *Model) isCurved(t term) bool {
	return t.unknown != 0 && norm <= m.unknownAt(t.unknown).kind && m.unknownAt(t.unknown).kind <= quadratic
}

// isNeverNegative reports whether an entry is a sum of positive numbers, magnitudes, norms, squares and hinges.
func (m *Model) isNeverNegative(entry terms) bool {
	for _, t := range entry {
		if t.weight < 0 || t.parameter != 0 {
			return false
		}
		if t.unknown != 0 {
			if of := m.unknownAt(t.unknown); of.kind != absolute && of.kind != norm && !of.kind.isSquare() && !of.neverNegative {
				return false
			}
		}
	}
	return true
}

// pieces returns the expressions of which an absolute or largest unknown is the maximum.
func (u *unknowns) pieces(number int) []terms {
	entry := number - u.first
	if u.kind == absolute {
		return []terms{u.argument.of(entry), terms(nil).placed(u.argument.of(entry), 0, -1)}
	}
	pieces := make([]terms, u.arguments/u.shape.size())
	for k := range pieces {
		pieces[k] = u.argument.of(entry*len(pieces) + k)
	}
	return pieces
}
