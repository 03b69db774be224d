package model_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/modeltest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/model"
)

func identity(order int) model.Expr {
	return model.Matrix(mat.NewDiagDense(order, slices.Repeat([]float64{1}, order)))
}

// projection minimises ½‖x − p‖² in the plane, under a constraint "limit" that may use the parameter "most".
func projection(t *testing.T, limit func(x, most model.Expr) model.Constraint) *model.Program {
	t.Helper()
	m := model.New()
	x := m.Variable("x", 2)
	m.Minimise(model.SumSquares(x.Sub(m.Parameter("p", 2))).Scale(0.5))
	m.Require("limit", limit(x, m.Parameter("most")))
	return compile(t, m)
}

func inBall(x, most model.Expr) model.Constraint { return model.SumSquares(x).AtMost(most) }

// TestWaysToWriteADisc has the radius 2 each time. The multiplier is the distance, 3, over the slope of the function there.
func TestWaysToWriteADisc(t *testing.T) {
	for _, c := range []struct {
		function    func(x model.Expr) model.Expr
		most, slope float64
	}{
		{model.Norm2, 2, 1},
		{func(x model.Expr) model.Expr { return model.Norm2(x).Scale(3).Add(one) }, 7, 3},
		{func(x model.Expr) model.Expr { return model.Norm2(model.Hinge(x)) }, 2, 1},
		{func(x model.Expr) model.Expr { return model.Norm2(x).Add(model.Norm2(x.Neg())) }, 4, 2},
		{model.SumSquares, 4, 4},
		{func(x model.Expr) model.Expr { return model.Square(model.Norm2(x).Scale(3)) }, 36, 36},
		{func(x model.Expr) model.Expr { return model.Square(model.Norm2(x).Add(one)) }, 9, 6},
		{func(x model.Expr) model.Expr { return model.Square(model.SumSquares(x)) }, 16, 32},
		{func(x model.Expr) model.Expr { return model.SumSquares(x).Add(model.Norm2(x)) }, 6, 5},
		{func(x model.Expr) model.Expr { return model.QuadForm(x, identity(2).Scale(5)) }, 20, 20},
		{func(x model.Expr) model.Expr { return model.Huber(x, 10).Sum() }, 2, 2},
		{func(x model.Expr) model.Expr { return model.Maximum(model.SumSquares(x), model.Norm2(x)) }, 4, 4},
		{func(x model.Expr) model.Expr {
			return model.MaxEigenvalue(model.Stack(x, x.At(1), x.At(0).Neg()).Reshape(2, 2)).Scale(2)
		}, 4, 2},
	} {
		var name string
		solver := projection(t, func(x, most model.Expr) model.Constraint {
			f := c.function(x)
			name = f.String()
			return most.AtLeast(f)
		}).NewSolver()
		outputs := solve(t, solver, model.Values{"p": {{3, 4}, {0.3, 0.4}}, "most": {{c.most}}}, batch.Settings{})
		expect(t, name+": x", column(outputs, "x"), 1.2, 1.6, 0.3, 0.4)
		expect(t, name+": the multiplier", column(outputs, "limit"), 3/c.slope, 0)
		gradient := reverse(t, solver, model.Values{"x": {{1, 0}, {1, 0}}})
		expect(t, name+": the gradient in p", column(gradient, "p"), 0.256, -0.192, 1, 0)
		expect(t, name+": the gradient in the limit", column(gradient, "most"), 0.6/c.slope)
		if solver.Unverified() != nil {
			t.Errorf("%s: the samples %v are unverified", name, solver.Unverified())
		}
	}
}

