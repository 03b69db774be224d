package model_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/model"
)

// nearest minimises ½‖S − P‖² over symmetric matrices.
func nearest(order int) (*model.Model, model.Expr) {
	m := model.New()
	s := m.SymmetricVariable("S", order)
	m.Minimise(model.SumSquares(s.Sub(m.Parameter("P", order, order))).Scale(0.5))
	return m, s
}

// TestNearestSemidefinite has a P whose symmetric part has the eigenvalues 3 and −1.
func TestNearestSemidefinite(t *testing.T) {
	m, s := nearest(2)
	m.Require("definite", s.PositiveSemidefinite())
	solver, values := compile(t, m).NewSolver(), model.Values{"P": {{1, 3, 1, 1}}}
	outputs := solve(t, solver, values, batch.Settings{})
	expect(t, "S", outputs["S"][0], 1.5, 1.5, 1.5, 1.5)
	expect(t, "the multiplier", outputs["definite"][0], 0.5, -0.5, -0.5, 0.5)

	outputs = solve(t, solver, values, batch.Settings{Penalty: 1})
	expect(t, "a soft S", outputs["S"][0], 1.25, 1.75, 1.75, 1.25)
	expect(t, "its multiplier", outputs["definite"][0], 0.25, -0.25, -0.25, 0.25)

	outputs = solve(t, solver, values, batch.Settings{Smoothing: 0.1})
	var product mat.Dense
	product.Mul(mat.NewDense(2, 2, outputs["S"][0]), mat.NewDense(2, 2, outputs["definite"][0]))
	expect(t, "a smoothed S times its multiplier", product.RawMatrix().Data, 0.1, 0, 0, 0.1)
}

// TestLargestEigenvalue has vvᵀ as its gradient, and as the multiplier of P ⪯ tI.
func TestLargestEigenvalue(t *testing.T) {
	values, outer := model.Values{"P": {{5, 3, 1, 2}}}, []float64{0.8, 0.4, 0.4, 0.2}
	for _, isInequality := range []bool{false, true} {
		m := model.New()
		top, p := m.Variable("top"), m.Parameter("P", 2, 2)
		p = p.Add(p.T()).Scale(0.5)
		constraint, multiplier := model.MaxEigenvalue(p).AtMost(top), []float64{1}
		if isInequality {
			constraint, multiplier = top.Mul(identity(2)).Sub(p).PositiveSemidefinite(), outer
		}
		m.Minimise(top)
		m.Require("above", constraint)
		solver := compile(t, m).NewSolver()
		outputs := solve(t, solver, values, batch.Settings{})
		expect(t, "the eigenvalue", outputs["top"][0], 6)
		expect(t, "the multiplier", outputs["above"][0], multiplier...)
		expect(t, "the gradient", reverse(t, solver, model.Values{"top": {{1}}})["P"][0], outer...)
	}
}

// TestTwinsShareAMultiplier needs no cone. Each side of the diagonal is pulled by 2.
func TestTwinsShareAMultiplier(t *testing.T) {
	for _, limited := range []func(model.Expr) model.Expr{model.Expr.T, model.Abs, model.Hinge} {
		m, s := nearest(2)
		m.Require("cap", limited(s).AtMost(one))
		solver := compile(t, m).NewSolver()
		outputs := solve(t, solver, model.Values{"P": {{0.5, 4, 2, 2}}}, batch.Settings{})
		expect(t, "S and the multiplier", slices.Concat(outputs["S"][0], outputs["cap"][0]), 0.5, 1, 1, 1, 0, 2, 2, 1)
		if expect(t, "the gradient", reverse(t, solver, model.Values{"cap": {{0, 1, 0, 0}}})["P"][0], 0, 0.5, 0.5, 0); solver.Unverified() != nil {
			t.Error("the gradient is unverified")
		}
	}
}

func TestUnequalLimitsAreNoTwins(t *testing.T) {
	m, s := nearest(2)
	m.Require("band", s.Between(zero, model.Vector(9, 1, 2, 9).Reshape(2, 2)))
	outputs := solve(t, compile(t, m).NewSolver(), model.Values{"P": {{1, 4, 2, 1}}}, batch.Settings{})
	expect(t, "S and the multiplier", slices.Concat(outputs["S"][0], outputs["band"][0]), 1, 1, 1, 1, 0, 4, 0, 0)
}

func TestSymmetricModelsAgreeWithDifferences(t *testing.T) {
	for name, write := range map[string]func(m *model.Model, s model.Expr){
		"correlation": func(m *model.Model, s model.Expr) { m.Require("unit", s.Diagonal().Equal(one)) },
		"density":     func(m *model.Model, s model.Expr) { m.Require("unit", s.Trace().Equal(one)) },
		"sparse": func(m *model.Model, s model.Expr) {
			m.Minimise(model.Norm1(s).Scale(0.1), model.MaxEigenvalue(s).Scale(0.2))
		},
		"Lyapunov": func(m *model.Model, s model.Expr) {
			flow := model.Vector(-1, 2, 0, 0, -1, 1, 0.5, 0, -3).Reshape(3, 3).Mul(s)
			m.Require("stable", flow.Add(flow.T()).Neg().Sub(identity(3)).PositiveSemidefinite())
		},
	} {
		m, s := nearest(3)
		m.Require("definite", s.PositiveSemidefinite())
		write(m, s)
		program := compile(t, m)
		var count tally
		for seed := range 4 {
			values := like(model.Values{"P": {make([]float64, 9)}}, seed)
			values["P"][0][0] += 3 // keeps S off 0, where the multipliers of the sparse model are not unique
			for _, settings := range []batch.Settings{{}, {Smoothing: 0.01}, {Penalty: 5}} {
				holdSlopes(t, name, program, values, settings, &count)
			}
		}
		count.check(t)
	}
}
