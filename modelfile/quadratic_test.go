package modelfile_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

var lpConeMeanings = []meaning{
	{
		name: "a ball", text: "min x|st|q: [ x^2 + 4 y^2 ] <= 9|r: x + y = 1|s: x <= 2|end",
		want: "obj: +1 x; r: +1 x +1 y = 1; s: +1 x <= 2; q[0]: <= 3; q[1]: -1 x <= 0; q[2]: -2 y <= 0; second_order 3 from 1",
	},
	{name: "concave, halved and unnamed", text: "min x|st|[ -8 x^2 ] / 2 >= -9|end", want: "obj: +1 x; Q0[0]: <= 3; Q0[1]: -2 x <= 0; second_order 2 from 0"},
	{name: "singular", text: "min|st|q: [ x^2 - 4 x * y + 4 y^2 ] <= 1|end", want: "obj:; q[0]: <= 1; q[1]: -1 x +2 y <= 0; second_order 2 from 0"},
	{name: "off centre", text: "min|st|q: [ x^2 ] - 2000 x <= -999999|end", want: "obj:; q[0]: <= 1; q[1]: -1 x <= -1000; second_order 2 from 0"},
	{name: "empty", text: "min|st|q: [ x^2 ] <= -4|end", want: "obj:; q[0]: <= -2; q[1]: -1 x <= 0; second_order 2 from 0"},
	{
		name: "an epigraph", text: "min t|st|q: [ x^2 ] - t <= 0|end",
		want: "obj: +1 t; q[0]: -0.5 t <= 0.5; q[1]: -0.5 t <= -0.5; q[2]: -1 x <= 0; second_order 3 from 0",
	},
	{name: "a cone", text: "min t|st|q: [ x^2 - 4 t^2 ] <= 0|end", want: "obj: +1 t; q[0]: -2 t <= 0; q[1]: -1 x <= 0; second_order 2 from 0"},
	{
		name: "a cone that opens downwards", text: "min t|st|q: [ t^2 - x^2 ] >= 9|bounds|-inf <= t <= 0|end",
		want: "obj: +1 t; q[0]: +1 t <= 0; q[1]: -1 x <= 0; q[2]: <= 3; second_order 3 from 0; t in [-Inf, 0]",
	},
	{
		name: "a rotated cone", text: "min|st|q: [ x^2 - 4 y * z ] <= 0|end",
		want: "obj:; q[0]: -1 y -1 z <= 0; q[1]: +1 y -1 z <= 0; q[2]: -1 x <= 0; second_order 3 from 0",
	},
	{name: "terms that cancel", text: "min|st|q: x + [ x * y - y * x ] = 1|end", want: "obj:; q: +1 x = 1"},
	{name: "no side", text: "min|st|q: [ x * y ] <= 1e30|end", want: "obj:", warnings: []string{`constrain nothing and are ignored: "q"`}},
	{
		name: "a name that is taken", text: "min|st|q: [ x^2 ] <= 1|q[0]: x <= 2|end",
		want: "obj:; q[0]: +1 x <= 2; q[0]_2: <= 1; q[1]: -1 x <= 0; second_order 2 from 1",
	},
	{
		name: "rounded", text: "min|st|q: [ x^2 + 2 x * y + 0.999999 y^2 ] <= 1|end",
		want:     "obj:; q[0]: <= 1; q[1]: -1 x -0.9999999999999999 y <= 0; second_order 2 from 0",
		warnings: []string{`f:3: quadratic rows that are convex but for the rounding of their coefficients are read as convex: "q"`},
	},
}

const (
	mpsBall      = "ROWS| N obj| L q|COLUMNS| x obj 1| y obj 0|RHS| B q 9|"
	mpsBallMeans = "obj: +1 x; q[0]: <= 3; q[1]: -1 x -2 y <= 0; second_order 2 from 0"
)