// TestBallOfAnySize has the multiplier (‖p‖/√most − 1)/2.
func TestBallOfAnySize(t *testing.T) {
	solver := projection(t, inBall).NewSolver()
	for _, radius := range []float64{1e-3, 1, 1e5} {
		outputs := solve(t, solver, model.Values{"p": {{3 * radius, 4 * radius}}, "most": {{radius * radius}, {4 * radius * radius}}}, batch.Settings{})
		x, slopes := column(outputs, "x"), column(reverse(t, solver, model.Values{"limit": {{1}, {1}}}), "most")
		floats.Scale(1/radius, x)
		floats.Scale(radius*radius, slopes)
		expect(t, fmt.Sprint("x over the radius ", radius), x, 0.6, 0.8, 1.2, 1.6)
		expect(t, "the multipliers", column(outputs, "limit"), 2, 0.75)
		expect(t, "their scaled slopes in the limit", slopes, -5.0/4, -5.0/32)
	}
}

func TestBallThatIsEmptyOrAPoint(t *testing.T) {
	solver := projection(t, inBall).NewSolver()
	outputs := solve(t, solver, model.Values{"p": {{3, 4}}, "most": {{-1}, {0}, {1}}}, batch.Settings{AllowFailures: true})
	if status := solver.Solutions()[0].Status; status != ipm.Infeasible || outputs["limit"][0][0] != 0 {
		t.Errorf("a negative limit is %s, with the multiplier %v", status, outputs["limit"][0])
	}
	if expect(t, "x in a point", outputs["x"][1], 0, 0); !math.IsInf(outputs["limit"][1][0], 1) {
		t.Errorf("its multiplier is %v, want +Inf", outputs["limit"][1])
	}
	gradient := reverse(t, solver, model.Values{"limit": {{1}, {1}, {1}}})
	if expect(t, "the gradient", column(gradient, "most"), 0, 0, -1.25); !slices.Equal(solver.Unverified(), []int{1}) {
		t.Errorf("the unverified samples are %v, want 1", solver.Unverified())
	}
}

// TestPenaltySoftensACone wants each violation to be the multiplier over the penalty, in the units of the constraint.
func TestPenaltySoftensACone(t *testing.T) {
	values, settings := model.Values{"p": {{3, 4}}, "most": {{1}}}, batch.Settings{Penalty: 0.25}
	outputs := solve(t, projection(t, inBall).NewSolver(), values, settings)
	expect(t, "x and the multiplier of squares", slices.Concat(outputs["x"][0], outputs["limit"][0]), 1.2, 1.6, 0.75)
	outputs = solve(t, projection(t, func(x, most model.Expr) model.Constraint { return model.Norm2(x).AtMost(most) }).NewSolver(), values, settings)
	expect(t, "x and the multiplier of a norm", slices.Concat(outputs["x"][0], outputs["limit"][0]), 2.52, 3.36, 0.8)
}

// TestNormShrinks is the group lasso, which takes the second sample to the apex.
func TestNormShrinks(t *testing.T) {
	m := model.New()
	x := m.Variable("x", 2)
	m.Minimise(model.SumSquares(x.Sub(m.Parameter("p", 2))).Scale(0.5), m.Parameter("w").Mul(model.Norm2(x)))
	solver := compile(t, m).NewSolver()
	outputs := solve(t, solver, model.Values{"p": {{3, 4}}, "w": {{1}, {6}}}, batch.Settings{})
	expect(t, "x and the objective", slices.Concat(column(outputs, "x"), column(outputs, model.Objective)), 2.4, 3.2, 0, 0, 4.5, 12.5)
	if expect(t, "the gradient", column(reverse(t, solver, model.Values{"x": {{1, 0}, {1, 0}}}), "w"), -0.6, 0); solver.Unverified() != nil {
		t.Errorf("the unverified samples are %v, want none", solver.Unverified())
	}
}

