package engine

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

var inf = math.Inf(1)

// everyKind has a side of each group. Its solution is x = (1, 2, ½, 3, −1, 0),
// on the upper side of row 1 of G, the lower bound of x₀ and all equalities.
func everyKind() *problem.Problem {
	return &problem.Problem{
		Q: mat.NewDiagDense(6, []float64{1, 2, 1, 1, 4, 1}),
		C: []float64{2, -6, 0, -5, 3, -1},
		A: mat.NewDense(1, 6, []float64{0, 1, 0, 0, 1, 0}), B: []float64{1},
		G: mat.NewDense(3, 6, []float64{
			0, 0, 0, 1, 0, 1,
			1, 1, 0, 1, 0, 0,
			1, 0, 1, 0, -1, 0,
		}),
		HLower: []float64{3, -inf, -4}, H: []float64{3, 6, 9},
		L: []float64{1, -inf, 0.5, -inf, -8, -inf}, U: []float64{5, inf, 0.5, inf, inf, 7},
	}
}

var everyKindSolution = []float64{1, 2, 0.5, 3, -1, 0}

// loaded returns a solver that has loaded p at width 1, and taken no step.
func loaded(t *testing.T, p *problem.Problem) *Solver {
	t.Helper()
	single, settings := new(Single), Settings{Workers: 1}
	if err := single.load(t.Context(), p, &settings); err != nil {
		t.Fatal(err)
	}
	s := &single.solver
	s.settings, s.newton.workers = settings.WithDefaults(), 1
	s.accuracy.setFloors(&s.program)
	return s
}

// started is like loaded, at the cold start and with its residuals measured.
func started(t *testing.T, p *problem.Problem) *Solver {
	t.Helper()
	s := loaded(t, p)
	if err := s.point.startCold(t.Context(), &s.newton, 0); err != nil {
		t.Fatal(err)
	}
	s.run.running = one
	s.stepper.begin()
	s.newton.regularise(1e-13, 1e-13)
	s.measure(0)
	return s
}

// sidesOf writes out F and b from their definition.
func sidesOf(p *problem.Problem) (f *mat.Dense, b []float64) {
	var rows []float64
	add := func(row []float64, sign, limit float64) {
		for _, v := range row {
			rows = append(rows, sign*v)
		}
		b = append(b, sign*limit)
	}
	for i, limit := range p.B {
		add(mat.Row(nil, i, p.A), 1, limit)
	}
	n := len(p.C)
	identity := mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	blocks := []struct {
		matrix       mat.Matrix
		lower, upper []float64
	}{{p.G, p.HLower, p.H}, {identity, p.L, p.U}}
	for _, wanted := range []kind{isEquality, hasLower, hasUpper} {
		for _, block := range blocks {
			for i, lower := range block.lower {
				switch row, upper := mat.Row(nil, i, block.matrix), block.upper[i]; {
				case wanted == hasLower && lower < upper && lower > -inf:
					add(row, -1, lower)
				case wanted == hasUpper && lower < upper && upper < inf, wanted == isEquality && lower == upper:
					add(row, 1, upper)
				}
			}
		}
	}
	return mat.NewDense(len(b), n, rows), b
}

// systemOf writes out [Q Fᵀ; F −Θ].
func systemOf(p *problem.Problem, theta []float64) *mat.Dense {
	f, _ := sidesOf(p)
	n := len(p.C)
	k := mat.NewDense(n+len(theta), n+len(theta), nil)
	problem.EachEntry(p.Q, k.Set)
	problem.EachEntry(f, func(i, j int, v float64) {
		k.Set(n+i, j, v)
		k.Set(j, n+i, v)
	})
	for i, v := range theta {
		k.Set(n+i, n+i, -v)
	}
	return k
}

func product(m mat.Matrix, v []float64) []float64 {
	var result mat.VecDense
	result.MulVec(m, mat.NewVecDense(len(v), v))
	return result.RawVector().Data
}

// waves fills v with numbers that have no pattern to hide a fault.
func waves(v []float64) []float64 {
	for i := range v {
		v[i] = math.Sin(float64(3*i + 1))
	}
	return v
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) }) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}
