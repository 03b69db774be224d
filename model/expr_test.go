package model_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/model"
)

// operands are x = [1 2 3; 4 5 6] and v = (1, −2, 3), which are variables, and p = [1 0; 2 −1] and s = 10, which are parameters.
type operands struct{ x, v, p, s model.Expr }

var (
	zero = model.Scalar(0)
	one  = model.Scalar(1)
)

func newOperands() (*model.Model, operands, model.Values) {
	m := model.New()
	o := operands{m.Variable("x", 2, 3), m.Variable("v", 3), m.Parameter("p", 2, 2), m.Parameter("s")}
	m.Require("", o.x.Equal(model.Matrix(mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6}))))
	m.Require("", o.v.Equal(model.Vector(1, -2, 3)))
	return m, o, model.Values{"p": {{1, 0, 2, -1}}, "s": {{10}}}
}

func TestAffineOperations(t *testing.T) {
	for _, c := range []struct {
		build func(o operands) model.Expr
		shape []int
		want  []float64
	}{
		{func(o operands) model.Expr { return o.x.Add(o.v) }, []int{2, 3}, []float64{2, 0, 6, 5, 3, 9}},
		{func(o operands) model.Expr { return o.s.Sub(o.x) }, []int{2, 3}, []float64{9, 8, 7, 6, 5, 4}},
		{func(o operands) model.Expr { return o.s.Add(one).Add(one).Add(o.v).Add(o.x).Sub(o.v) }, []int{2, 3}, []float64{13, 14, 15, 16, 17, 18}},
		{func(o operands) model.Expr { return o.v.Sub(o.v) }, []int{3}, []float64{0, 0, 0}},
		{func(o operands) model.Expr { return model.Expr{}.Add(o.v.Neg().Scale(2)) }, []int{3}, []float64{-2, 4, -6}},
		{func(o operands) model.Expr { return o.x.T() }, []int{3, 2}, []float64{1, 4, 2, 5, 3, 6}},
		{func(o operands) model.Expr { return o.x.Reshape(3, 2).At(1) }, []int{2}, []float64{3, 4}},
		{func(o operands) model.Expr { return o.x.Add(o.v).Sub(o.s).Add(o.x).At(1) }, []int{3}, []float64{-1, -2, 5}},
		{func(o operands) model.Expr { return o.x.At(1, 2) }, nil, []float64{6}},
		{func(o operands) model.Expr { return o.x.T().Slice(1, 3).T() }, []int{2, 2}, []float64{2, 3, 5, 6}},
		{func(o operands) model.Expr { return o.v.Slice(1, 1).Sum() }, nil, []float64{0}},
		{func(o operands) model.Expr { return o.x.Sum() }, nil, []float64{21}},
		{func(o operands) model.Expr { return o.x.SumAlong(0) }, []int{3}, []float64{5, 7, 9}},
		{func(o operands) model.Expr { return o.x.SumAlong(1) }, []int{2}, []float64{6, 15}},
		{func(o operands) model.Expr { return model.Stack(o.s, o.v, one) }, []int{5}, []float64{10, 1, -2, 3, 1}},
		{func(o operands) model.Expr { return model.Stack(o.v, o.x) }, []int{3, 3}, []float64{1, -2, 3, 1, 2, 3, 4, 5, 6}},
		{func(o operands) model.Expr { return o.p.Mul(o.x) }, []int{2, 3}, []float64{1, 2, 3, -2, -1, 0}},
		{func(o operands) model.Expr { return o.x.T().Mul(o.p) }, []int{3, 2}, []float64{9, -4, 12, -5, 15, -6}},
		{func(o operands) model.Expr { return o.p.At(1).Mul(o.x) }, []int{3}, []float64{-2, -1, 0}},
		{func(o operands) model.Expr { return o.x.Mul(model.Vector(1, 0, -2)) }, []int{2}, []float64{-5, -8}},
		{func(o operands) model.Expr { return o.v.Mul(model.Vector(1, 1, 2)) }, nil, []float64{5}},
		{func(o operands) model.Expr { return o.v.Add(one).Mul(o.s) }, []int{3}, []float64{20, -10, 40}},
		{func(o operands) model.Expr { return model.Vector(2, 0, 1).MulElem(o.x) }, []int{2, 3}, []float64{2, 0, 3, 8, 0, 6}},
		{func(o operands) model.Expr { return o.p.Dot(o.x.T().Slice(0, 2)) }, nil, []float64{0}},
		{func(o operands) model.Expr { return model.Matrix(mat.NewDiagDense(3, []float64{1, 2, 3})).Mul(o.v) }, []int{3}, []float64{1, -4, 9}},
		{func(o operands) model.Expr { return o.p.Mul(o.x).T().Slice(1, 3).Diagonal() }, []int{2}, []float64{2, 0}},
		{func(o operands) model.Expr { return o.x.T().Slice(0, 2).Add(o.s).Trace() }, nil, []float64{26}},
		// No two parameters meet in a term, although both factors have one.
		{func(o operands) model.Expr { return model.Stack(o.s, one).Dot(model.Stack(o.v.At(0), o.s)) }, nil, []float64{20}},
	} {
		m, o, values := newOperands()
		e := c.build(o)
		if !slices.Equal(e.Shape(), c.shape) {
			t.Fatalf("%v has the shape %v, want %v", e, e.Shape(), c.shape)
		}
		m.Require("", m.Variable("result", c.shape...).Equal(e))
		expect(t, e.String(), solve(t, compile(t, m).NewSolver(), values, batch.Settings{})["result"][0], c.want...)
	}
}

