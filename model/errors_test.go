package model_test

import (
	"errors"
	"maps"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/model"
)

// expectInputError wants the parts of the message, which are separated by an asterisk, in order.
func expectInputError(t *testing.T, err error, message string) {
	t.Helper()
	if _, ok := errors.AsType[*ipm.InputError](err); !ok {
		t.Errorf("got %v, want an input error like %q", err, message)
		return
	}
	rest := err.Error()
	for part := range strings.SplitSeq(message, "*") {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Errorf("got %q, want %q", err, message)
			return
		}
	}
}

type fault func(m *model.Model, o operands)

func compileWith(write fault) error {
	m, o, _ := newOperands()
	write(m, o)
	_, err := m.Compile()
	return err
}

func TestWrongExpressions(t *testing.T) {
	_, o, _ := newOperands()
	_, other, _ := newOperands()
	for message, e := range map[string]model.Expr{
		"x.Add(p): joins the shapes (2, 3) and (2, 2)":                  o.x.Add(o.p),
		"joins the shapes (3, 1) and (3)":                               o.v.Reshape(3, 1).Sub(o.v),
		"x.Mul(p): multiplies the shapes (2, 3) and (2, 2)*MulElem":     o.x.Mul(o.p),
		"x.Dot(v): joins the shapes":                                    o.x.Dot(o.v),
		"x.Mul(v): multiplies x by v*SumSquares":                        o.x.Mul(o.v),
		"s.Mul(p.Mul(x)): multiplies the parameters p and s*of its own": o.s.Mul(o.p.Mul(o.x)),
		"multiplies v by Norm1(v)":                                      model.Norm1(o.v).Mul(o.v),
		"x.At(2): is outside the shape (2, 3)":                          o.x.At(2),
		"v.At(0, 0): has 2 indices":                                     o.v.At(0, 0),
		"v.Slice(2, 4): is outside the shape (3)":                       o.v.Slice(2, 4),
		"s.Slice(0, 1): is outside the shape ()":                        o.s.Slice(0, 1),
		"x.Reshape(-2, -3): does not fit*6":                             o.x.Reshape(-2, -3),
		"v.SumAlong(0): has the shape (3)":                              o.v.SumAlong(0),
		"Stack(x, p): holds p of the shape (2, 2)*length 3":             model.Stack(o.x, o.p),
		"v.Scale(NaN): has the factor NaN":                              o.v.Scale(math.NaN()),
		"holds NaN at [1]":                                              o.v.Add(model.Vector(0, math.NaN(), 0)),
		"Matrix(…): is empty":                                           model.Matrix(nil),
		"v.Add(v): mixes two models":                                    o.v.Add(other.v),
		"QuadForm(v, p): has the shapes (3) and (2, 2)":                 model.QuadForm(o.v, o.p),
		"has a variable in its matrix":                                  model.QuadForm(o.p.At(0), o.x.T().Slice(0, 2)),
		"Huber(v, 0): has the threshold 0":                              model.Huber(o.v, 0),
		"has no entries":                                                model.Max(o.v.Slice(0, 0)),
		"Abs(1): has no variable or parameter":                          model.Abs(one),
		"belongs to another model":                                      o.v,
	} {
		// The first error survives every operation.
		carried := e
		if !strings.Contains(message, "another") {
			e = model.Stack(e.T().Neg().At(0), e.Mul(e).Slice(0, 1), model.Huber(e, 1).SumAlong(0), model.QuadForm(e, e), model.NormInf(e).Reshape(1))
			carried = model.Entropy(model.Hinge(e.Dot(e).MulElem(e)))
		}
		m := model.New()
		m.Require("c", carried.Between(zero, one))
		_, err := m.Compile()
		expectInputError(t, err, message)
	}
}