func TestZeroWeightInAConstraintIsFlagged(t *testing.T) {
	for _, function := range []func(model.Expr) model.Expr{model.Norm2, model.SumSquares} {
		solver := projection(t, func(x, weight model.Expr) model.Constraint { return weight.Mul(function(x)).Add(x.At(0)).AtMost(one) }).NewSolver()
		expect(t, "x", solve(t, solver, model.Values{"p": {{3, 4}}, "most": {{1}, {0}}}, batch.Settings{})["x"][1], 1, 4)
		if reverse(t, solver, model.Values{"x": {{1, 0}, {1, 0}}}); !slices.Equal(solver.Unverified(), []int{1}) {
			t.Errorf("the unverified samples are %v, want 1", solver.Unverified())
		}
	}
}

// TestConesAreFewAndSmall counts what a constraint on three variables costs.
func TestConesAreFewAndSmall(t *testing.T) {
	ranked := func(entries ...float64) model.Expr { return model.Matrix(mat.NewDense(3, 3, entries)) }
	for _, c := range []struct {
		function func(x, w model.Expr) model.Expr
		columns  int
		sizes    []int
	}{
		{func(x, _ model.Expr) model.Expr { return model.Norm2(x).Add(x.At(0)) }, 3, []int{4}},
		{func(x, w model.Expr) model.Expr { return w.Mul(model.Norm2(x)) }, 3, []int{4}},
		{func(x, w model.Expr) model.Expr { return model.SumSquares(x).Add(model.Square(x.Sum())).Sub(w) }, 3, []int{5}},
		{func(x, _ model.Expr) model.Expr { return model.SumSquares(x).Add(x.At(0)) }, 3, []int{5}},
		{func(x, w model.Expr) model.Expr { return w.Mul(model.Vector(1, 2, 3).Dot(model.Square(x))) }, 4, []int{5}},
		{func(x, _ model.Expr) model.Expr { return model.QuadForm(x, ranked(1, 1, 0, 1, 1, 0, 0, 0, 0)) }, 3, []int{2}},
		{func(x, _ model.Expr) model.Expr { return model.Max(model.Square(x)) }, 3, []int{2, 2, 2}},
		{func(x, _ model.Expr) model.Expr { return model.MaxEigenvalue(identity(3).MulElem(x)) }, 3, []int{3}},
		{func(x, w model.Expr) model.Expr { return w.Mul(model.SumSquares(x)).Sub(model.Scalar(math.Inf(1))) }, 3, nil},
	} {
		m := model.New()
		f := c.function(m.Variable("x", 3), m.Parameter("w"))
		m.Require("", f.AtMost(one))
		exported, err := compile(t, m).Export(model.Values{"w": {{2}}})
		if err != nil {
			t.Fatal(err)
		}
		var sizes []int
		for _, cone := range exported.Problem.Cones {
			sizes = append(sizes, cone.Size)
		}
		if len(exported.Columns) != c.columns || !slices.Equal(sizes, c.sizes) {
			t.Errorf("%v has the columns %v and cones of %v, want %d and %v", f, exported.Columns, sizes, c.columns, c.sizes)
		}
	}
}

// TestFormOfMixedScales would lose its small block, and its singular one, to a threshold that was not relative.
func TestFormOfMixedScales(t *testing.T) {
	p := mat.NewDense(4, 4, []float64{1e8, 0, 1e2, 0, 0, 1e-8, 0, 0, 1e2, 0, 1e-4, 0, 0, 0, 0, -1e-12})
	m := model.New()
	m.Require("", model.QuadForm(m.Variable("x", 4), model.Matrix(p)).AtMost(one))
	exported, err := compile(t, m).Export(nil)
	if err != nil {
		t.Fatal(err)
	}
	var product mat.Dense
	product.Mul(exported.Problem.G.T(), exported.Problem.G)
	expect(t, "the entries of FᵀF, scaled", []float64{product.At(0, 0) / 1e8, product.At(0, 2) / 1e2, product.At(2, 2) * 1e4, product.At(1, 1) * 1e8}, 1, 1, 1, 1)
}

