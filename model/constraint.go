package model

import "slices"

// Constraint is a condition on each entry of an expression, or on a matrix as a whole. It takes effect through [Model.Require].
type Constraint struct {
	body         Expr // with all its terms in one list
	relation     relation
	lower, upper terms // the limits of between; the others compare the body with 0
}

type relation int

const (
	equal relation = iota + 1
	atMost
	atLeast
	between
	semidefinite
)

// Equal asks for e = f, where both are affine. The multiplier λ adds λ·(e − f) to
// the Lagrangian of the objective that is minimised, or of minus the one that is maximised.
func (e Expr) Equal(f Expr) Constraint { return e.compare("Equal", equal, f) }

// AtMost asks for e ≤ f, where e − f is convex. The multiplier is never negative.
func (e Expr) AtMost(f Expr) Constraint { return e.compare("AtMost", atMost, f) }

// AtLeast asks for e ≥ f, where e − f is concave. The multiplier is never negative.
func (e Expr) AtLeast(f Expr) Constraint { return e.compare("AtLeast", atLeast, f) }

func (e Expr) compare(name string, r relation, f Expr) Constraint {
	body := e.method(name, f.String(), f).sumOf(e, f.Neg())
	body.terms, body.earlier = body.flat(), nil
	return Constraint{body: body, relation: r}
}

// PositiveSemidefinite asks that an affine matrix has no negative eigenvalue. For A ⪯ B, ask it of B.Sub(A).
// The multiplier Z is positive semidefinite too, and easing the constraint to e + E gains Z·E, summed over all entries.
//
// The matrix must be symmetric as it is written, whatever values its variables and parameters
// take. A [Model.SymmetricVariable] is, and so is P.Add(P.T()), but a parameter P alone is not.
func (e Expr) PositiveSemidefinite() Constraint {
	return Constraint{body: e.method("PositiveSemidefinite", "").symmetricOf(e), relation: semidefinite}
}

// Between asks for lower ≤ e ≤ upper, where e is affine and the limits hold no
// variable. The multiplier is positive at the upper limit and negative at the lower.
func (e Expr) Between(lower, upper Expr) Constraint {
	body := e.method("Between", lower.String()+", "+upper.String(), lower, upper)
	body.shape, body.terms = e.shape, e.flat()
	for _, limit := range []Expr{lower, upper} {
		switch {
		case !e.shape.endsWith(limit.shape):
			body = body.fail("has a limit of the shape %v, expected %v, a row of it or a scalar", limit.shape, e.shape)
		case slices.ContainsFunc(limit.flat(), func(t term) bool { return t.unknown != 0 }):
			body = body.fail("has a variable in a limit, expected none: write AtLeast and AtMost as two constraints")
		}
	}
	if body.err != nil {
		return Constraint{body: body, relation: between}
	}
	return Constraint{body, between, lower.repeated(e.shape), upper.repeated(e.shape)}
}