func TestWrongModels(t *testing.T) {
	for message, write := range map[string]fault{
		`name "x": is used twice`:                    func(m *model.Model, o operands) { m.Require("x", o.v.AtLeast(zero)) },
		`name "objective": is reserved`:              func(m *model.Model, _ operands) { m.Variable("objective") },
		`name "_t": is reserved`:                     func(m *model.Model, _ operands) { m.Parameter("_t") },
		"w: has the shape (2, 0)":                    func(m *model.Model, _ operands) { m.Variable("w", 2, 0) },
		"w: has the shape (1, 2, 3)":                 func(m *model.Model, _ operands) { m.Parameter("w", 1, 2, 3) },
		"W: has a nil pattern":                       func(m *model.Model, _ operands) { m.SparseParameter("W", nil) },
		"Abs(v): has the shape (3)*Sum":              func(m *model.Model, o operands) { m.Minimise(model.Abs(o.v)) },
		"both minimised and maximised":               func(m *model.Model, o operands) { m.Minimise(o.s); m.Maximise(o.s) },
		"constraint c: is empty":                     func(m *model.Model, _ operands) { m.Require("c", model.Constraint{}) },
		"has a variable in a limit*AtLeast":          func(m *model.Model, o operands) { m.Require("c", o.x.Between(zero, o.v)) },
		"has a limit of the shape (2, 3)":            func(m *model.Model, o operands) { m.Require("c", o.v.Between(zero, o.x)) },
		"constraint c: holds Entropy(v)*objective":   func(m *model.Model, o operands) { m.Require("c", model.Entropy(o.v).AtLeast(zero)) },
		"Max(Entropy(v).Neg()): holds Entropy(v)":    func(m *model.Model, o operands) { m.Minimise(model.Max(model.Entropy(o.v).Neg())) },
		"Entropy(v): has the parameter s*divide":     func(m *model.Model, o operands) { m.Maximise(o.s.Mul(model.Entropy(o.v).Sum())) },
		"the parameters s and p*as the matrix":       func(m *model.Model, o operands) { m.Minimise(o.s.Mul(model.QuadForm(o.v.Slice(0, 2), o.p))) },
		"constraint c at [0]: holds the number +Inf": func(m *model.Model, o operands) { m.Require("c", o.v.Equal(model.Scalar(math.Inf(1)))) },
		"Norm1(x.At(0)*): holds the number*Inf": func(m *model.Model, o operands) {
			m.Minimise(model.Norm1(o.x.At(0).Add(o.v).Add(o.x.At(1)).Add(model.Scalar(math.Inf(1)))))
		},
		"holds Abs(s), a function of parameters alone": func(m *model.Model, o operands) { m.Require("c", o.v.AtMost(model.Abs(o.s))) },
		"objective: holds the number +Inf":             func(m *model.Model, o operands) { m.Minimise(o.v.Dot(model.Vector(0, math.Inf(1), 0))) },
	} {
		expectInputError(t, compileWith(write), message)
	}
	_, err := model.New().Compile()
	expectInputError(t, err, "has no variable")
}

func TestNotConvex(t *testing.T) {
	indefinite := model.Matrix(mat.NewDense(2, 2, []float64{1, 2, 2, 1}))
	for message, write := range map[string]fault{
		"objective: gains by making Norm1(v) large":      func(m *model.Model, o operands) { m.Maximise(model.Norm1(o.v)) },
		"objective: gains by making SumSquares(v) large": func(m *model.Model, o operands) { m.Minimise(model.SumSquares(o.v).Neg()) },
		"gains by making Huber(v, 1) large":              func(m *model.Model, o operands) { m.Maximise(model.Huber(o.v, 1).Sum()) },
		"gains by making Entropy(v) small*maximise it":   func(m *model.Model, o operands) { m.Minimise(model.Entropy(o.v).Sum()) },
		"constraint c: gains by making Abs(v) large":     func(m *model.Model, o operands) { m.Require("c", model.Abs(o.v).AtLeast(one)) },
		"Max(v).Equal(1): holds Max(v) where*affine":     func(m *model.Model, o operands) { m.Require("", model.Max(o.v).Equal(one)) },
		"constraint c: holds Max(v) where":               func(m *model.Model, o operands) { m.Require("c", model.Max(o.v).Between(zero, one)) },
		"Square(Max(v)): holds Max(v)*variable":          func(m *model.Model, o operands) { m.Minimise(model.Square(model.Max(o.v))) },
		"Max(Abs(v).Neg()): gains by making Abs(v)":      func(m *model.Model, o operands) { m.Minimise(model.Max(model.Abs(o.v).Neg())) },
		"constraint c: gains by making Abs(x) large":     func(m *model.Model, o operands) { m.Require("c", model.Max(model.Abs(o.x).Neg()).AtMost(one)) },
		"not convex in QuadForm(v.Slice(0, 2), Matrix":   func(m *model.Model, o operands) { m.Minimise(model.QuadForm(o.v.Slice(0, 2), indefinite)) },
	} {
		err := compileWith(write)
		if expectInputError(t, err, message); !errors.Is(err, ipm.ErrNotConvex) {
			t.Errorf("%v does not wrap ErrNotConvex", err)
		}
	}
}