// TestBandedFormStaysSparse limits the squared jumps of a long series, whose matrix is singular.
func TestBandedFormStaysSparse(t *testing.T) {
	const n = 5000
	rows, cols, values := []int{0}, []int{0}, []float64{1}
	for i := 1; i < n; i++ {
		rows, cols, values = append(rows, i, i), append(cols, i-1, i), append(values, -2, 2)
	}
	values[len(values)-1] = 1
	jumps, err := ipm.NewSparse(n, n, rows, cols, values)
	if err != nil {
		t.Fatal(err)
	}
	m := model.New()
	x := m.Variable("x", n)
	m.Maximise(x.At(n - 1))
	m.Require("", x.At(0).Equal(zero))
	m.Require("", model.QuadForm(x, model.Matrix(jumps)).AtMost(model.Scalar(n-1)))
	expect(t, "the highest end", solve(t, compile(t, m).NewSolver(), nil, batch.Settings{})[model.Objective][0], n-1)
}

func TestExportCarriesCones(t *testing.T) {
	m := model.New()
	x, s := m.Variable("x", 2), m.SymmetricVariable("S", 2)
	m.Require("sum", x.Sum().AtLeast(one))
	m.Require("risk", model.SumSquares(x).AtMost(m.Parameter("most")))
	m.Require("definite", s.PositiveSemidefinite())
	exported, err := compile(t, m).Export(model.Values{"most": {{9}}})
	if err != nil {
		t.Fatal(err)
	}
	names := exported.Columns
	for _, row := range exported.Rows {
		names = append(names, row.Name)
	}
	if got, want := fmt.Sprint(names), "[x[0] x[1] S[0,0] S[1,0] S[1,1] sum risk.1 risk.2 risk.3 definite[0,0] definite[1,0] definite[1,1]]"; got != want {
		t.Errorf("the names are %s, want %s", got, want)
	}
	want := []ipm.Cone{{Kind: ipm.SecondOrder, Row: 1, Size: 3}, {Kind: ipm.Semidefinite, Row: 4, Size: 2}}
	if p := exported.Problem; !reflect.DeepEqual(p.Cones, want) || p.H[1] != 3 || p.G.At(5, 3) != -math.Sqrt2 {
		t.Errorf("the problem is %+v, want the radius 3 and the cones %v", p, want)
	}
}

func TestConesAllocateNothingWhenReused(t *testing.T) { holdAllocations(t, modeltest.NewConic(5, 3)) }

func TestWrongCones(t *testing.T) {
	infinity := model.Scalar(math.Inf(1))
	for message, write := range map[string]fault{
		"x.PositiveSemidefinite(): has the shape (2, 3)*square": func(m *model.Model, o operands) { m.Require("c", o.x.PositiveSemidefinite()) },
		"MaxEigenvalue(v): has the shape (3)":                   func(m *model.Model, o operands) { m.Minimise(model.MaxEigenvalue(o.v)) },
		"x.Trace(): has the shape (2, 3)":                       func(m *model.Model, o operands) { m.Minimise(o.x.Trace()) },
		"S: has the shape (0, 0)":                               func(m *model.Model, _ operands) { m.SymmetricVariable("S", 0) },
		"S.Sub(p).PositiveSemidefinite(): differs between [0,1] and [1,0] in p[0,1]*P.Add(P.T())": func(m *model.Model, o operands) {
			m.Require("c", m.SymmetricVariable("S", 2).Sub(o.p).PositiveSemidefinite())
		},
		"MaxEigenvalue(Y): differs*in Y[0,1]*SymmetricVariable": func(m *model.Model, _ operands) { m.Minimise(model.MaxEigenvalue(m.Variable("Y", 2, 2))) },
		"differs between [0,1] and [1,0] in its constant": func(m *model.Model, _ operands) {
			m.Require("c", model.Vector(1, 1, 1.000001, 1).Reshape(2, 2).PositiveSemidefinite())
		},
		"has the order 2001, expected at most 2000": func(m *model.Model, o operands) { m.Minimise(model.MaxEigenvalue(o.v.At(0).Mul(identity(2001)))) },
		"PositiveSemidefinite(): holds the number +Inf": func(m *model.Model, _ operands) {
			m.Require("c", m.SymmetricVariable("S", 2).Add(infinity).PositiveSemidefinite())
		},
		"constraint c: holds the number +Inf": func(m *model.Model, o operands) { m.Require("c", model.Norm2(o.v.Add(infinity)).AtMost(one)) },
		"QuadForm(v.Slice(0, 2), p): has a parameter in its matrix*SumSquares(F.Mul(x))": func(m *model.Model, o operands) {
			m.Require("c", model.QuadForm(o.v.Slice(0, 2), o.p).AtMost(one))
		},
		"holds Square(s), a function of parameters alone": func(m *model.Model, o operands) { m.Require("c", model.SumSquares(o.v).AtMost(model.Square(o.s))) },
	} {
		expectInputError(t, compileWith(write), message)
	}
}

