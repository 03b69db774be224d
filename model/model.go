package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/optlayer/optlayer/ipm"
)

// Objective is the name of the objective's value among the outputs.
const Objective = "objective"

// Model is a problem that is being written. Only one goroutine at a time may
// work on it or its expressions. It keeps the first error for [Model.Compile].
//
// Variables, parameters and constraints share one set of names. A name may not
// be [Objective] or begin with an underscore.
type Model struct {
	names       map[string]bool
	parameters  parameters
	unknowns    []*unknowns
	objective   []Expr
	maximises   bool
	constraints []requirement
	err         error
}

type requirement struct {
	name string
	Constraint
}

// New returns an empty model.
func New() *Model { return new(Model) }

// Variable declares an unknown: a scalar, a vector of one length, or a matrix of rows and columns.
func (m *Model) Variable(name string, lengths ...int) Expr {
	if err := m.claim(name, lengths); err != nil {
		return m.refuse(name, err)
	}
	return m.addUnknowns(&unknowns{symbol: symbol{name: name, shape: slices.Clone(lengths)}})
}

// SymmetricVariable declares an unknown square matrix that equals its transpose. As an output it has both triangles.
func (m *Model) SymmetricVariable(name string, order int) Expr {
	s := shape{order, order}
	if err := m.claim(name, s); err != nil {
		return m.refuse(name, err)
	}
	return m.addUnknowns(&unknowns{symbol: symbol{name: name, shape: s}, isSymmetric: true})
}

// Parameter declares data that get their values when the program is solved, and have a gradient.
func (m *Model) Parameter(name string, lengths ...int) Expr {
	if err := m.claim(name, lengths); err != nil {
		return m.refuse(name, err)
	}
	p := symbol{name, slices.Clone(lengths), m.parameters.end()}
	m.parameters = append(m.parameters, p)
	e := Expr{model: m, text: name, shape: p.shape, terms: make(terms, p.shape.size())}
	for k := range e.terms {
		e.terms[k] = term{entry: k, parameter: p.first + k, weight: 1}
	}
	return e
}

// SparseParameter declares a matrix that is zero outside the stored entries of a
// pattern. Its value is a vector, with a number for each of those in their order.
func (m *Model) SparseParameter(name string, pattern *ipm.Sparse) Expr {
	if pattern == nil {
		return m.refuse(name, inputError(name, "has a nil pattern, expected a sparse matrix"))
	}
	i, j, _ := pattern.Entries()
	rows, cols := pattern.Dims()
	e := m.Parameter(name, len(i))
	e.shape, e.terms = shape{rows, cols}, e.terms.moved(func(k int) int { return i[k]*cols + j[k] })
	return e
}

// Minimise adds scalars to the objective, which must be convex. It may be called many times.
func (m *Model) Minimise(scalars ...Expr) { m.addToObjective(scalars, false) }

// Maximise adds scalars to the objective, which must be concave. It may be called many times.
func (m *Model) Maximise(scalars ...Expr) { m.addToObjective(scalars, true) }

func (m *Model) addToObjective(scalars []Expr, maximises bool) {
	if len(m.objective) > 0 && maximises != m.maximises {
		m.note(inputError(Objective, "is both minimised and maximised, expected one: negate some terms with Neg"))
	}
	m.maximises = maximises
	for _, e := range scalars {
		if e.shape.size() != 1 {
			e = e.fail("has the shape %v, expected a scalar in the objective: add up its entries with Sum", e.shape)
		}
		m.admit(e)
		m.objective = append(m.objective, e)
	}
}

// Require adds a constraint. Its multiplier is the output of that name, and has
// the constraint's shape. With an empty name there is no such output.
func (m *Model) Require(name string, c Constraint) {
	if c.relation == 0 {
		m.note(inputError("constraint "+name, "is empty, expected the result of Equal, AtMost, AtLeast, Between or PositiveSemidefinite"))
	}
	if name != "" {
		m.note(m.claim(name, nil))
	}
	m.admit(c.body)
	m.constraints = append(m.constraints, requirement{name, c})
}

// admit notes the error of an expression that cannot be part of the model.
func (m *Model) admit(e Expr) {
	if e.model != nil && e.model != m {
		e = e.fail("belongs to another model, expected the variables and parameters of this one")
	}
	m.note(e.err)
}

// claim reserves a name for something of a shape.
func (m *Model) claim(name string, s shape) error {
	quoted := fmt.Sprintf("name %q", name)
	switch {
	case name == "" || name == Objective || strings.HasPrefix(name, "_"):
		return inputError(quoted, "is reserved, expected one that is not empty or %q and does not begin with an underscore", Objective)
	case m.names[name]:
		return inputError(quoted, "is used twice, expected a different one for each variable, parameter and constraint: keep the Expr of a declaration to use it again")
	case !s.isValid(1):
		return inputError(name, "has the shape %v, expected at most two lengths, each 1 or more", s)
	}
	if m.names == nil {
		m.names = make(map[string]bool)
	}
	m.names[name] = true
	return nil
}

// note keeps the first error.
func (m *Model) note(err error) { m.err = cmp.Or(m.err, err) }

// refuse notes an error, and returns an expression that holds it.
func (m *Model) refuse(name string, err error) Expr {
	m.note(err)
	return Expr{text: name, err: err}
}