var mpsConeMeanings = []meaning{
	{name: "QCMATRIX", text: mpsBall + "QCMATRIX q| x x 1| x y 2| y x 2| y y 4|ENDATA", want: mpsBallMeans},
	{name: "QSECTION of a row", text: mpsBall + "QSECTION q| x x 2| y x 4| y y 8|ENDATA", want: mpsBallMeans},
	{
		name: "half a QCMATRIX", text: mpsBall + "QCMATRIX q| x x 1| x y 4| y y 4|ENDATA", want: mpsBallMeans,
		warnings: []string{`f:10: QCMATRIX is not symmetric, so its symmetric part is used: "q"`},
	},
	{
		name: "beside a quadratic objective", text: mpsBall + "QCMATRIX q| x x 1|QMATRIX| y y 6|ENDATA",
		want: "obj: +1 x +3 y*y; q[0]: <= 3; q[1]: -1 x <= 0; second_order 2 from 0",
	},
	{
		name: "CSECTION", text: mpsStart + " RHS r 0|CSECTION k 0.0 QUAD| y $ the bound| RHS|CSECTION l RQUAD| x| y|ENDATA",
		want: startMeans + "; k[0]: -1 y <= 0; k[1]: -1 RHS <= 0; l[0]: -" + overRoot2 + " x -" + overRoot2 + " y <= 0; l[1]: -" +
			overRoot2 + " x +" + overRoot2 + " y <= 0; second_order 2 from 1; second_order 2 from 3",
	},
	{
		name: "CSECTION in fixed columns", text: "ROWS| N  obj|COLUMNS|    x 1       obj       1|    y         obj       2|CSECTION      k         0.0       QUAD|    y|    x 1|ENDATA",
		want: "obj: +1 x 1 +2 y; k[0]: -1 y <= 0; k[1]: -1 x 1 <= 0; second_order 2 from 0",
	},
}

func TestQuadraticRowsAndCones(t *testing.T) {
	checkMeanings(t, lpConeMeanings)
	checkMeanings(t, mpsConeMeanings)
	checkErrors(t, [][2]string{
		{mpsBall + "QCMATRIX p| x x 1|ENDATA", `f:9: unknown row "p"`},
		{mpsBall + "QCMATRIX| x x 1|ENDATA", "f:9: QCMATRIX names the objective or no row"},
		{mpsBall + "QCMATRIX q| x x 1|QSECTION q| y y 1|ENDATA", `f:11: row "q" has a second quadratic section`},
		{mpsBall + "CSECTION k| x|ENDATA", "f:9: found \"CSECTION k\", expected a cone's name"},
		{mpsBall + "CSECTION k 0| x|ENDATA", "has no type"},
		{mpsBall + "CSECTION k 0 QUAD|ENDATA", "f:9: a cone has the size 0"},
		{mpsBall + "CSECTION k 0 RQUAD| x|ENDATA", "f:9: a rotated cone has the size 1"},
		{mpsBall + "CSECTION k 0 QUAD| x| x|ENDATA", `f:11: the cone "k" has "x" twice`},
		{mpsBall + "CSECTION k 0 QUAD| x y|ENDATA", "expected one column of the cone"},
		{mpsBall + "CSECTION k 0 QUAD| z|ENDATA", `f:10: unknown column "z"`},
		{"min|st|q: [ 1e308 x^2 ] <= 1|end", "f:3: a coefficient overflows"},
		{"min|st|q: [ x^2 ] <= -inf|end", `f:3: row "q" must lie between`},
	})
}

func TestRowsThatAreNotConvexAreRefused(t *testing.T) {
	for row, want := range map[string]string{
		"[ x^2 ] = 1":                          "equalities or ranges",
		"1 <= [ x^2 ] <= 2":                    "equalities or ranges",
		"[ x^2 + y^2 ] >= 1":                   "not positive semidefinite",
		"[ x * y ] <= 1":                       "not positive semidefinite",
		"t + [ - x^2 ] <= 0":                   "not positive semidefinite",
		"[ x^2 + 2 x * y + 0.9999 y^2 ] <= 1":  "not positive semidefinite",
		"[ 1e9 x^2 - 1e-9 y^2 - t^2 ] <= 0":    "not positive semidefinite",
		"[ x^2 + y * z ] <= 0":                 "not positive semidefinite",
		"[ x^2 - y * z - t^2 ] <= 0":           "not positive semidefinite",
		"[ x^2 - t^2 ] <= 1":                   "spoils the form",
		"[ x^2 - t^2 ] + y <= 0":               "spoils the form",
		"[ x^2 - t^2 ] - 2 x <= 0":             "spoils the form",
		"[ x^2 - t^2 ] <= 0|bounds|t >= -1e-9": "no bound fixes the sign",
		"[ x^2 - y * z ] <= 0|bounds|z free":   "no bound fixes the sign",
	} {
		_, err := read("min|st|q: "+row+"|end", modelfile.Options{})
		if !errors.Is(err, modelfile.ErrUnsupported) || !strings.HasPrefix(err.Error(), "f:3:") ||
			!strings.Contains(err.Error(), want) || !strings.HasSuffix(err.Error(), `: "q"`) {
			t.Errorf("%s: got %v, want %s", row, err, want)
		}
	}
}