func TestConesThatAreNotConvex(t *testing.T) {
	form := func(entries ...float64) fault {
		return func(m *model.Model, o operands) {
			m.Require("c", model.QuadForm(o.v.Slice(0, 2), model.Vector(entries...).Reshape(2, 2)).AtMost(one))
		}
	}
	for message, write := range map[string]fault{
		"constraint c: gains by making Norm2(v) large":      func(m *model.Model, o operands) { m.Require("c", model.Norm2(o.v).AtLeast(one)) },
		"constraint c: gains by making SumSquares(x) large": func(m *model.Model, o operands) { m.Require("c", model.SumSquares(o.v).AtMost(model.SumSquares(o.x))) },
		"constraint c: holds SumSquares(v) where*affine":    func(m *model.Model, o operands) { m.Require("c", model.SumSquares(o.v).Equal(one)) },
		"Norm2(Max(v)): holds Max(v) where":                 func(m *model.Model, o operands) { m.Minimise(model.Norm2(model.Max(o.v))) },
		"Abs(Norm2(v).Sub(1)): holds Norm2(v) where":        func(m *model.Model, o operands) { m.Minimise(model.Abs(model.Norm2(o.v).Sub(one))) },
		"objective: gains by making MaxEigenvalue(S) large": func(m *model.Model, _ operands) { m.Maximise(model.MaxEigenvalue(m.SymmetricVariable("S", 2))) },
		"Square(MaxEigenvalue(S)): holds MaxEigenvalue(S)": func(m *model.Model, _ operands) {
			m.Minimise(model.Square(model.MaxEigenvalue(m.SymmetricVariable("S", 2))))
		},
		"constraint c: holds Abs(S) where": func(m *model.Model, _ operands) {
			m.Require("c", model.Abs(m.SymmetricVariable("S", 2)).PositiveSemidefinite())
		},
		"QuadForm(*negative eigenvalue": form(1, 1.001, 1.001, 1),
		"expected a positive semidef":   form(0, 1, 1, 0),
		"negate both":                   form(-1, 0, 0, -1),
	} {
		err := compileWith(write)
		if expectInputError(t, err, message); !errors.Is(err, ipm.ErrNotConvex) {
			t.Errorf("%v does not wrap ErrNotConvex", err)
		}
	}
}

func TestWrongValuesInCones(t *testing.T) {
	weighted := func(x, weight model.Expr) model.Constraint { return weight.Mul(model.Norm2(x)).AtMost(one) }
	for _, c := range []struct {
		limit   func(x, most model.Expr) model.Constraint
		most    float64
		message string
	}{
		{inBall, math.Inf(1), "sample 1: constraint limit: holds the number +Inf*merely large"},
		{weighted, -1, "sample 1: most: gives Norm2(x) the weight -1 in constraint limit"},
	} {
		_, err := projection(t, c.limit).NewSolver().Solve(t.Context(), model.Values{"p": {{3, 4}}, "most": {{1}, {c.most}}}, batch.Settings{})
		expectInputError(t, err, c.message)
	}
}