// guarded has a parameter for each way in which a value can be wrong.
func guarded(t *testing.T) (*model.Solver, model.Values) {
	t.Helper()
	m := model.New()
	x := m.Variable("x", 2)
	m.Minimise(model.QuadForm(x, m.Parameter("P", 2, 2)), m.Parameter("w", 2).Dot(model.Abs(x.Sub(one))), m.Parameter("c", 2).Dot(x).Scale(10))
	m.Require("floor", x.AtLeast(m.Parameter("least")))
	m.Require("cap", x.AtMost(m.Parameter("most", 2)))
	m.Require("band", x.Sum().Between(m.Parameter("low"), model.Scalar(9)))
	return compile(t, m).NewSolver(), model.Values{
		"P": {{1, 0, 0, 1}}, "w": {{1, 1}}, "c": {{0, 0}, {0, 0}, {0, 0}}, "least": {{0}}, "most": {{math.Inf(1), 5}}, "low": {{math.Inf(-1)}},
	}
}

func TestWrongValues(t *testing.T) {
	for message, change := range map[string]model.Values{
		"w: has no value*length 2":                                                                   {"w": nil},
		`name "W": is no parameter*[P, c, least, low, most, w]`:                                      {"W": {{1, 1}}},
		"P: has the length 2, expected 4 for the shape (2, 2)":                                       {"P": {{1, 0}}},
		"sample 1: w: has the length 3":                                                              {"w": {{1, 1}, {1, 1, 1}, {1, 1}}},
		"c: is given for 3 samples*2 as w is":                                                        {"w": {{1, 1}, {1, 1}}},
		"P: is NaN at [1,0]":                                                                         {"P": {{1, 0, math.NaN(), 1}}},
		"c: is +Inf at [0]*only a limit":                                                             {"c": {{math.Inf(1), 0}}},
		"parameters: overflow":                                                                       {"c": {{1e308, 0}}},
		"sample 2: w[1]: gives Abs(x.Sub(1)) at [1] the weight -0.5":                                 {"w": {{1, 1}, {0, 0}, {1, -0.5}}},
		"objective: is not convex in QuadForm(x, P)*factor":                                          {"P": {{1, 2, 2, 1}}},
		"sample 1: objective: is not convex":                                                         {"P": {{1, 0, 0, 1}, {-1, 0, 0, 1}, {1, 0, 0, 1}}},
		"constraint floor at [0]: has the lower limit +Inf":                                          {"least": {{math.Inf(1)}}},
		"constraint cap at [1]: has the upper limit -Inf":                                            {"most": {{1, math.Inf(-1)}}},
		"constraint band: has its lower limit above its upper by 1":                                  {"low": {{10}}},
		"x[1]: must be at least 6 by constraint floor at [1] and at most 5 by constraint cap at [1]": {"least": {{6}}},
	} {
		solver, values := guarded(t)
		solve(t, solver, values, batch.Settings{})
		changed := maps.Clone(values)
		maps.Copy(changed, change)
		_, err := solver.Solve(t.Context(), changed, batch.Settings{})
		expectInputError(t, err, message)
		if _, err := solver.Reverse(t.Context(), nil); !errors.Is(err, diff.ErrNotOptimal) || solver.Solutions() != nil {
			t.Errorf("after %q Reverse gives %v, and the solutions are %v", message, err, solver.Solutions())
		}
		expect(t, "x afterwards", solve(t, solver, values, batch.Settings{})["x"][2], 0.5, 0.5)
	}
}

func TestWrongUpstream(t *testing.T) {
	solver, values := guarded(t)
	_, err := solver.Solve(t.Context(), values, batch.Settings{}, "y")
	expectInputError(t, err, `name "y": is no output`)
	if _, err := solver.Solve(t.Context(), values, batch.Settings{}, "x"); err != nil {
		t.Fatal(err)
	}
	for message, upstream := range map[string]model.Values{
		`name "P": is no output`:                         {"P": {{1}}},
		"gradient in objective: *Solve did not return":   {model.Objective: {{1}, {1}, {1}}},
		"gradient in x: is given for 1 samples*all 3":    {"x": {{1, 1}}},
		"sample 1: gradient in x: has the length 1":      {"x": {{1, 1}, {1}, {1, 1}}},
		"sample 2: gradient in x: entry 0 is NaN*finite": {"x": {{1, 1}, {1, 1}, {math.NaN(), 1}}},
	} {
		_, err := solver.Reverse(t.Context(), upstream)
		expectInputError(t, err, message)
	}
	_, err = new(model.Solver).Solve(t.Context(), values, batch.Settings{})
	expectInputError(t, err, "has no program")
	_, err = solver.Reverse(t.Context(), nil, "x")
	expectInputError(t, err, `name "x": is no parameter`)
}