// rowText writes xᵀPx + aᵀx as a row of an LP file.
func rowText(p mat.Matrix, a []float64) string {
	var linear, quadratic strings.Builder
	for i := range a {
		fmt.Fprintf(&linear, " %+g x%d", a[i], i)
		for j := range a {
			fmt.Fprintf(&quadratic, " %+g x%d * x%d", p.At(i, j), i, j)
		}
	}
	return linear.String() + " + [" + quadratic.String() + " ]"
}

func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = rng.NormFloat64()
	}
	return values
}

// gram returns a random matrix of the given order and rank.
func gram(rng *rand.Rand, n, rank int) *mat.SymDense {
	var p mat.SymDense
	p.SymOuterK(1, mat.NewDense(n, rank, normals(rng, n*rank)))
	return &p
}

func TestAConeIsItsRow(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		n := 1 + rng.IntN(12)
		rank := 1 + rng.IntN(n)
		p, a, b := gram(rng, n, rank), make([]float64, n), 10*rng.Float64()
		if trial%2 == 0 {
			a = normals(rng, n)
		}
		m := mustRead(t, fmt.Sprintf("min|st|q: %s <= %g|end", rowText(p, a), b))
		q, x := m.QuadraticRows[0], mat.NewVecDense(n, normals(rng, n))
		if extra := q.Cone.Size - rank; len(m.Columns) != n || len(m.Warnings) > 0 || extra != 1 && (extra != 2 || trial%2 != 0) {
			t.Errorf("trial %d: the rank %d gave %+v and the warnings %q", trial, rank, q.Cone, m.Warnings)
		}
		var gx mat.VecDense
		gx.MulVec(m.Problem.G, x)
		s := floats.SubTo(make([]float64, q.Cone.Size), m.Problem.H, gx.RawVector().Data)
		want := mat.Inner(x, p, x) + floats.Dot(a, x.RawVector().Data)
		if got := floats.Dot(s, s) - 2*s[0]*s[0] + b; math.Abs(got-want) > 1e-12*(1+floats.Dot(s, s)) {
			t.Errorf("trial %d: the cone gives the activity %g, want %g", trial, got, want)
		}
		if got := q.Activity(x.RawVector().Data); math.Abs(got-want) > 1e-12*(1+math.Abs(want)) {
			t.Errorf("trial %d: the activity is %g, want %g", trial, got, want)
		}
	}
}

// A hub that is eliminated first would fill the whole factor.
func TestLargeSparseRowsStaySparse(t *testing.T) {
	const n = 20000
	var text strings.Builder
	fmt.Fprintf(&text, "min|st|q: [ %d hub^2", n)
	for j := range n {
		fmt.Fprintf(&text, " - 2 hub * x%d + x%d^2|", j, j)
	}
	m := mustRead(t, text.String()+"] <= 1|end")
	if entries := entryCount(m.Problem.G); entries != 2*n || m.Problem.Cones[0].Size != n+1 {
		t.Errorf("got %d entries in %+v", entries, m.Problem.Cones)
	}
}

func TestFillIsLimited(t *testing.T) {
	const n = 400
	rng := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for j := range n {
		fmt.Fprintf(&text, " + 9 x%d^2 + x%[1]d * x%d + x%[1]d * x%[3]d", j, rng.IntN(n), rng.IntN(n))
	}
	_, err := read("min|st|q: ["+text.String()+" ] <= 1|end", modelfile.Options{MaxBytes: 1 << 15})
	if !errors.Is(err, ipm.ErrTooLarge) || !strings.Contains(err.Error(), `factor of the quadratic row "q"`) {
		t.Errorf("got %v", err)
	}
}
