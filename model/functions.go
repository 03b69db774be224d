package model

import (
	"fmt"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Each entry of a function's value is an unknown of its own, so that all
// arithmetic applies to it. Compiling checks the sign of its coefficient and replaces it.

// Square returns the square of each entry. It is convex, also of a hinge or a norm.
func Square(e Expr) Expr { return function("Square", e).squaresOf(e) }

// SumSquares returns the sum of the squares of the entries. It is convex.
func SumSquares(e Expr) Expr { return function("SumSquares", e).squaresOf(e).summed() }

// squaresOf takes the square of a 2-norm for a sum of squares, which needs no cone and has no kink at 0.
func (e Expr) squaresOf(a Expr) Expr {
	if e.err == nil && len(a.shape) == 0 {
		if entry := a.flat(); entry.isMultiple() && e.model.unknownAt(entry[0].unknown).kind == norm {
			of := e.model.unknownAt(entry[0].unknown)
			inner := Expr{shape: shape{of.arguments}, terms: of.argument}
			return e.multipleOf(e.declare(squared, inner, inner.shape).summed(), entry[0].weight*entry[0].weight)
		}
	}
	return e.declare(squared, a, a.shape)
}

// QuadForm returns xᵀPx for a vector x and a matrix P of constants or parameters, whose
// symmetric part must be positive semidefinite. It is convex. A P with parameters
// is allowed only in the objective: elsewhere write SumSquares(F.Mul(x)) with a factor F.
func QuadForm(x, p Expr) Expr {
	form := derive(fmt.Sprintf("QuadForm(%v, %v)", x, p), x, p)
	if len(x.shape) != 1 || !slices.Equal(p.shape, shape{x.shape[0], x.shape[0]}) {
		return form.fail("has the shapes %v and %v, expected (n) and (n, n)", x.shape, p.shape)
	}
	matrix := p.flat()
	if slices.ContainsFunc(matrix, func(t term) bool { return t.unknown != 0 }) {
		return form.fail("has a variable in its matrix, expected only constants and parameters")
	}
	if form = form.declare(quadratic, x, nil); form.err == nil {
		form.model.unknownAt(form.terms[0].unknown).matrix = matrix
	}
	return form
}

// Abs returns the magnitude of each entry. It is convex.
func Abs(e Expr) Expr { return function("Abs", e).declare(absolute, e, e.shape) }

// Norm1 returns the sum of the magnitudes of the entries. It is convex.
func Norm1(e Expr) Expr { return function("Norm1", e).declare(absolute, e, e.shape).summed() }

// Norm2 returns the square root of the sum of the squares of the entries, which for a
// matrix is its Frobenius norm. It is convex, also of hinges or norms.
func Norm2(e Expr) Expr { return function("Norm2", e).declare(norm, e, nil) }

// MaxEigenvalue returns the largest eigenvalue of an affine matrix, which must be
// symmetric in the sense of [Expr.PositiveSemidefinite]. It is convex.
func MaxEigenvalue(e Expr) Expr {
	value := function("MaxEigenvalue", e).symmetricOf(e)
	if value = value.declare(spectral, value, nil); value.err == nil {
		value.model.unknownAt(value.terms[0].unknown).order = e.shape[0]
	}
	return value
}

// NormInf returns the largest magnitude of an entry. It is convex.
func NormInf(e Expr) Expr { return function("NormInf", e).largestOf(Stack(e, e.Neg())).neverNegative() }

// Max returns the largest entry. It is convex, also if the entries are convex functions.
func Max(e Expr) Expr { return function("Max", e).largestOf(e) }

func (e Expr) largestOf(entries Expr) Expr {
	if entries.shape.size() == 0 {
		return e.fail("has no entries, expected at least one")
	}
	return e.declare(largest, entries, nil)
}

// Maximum returns the larger of e and f, entry by entry. It is convex, also if they are convex functions.
func Maximum(e, f Expr) Expr {
	return derive(fmt.Sprintf("Maximum(%v, %v)", e, f), e, f).largerOf(e, f)
}

// Hinge returns max(e, 0), entry by entry. It is convex, also if e is a convex function.
func Hinge(e Expr) Expr { return function("Hinge", e).largerOf(e, Expr{}).neverNegative() }

func (e Expr) largerOf(a, b Expr) Expr {
	if e = e.fitting(a, b); e.err != nil {
		return e
	}
	size := e.shape.size()
	rows := Expr{shape: shape{2, size}, terms: slices.Clone(a.repeated(e.shape)).shifted(b.repeated(e.shape), size)}
	return e.declare(largest, rows.T(), e.shape)
}

// Huber returns, for each entry r, r²/2 where |r| ≤ threshold and threshold·(|r| − threshold/2)
// beyond. It is convex.
func Huber(e Expr, threshold float64) Expr {
	huber := derive(fmt.Sprintf("Huber(%v, %v)", e, threshold), e)
	if threshold <= 0 || !problem.IsFinite(threshold) {
		return huber.fail("has the threshold %g, expected a positive number", threshold)
	}
	// It is the least value over u of u²/2 + threshold·|r − u|.
	inner := huber.declare(auxiliary, Expr{}, e.shape)
	if inner.err != nil {
		return inner
	}
	return huber.sumOf(huber.declare(squared, inner, e.shape).Scale(0.5), huber.declare(absolute, e.Sub(inner), e.shape).Scale(threshold))
}

// Entropy returns −x·log x for each entry x, which it keeps from being negative.
// It is concave, and allowed only in the objective, with a constant weight.
func Entropy(e Expr) Expr {
	entropy := function("Entropy", e).declare(entropic, e, e.shape)
	return entropy.multipleOf(entropy, -1)
}

func function(name string, e Expr) Expr { return derive(name+"("+e.String()+")", e) }

// neverNegative marks the function that has just been declared.
func (e Expr) neverNegative() Expr {
	if e.err == nil {
		e.model.unknowns[len(e.model.unknowns)-1].neverNegative = true
	}
	return e
}

func (e Expr) summed() Expr { return e.totalOf(e) }

// declare gives e new unknowns of a shape, which stand for a function of the argument.
func (e Expr) declare(kind unknownKind, argument Expr, s shape) Expr {
	if e.model == nil {
		e = e.fail("has no variable or parameter, expected one: work a constant out in Go")
	}
	if e.err != nil {
		return e
	}
	u := &unknowns{kind: kind, symbol: symbol{name: e.text, shape: s}, argument: argument.flat(), arguments: argument.shape.size()}
	u.isSymmetric = e.model.keepsSymmetry(u)
	return e.model.addUnknowns(u)
}
