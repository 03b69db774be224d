package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Expr is a scalar, vector or matrix that depends on the variables and parameters
// of one model. No operation changes an Expr. The zero value is the scalar 0.
//
// An operation that is wrong returns an Expr that holds the error, as does any
// made from that one. [Model.Compile] reports it.
type Expr struct {
	model *Model // nil for a constant
	shape shape
	text  string // as the user wrote it
	err   error

	// A sum is left as a chain of addends until it is needed, so that adding in a loop takes linear time.
	terms   terms
	earlier *Expr
	addends int
}

// Scalar returns a constant. It may be infinite where it serves as a limit.
func Scalar(value float64) Expr {
	return constant(fmt.Sprint(value), nil, terms{{weight: value}})
}

// Vector returns a constant, and copies the values.
func Vector(values ...float64) Expr {
	entries := make(terms, len(values))
	for k, v := range values {
		entries[k] = term{entry: k, weight: v}
	}
	return constant("Vector(…)", shape{len(values)}, entries)
}

// Matrix returns a constant, and copies the values. An *[ipm.Sparse] or a mat.Diagonal is never expanded.
func Matrix(values mat.Matrix) Expr {
	const text = "Matrix(…)"
	rows, cols := problem.Dims(values)
	if !(shape{rows, cols}).isValid(1) || problem.FormOf(values).Operator {
		return Expr{text: text}.fail("is empty or an operator, expected a matrix with entries")
	}
	var entries terms
	problem.EachEntry(values, func(i, j int, v float64) {
		if v != 0 {
			entries = append(entries, term{entry: i*cols + j, weight: v})
		}
	})
	return constant(text, shape{rows, cols}, entries)
}

func constant(text string, s shape, entries terms) Expr {
	e := Expr{text: text, shape: s, terms: entries.tidy()}
	for _, t := range e.terms {
		if math.IsNaN(t.weight) {
			return e.fail("holds NaN%s, expected a number", at(s, t.entry))
		}
	}
	return e
}

// Shape returns no length for a scalar, one for a vector, and the rows and columns of a matrix.
func (e Expr) Shape() []int { return slices.Clone(e.shape) }

// String returns the expression as it was written, shortened if it is long.
func (e Expr) String() string { return cmp.Or(e.text, "0") }

// flat returns the tidy terms, which the caller must not change.
func (e Expr) flat() terms {
	if e.earlier == nil {
		return e.terms
	}
	var chain []terms
	for link := &e; link != nil; link = link.earlier {
		chain = append(chain, link.terms)
	}
	slices.Reverse(chain)
	return slices.Concat(chain...).tidy()
}

// longestText keeps a message readable, and a long chain of operations cheap.
const longestText = 80

// derive begins the result of an operation, with the model of its operands and the first of their errors.
func derive(text string, operands ...Expr) Expr {
	if len(text) > longestText {
		text = strings.ToValidUTF8(text[:longestText/2]+"…"+text[len(text)-longestText/2:], "")
	}
	e := Expr{text: text}
	for _, operand := range operands {
		if e.err = operand.err; e.err != nil {
			break
		}
		if e.model = cmp.Or(e.model, operand.model); operand.model != nil && operand.model != e.model {
			return e.fail("mixes two models, expected the variables and parameters of one")
		}
	}
	return e
}

// method derives the result of e.name(argument).
func (e Expr) method(name, argument string, others ...Expr) Expr {
	return derive(e.String()+"."+name+"("+argument+")", append([]Expr{e}, others...)...)
}

// fail returns e with an error, unless it has one already.
func (e Expr) fail(format string, args ...any) Expr {
	if e.err == nil {
		e.err = inputError(e.String(), format, args...)
	}
	return e
}

func inputError(subject, format string, args ...any) *ipm.InputError {
	return &ipm.InputError{Block: subject, Reason: fmt.Sprintf(format, args...)}
}

func tooLarge(subject, format string, args ...any) error {
	err := inputError(subject, format, args...)
	err.Err = ipm.ErrTooLarge
	return err
}

// at names an entry in a message, unless it is the only one.
func at(s shape, entry int) string {
	if len(s) == 0 {
		return ""
	}
	return " at " + s.index(entry)
}
