package modelfile_test

import (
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

func solved(t *testing.T, text string) (*modelfile.Model, *ipm.Solution) {
	t.Helper()
	m := mustRead(t, text)
	s, err := ipm.Solve(t.Context(), &m.Problem, ipm.Settings{})
	if err != nil || s.Status != ipm.Optimal {
		t.Fatalf("%.200s\ngot %+v, %v", text, s, err)
	}
	return m, s
}

func isNear(got, want float64) bool { return math.Abs(got-want) <= 1e-6*max(1, math.Abs(want)) }

func TestOptimaAndMultipliersOfQuadraticRows(t *testing.T) {
	none := math.NaN()
	for _, c := range []struct {
		text                string
		optimum, multiplier float64
	}{
		{"min -x|st|[ x^2 ] <= 4", -2, 0.25},
		{"min -x|st|[ - x^2 ] >= -4", -2, -0.25},
		{"min -x|st|[ x^2 ] <= 4|x <= 1", -1, 0},
		{"min -x|st|[ 1e-8 x^2 ] <= 1e4", -1e6, 50},
		{"min -1e6 x|st|[ 1e8 x^2 ] <= 1e-4", -1, 5e3},
		{"min x - 1000|st|[ x^2 ] - 2000 x <= -999999", -1, 0.5},
		{"min -x|st|[ x^2 ] - 20000 x <= 0", -20000, 5e-5},
		{"min -x|st|[ 1e-12 x^2 ] + x <= 1", -1, 1},
		{"min t - 6 x|st|[ x^2 ] - t <= 0", -9, 1},
		{"min t|st|[ x^2 + y^2 - t^2 ] <= 0|x = 3|y = 4", 5, 0.1},
		{"min t|st|[ x^2 - t^2 ] - 2 x <= -10", 3, 1.0 / 6},
		{"min t|st|[ 3 x^2 - t^2 ] - 6 x <= -3|x >= 2", math.Sqrt(3), 0.5 / math.Sqrt(3)},
		{"min t|st|[ x^2 - t^2 ] - 0.2 x <= -0.01|x >= 1.1", 1, 0.5},
		{"min t|st|[ x^2 - t^2 ] - 0.2 x <= -0.01", 0, none},
		{"min y + 4 z|st|[ y * z ] >= 1", 4, -2},
		{"min y|st|[ x^2 - y * z ] <= 0|x = 6|z = 4", 9, 0.25},
		{"min y|st|[ x^2 ] - y <= 0|bounds|x >= 1e5", 1e10, 1},
		{"min y|st|[ x^2 ] + 2 x - y <= 0|bounds|-inf <= x <= -1e6", 1e12 - 2e6, 1},
		{"min y|st|[ x^2 - 2 x * z + z^2 ] - y <= 0|x - z >= 2|bounds|x >= 1e5|z >= 1e5", 4, 1},
		{"min y|st|[ y * z ] >= 1|bounds|z <= 1e-6", 1e6, -1e6},
		{"min -z|st|[ x^2 + y * z ] <= 0|bounds|x = 1e4|y <= 0.01|-inf <= z <= 0", 1e10, 100},
		{"min t|st|[ x^2 - t^2 ] <= 0", 0, none},
		{"min -x|st|[ x^2 ] <= 0", 0, none},
	} {
		m, s := solved(t, c.text+"|end")
		got := m.QuadraticRows[0].Multiplier(s)
		if !isNear(s.Objective, c.optimum) || !isNear(got, c.multiplier) && (!math.IsNaN(got) || !math.IsNaN(c.multiplier)) {
			t.Errorf("%s: got %.10g with the multiplier %.10g, want %g and %g", c.text, s.Objective, got, c.optimum, c.multiplier)
		}
	}
}

func TestNoMultiplierWithoutAnOptimum(t *testing.T) {
	m := mustRead(t, "min x|st|[ x^2 ] - y <= 1|x >= 3|y <= 1|end")
	infeasible, err := ipm.Solve(t.Context(), &m.Problem, ipm.Settings{})
	if err != nil || infeasible.Status != ipm.Infeasible {
		t.Fatalf("got %+v, %v", infeasible, err)
	}
	for _, s := range []*ipm.Solution{infeasible, {Status: ipm.Limit}} {
		if got := m.QuadraticRows[0].Multiplier(s); !math.IsNaN(got) {
			t.Errorf("%s: got %g", s.Status, got)
		}
	}
}

// The point x is optimal for the costs −λ(2Px + a), if the row is active there.
func TestPlantedOptimaOfQuadraticRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for trial := range 40 {
		n := 2 + rng.IntN(8)
		p, a, x := gram(rng, n, 1+rng.IntN(n)), normals(rng, n), mat.NewVecDense(n, normals(rng, n))
		multiplier, b := 0.5+rng.Float64(), mat.Inner(x, p, x)+floats.Dot(a, x.RawVector().Data)
		var objective, bounds strings.Builder
		optimum := 0.0
		for j := range n {
			cost := -multiplier * (2*floats.Dot(mat.Row(nil, j, p), x.RawVector().Data) + a[j])
			optimum += cost * x.AtVec(j)
			fmt.Fprintf(&objective, " %+g x%d", cost, j)
			fmt.Fprintf(&bounds, "-10 <= x%d <= 10|", j)
		}
		m, s := solved(t, fmt.Sprintf("min %s|st|%s <= %g|bounds|%send", &objective, rowText(p, a), b, &bounds))
		q := m.QuadraticRows[0]
		if !isNear(s.Objective, optimum) || !isNear(q.Activity(s.X), b) || !isNear(q.Multiplier(s), multiplier) {
			t.Errorf("trial %d: got %.9g, the activity %.9g and the multiplier %.9g, want %.9g, %.9g and %.9g",
				trial, s.Objective, q.Activity(s.X), q.Multiplier(s), optimum, b, multiplier)
		}
	}
}