func TestFunctions(t *testing.T) {
	for _, c := range []struct {
		build func(o operands) model.Expr
		want  float64
	}{
		{func(o operands) model.Expr { return model.SumSquares(o.v.Scale(2).Sub(o.s)) }, 64 + 196 + 16},
		{func(o operands) model.Expr { return o.s.Mul(model.SumSquares(o.v.Sub(o.s))) }, 10 * (81 + 144 + 49)},
		{func(o operands) model.Expr { return model.Square(o.x).At(1, 0).Add(model.Square(o.s)) }, 116},
		{func(o operands) model.Expr {
			return model.QuadForm(model.Stack(o.v.At(1), o.v.At(1).Scale(3)), o.p.Add(model.Matrix(mat.NewDiagDense(2, []float64{0, 3}))))
		}, 4 + 24 + 72},
		{func(o operands) model.Expr { return model.Norm1(o.v).Add(o.s) }, 16},
		{func(o operands) model.Expr { return model.NormInf(o.v.Sub(o.s)) }, 12},
		{func(o operands) model.Expr { return model.Max(o.x.Neg()) }, -1},
		{func(o operands) model.Expr { return model.Max(model.Abs(o.v.Slice(0, 2))) }, 2},
		{func(o operands) model.Expr { return model.Maximum(o.v.Scale(2), o.x).Sum() }, 2 + 2 + 6 + 4 + 5 + 6},
		{func(o operands) model.Expr { return model.Hinge(o.v).Sum() }, 4},
		{func(o operands) model.Expr { return model.Hinge(model.Norm1(o.x).Sub(o.s)) }, 11},
		{func(o operands) model.Expr { return model.SumSquares(model.Hinge(o.v)) }, 10},
		{func(o operands) model.Expr { return model.Square(model.Norm1(o.v).Add(model.NormInf(o.v)).Add(one)) }, 100},
		{func(o operands) model.Expr { return model.Huber(o.v, 1.5).Sum() }, 0.5 + 1.5*1.25 + 1.5*2.25},
		{func(o operands) model.Expr {
			return model.Entropy(model.Stack(o.x.At(0, 1), o.v.At(1).Scale(-2))).Sum().Neg()
		}, 10 * math.Ln2},
	} {
		m, o, values := newOperands()
		e := c.build(o)
		m.Minimise(e)
		expect(t, e.String(), solve(t, compile(t, m).NewSolver(), values, batch.Settings{})[model.Objective][0], c.want)
	}
}

// TestHugeSparseMatrix would need 10¹⁰ entries if a matrix were ever expanded.
func TestHugeSparseMatrix(t *testing.T) {
	const n = 100_000
	pattern, err := ipm.NewSparse(n, n, []int{n - 1, 0}, []int{0, n - 1}, []float64{1, 2})
	if err != nil {
		t.Fatal(err)
	}
	m := model.New()
	x, w := m.Variable("x", n), m.SparseParameter("W", pattern)
	m.Minimise(model.SumSquares(x), w.T().Add(model.Matrix(pattern)).Scale(2).Mul(x).Sum())
	got := solve(t, compile(t, m).NewSolver(), model.Values{"W": {{10, 20}}}, batch.Settings{})["x"][0]
	expect(t, "the ends and the middle of x", []float64{got[0], got[n/2], got[n-1]}, -21, 0, -12)
}

func TestLongTextIsShortened(t *testing.T) {
	_, o, _ := newOperands()
	e := o.v
	for range 100 {
		e = e.Add(model.Vector(1, 2, 3))
	}
	if text := e.Sum().String(); len(text) > 100 || !strings.HasPrefix(text, "v.Add(") || !strings.HasSuffix(text, ".Sum()") {
		t.Errorf("the text is %q", text)
	}
}