func TestOptimaOfRotatedCones(t *testing.T) {
	// 2yz ≥ x² with x = 6 and z = 2.
	for _, text := range []string{
		"ROWS| N o|COLUMNS| y o 1| z o 0| x o 0|BOUNDS| FX B x 6| FX B z 2|CSECTION k 0 RQUAD| y| z| x|ENDATA",
		cbfStart + "VAR|3 1|QR 3|CON|2 1|L= 2|OBJACOORD|1|0 1|ACOORD|2|0 1 1|1 2 1|BCOORD|2|0 -2|1 -6|",
		cbfStart + "VAR|1 1|F 1|CON|3 1|QR 3|OBJACOORD|1|0 1|ACOORD|1|1 0 1|BCOORD|2|0 2|2 6|",
	} {
		if _, s := solved(t, text); !isNear(s.Objective, 9) {
			t.Errorf("%s: got %g, want 9", text, s.Objective)
		}
	}
}

// The least eigenvalue of C is the least ⟨C, X⟩ with a trace of 1, and the largest t with C − tI ⪰ 0.
func TestThreeWaysToAnEigenvalue(t *testing.T) {
	const n = 5
	c := mat.NewSymDense(n, normals(rand.New(rand.NewPCG(3, 1)), n*n))
	var eigen mat.EigenSym
	eigen.Factorize(c, false)
	want := eigen.Values(nil)[0]
	entries := func(prefix string, base int, value func(i, j int) float64) (text string) {
		for i := range n {
			for j := range i + 1 {
				text += fmt.Sprintf("%s %d %d %g|", prefix, base+i, base+j, value(i, j))
			}
		}
		return text
	}
	identity := mat.NewDiagDense(n, []float64{1, 1, 1, 1, 1})
	var negated mat.Dense
	negated.Scale(-1, c)
	for text, sign := range map[string]float64{
		cbfStart + "PSDVAR|1|5|CON|1 1|L= 1|OBJFCOORD|15|" + entries("0", 0, c.At) + "FCOORD|15|" + entries("0 0", 0, identity.At) + "BCOORD|1|0 -1|": 1,
		cbfStart + "VAR|1 1|F 1|PSDCON|1|5|OBJACOORD|1|0 1|HCOORD|15|" + entries("0 0", 0, identity.At) + "DCOORD|15|" + entries("0", 0, c.At):        -1,
		"1|1|5|1|" + entries("0 1", 1, negated.At) + entries("1 1", 1, identity.At):                                                                   -1,
	} {
		if _, s := solved(t, text); !isNear(sign*s.Objective, want) {
			t.Errorf("%.40s: got %g, want %g", text, sign*s.Objective, want)
		}
	}
}
