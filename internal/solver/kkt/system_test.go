package kkt

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// band returns a random matrix whose entries lie within reach of the diagonal.
func band(r *rand.Rand, rows, cols, reach int) *mat.Dense {
	if rows == 0 {
		return nil
	}
	m := mat.NewDense(rows, cols, nil)
	for i := range rows {
		for j := max(0, i-reach); j < min(cols, i+reach+1); j++ {
			m.Set(i, j, r.NormFloat64())
		}
	}
	return m
}

func orAbsent(m *mat.Dense) mat.Matrix {
	if m == nil {
		return nil
	}
	return m
}

// structure is a shape of problem, and the formulation that suits it.
type structure struct {
	name                            string
	n, equalities, inequalities     int
	qReach, cReach                  int
	bounded, matrixFree, interleave bool
	want                            formulation
	reduces                         bool // whether its lanes go on to the null space
}

const everywhere = 1000

var structures = []structure{
	{name: "diagonal Q, few rows", n: 50, equalities: 9, inequalities: 5, cReach: everywhere, bounded: true, want: normal},
	{name: "diagonal Q, more rows", n: 60, equalities: 20, inequalities: 5, cReach: everywhere, bounded: true, want: normal},
	{name: "diagonal Q, mostly equalities", n: 45, equalities: 30, cReach: everywhere, bounded: true, want: normal, reduces: true},
	{name: "diagonal Q, many rows", n: 7, equalities: 2, inequalities: 60, cReach: everywhere, want: condensed},
	{name: "full Q with bounds", n: 30, equalities: 8, inequalities: 20, qReach: everywhere, cReach: everywhere, bounded: true, want: condensed},
	{name: "full Q without bounds", n: 70, equalities: 8, inequalities: 30, qReach: everywhere, cReach: everywhere, want: factored},
	{name: "mostly zeros", n: 300, equalities: 120, inequalities: 100, qReach: 1, cReach: 2, bounded: true, want: augmented},
	{name: "matrix-free", n: 40, equalities: 20, inequalities: 10, cReach: everywhere, bounded: true, matrixFree: true, want: iterative},
	{name: "own matrices in lanes", n: 9, equalities: 3, inequalities: 12, qReach: everywhere, cReach: everywhere, bounded: true, interleave: true, want: condensed},
}

// pair draws matrices of the structure, and returns them with [Q Cᵀ; C 0] in full.
func (s structure) pair(t *testing.T, r *rand.Rand) (*Matrices, *mat.Dense) {
	var q mat.Dense
	root := band(r, s.n, s.n, s.qReach)
	q.Mul(root, root.T())
	for j := range s.n {
		q.Set(j, j, q.At(j, j)+1)
	}
	a, g := band(r, s.equalities, s.n, s.cReach), band(r, s.inequalities, s.n, s.cReach)
	hessian, constraints, m := new(Hessian), new(Constraints), new(Matrices)
	if err := hessian.Load(t.Context(), &q, s.n, new(Analyses)); err != nil {
		t.Fatal(err)
	}
	if err := constraints.Load(a, orAbsent(g), s.n); err != nil {
		t.Fatal(err)
	}
	m.Pair(hessian, constraints)

	var c, top, bottom, whole mat.Dense
	switch {
	case a == nil:
		c.CloneFrom(g)
	case g == nil:
		c.CloneFrom(a)
	default:
		c.Stack(a, g)
	}
	top.Augment(&q, c.T())
	bottom.Augment(&c, mat.NewDense(m.M, m.M, nil))
	whole.Stack(&top, &bottom)
	return m, &whole
}

// checkSystem solves a random system in each lane, and multiplies back by that lane's matrix.
func checkSystem(t *testing.T, r *rand.Rand, m *Matrices, wholes []*mat.Dense) {
	t.Helper()
	size := (m.N + m.M) * m.Width
	diagonal, rhs, v := make([]float64, size), make([]float64, size), make([]float64, size)
	for i := range size {
		diagonal[i], rhs[i] = math.Exp(2*r.NormFloat64()), r.NormFloat64()
	}
	if m.formulation == factored {
		clear(diagonal[:m.N*m.Width])
	}
	if m.formulation == nullSpace {
		// The even lanes have hard rows. The others have to notice that theirs are not.
		for at := m.N * m.Width; at < size; at += 2 {
			diagonal[at] = 1e-14
		}
	}
	system := m.System(nil)
	if inexact, ok := system.(Inexact); ok {
		inexact.Aim(t.Context(), 0)
	}
	// The second round gives an iterative system a preconditioner of some rank.
	for range 2 {
		if err := system.Factor(t.Context(), diagonal, 1); err != nil {
			t.Fatal(err)
		}
		copy(v, rhs)
		system.Solve(v)
		for at, got := range v {
			i, lane := at/m.Width, at%m.Width
			if got *= diagonal[at]; i >= m.N {
				got = -got
			}
			for j, entry := range wholes[lane%len(wholes)].RawRowView(i) {
				got += entry * v[j*m.Width+lane]
			}
			if !(math.Abs(got-rhs[at]) < 1e-8) {
				t.Fatalf("width %d: row %d of lane %d is %g, want %g", m.Width, i, lane, got, rhs[at])
			}
		}
	}
}

func TestFormulations(t *testing.T) {
	for _, s := range structures {
		t.Run(s.name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 2))
			m, whole := s.pair(t, r)
			if err := m.Formulate(t.Context(), s.bounded, s.matrixFree, new(Analyses)); err != nil || m.formulation != s.want {
				t.Fatalf("got formulation %d and %v, want %d", m.formulation, err, s.want)
			}
			wholes := []*mat.Dense{whole}
			checkSystem(t, r, m, wholes)
			if m.SuitsLanes() == s.matrixFree {
				t.Fatalf("suits lanes: %t", m.SuitsLanes())
			}
			var lanes Matrices
			switch {
			case s.matrixFree:
				return
			case s.interleave:
				var pairs [dense.Lanes]*Matrices
				wholes = make([]*mat.Dense, dense.Lanes)
				for k := range pairs {
					pairs[k], wholes[k] = s.pair(t, r)
				}
				if fits, err := lanes.Interleave(t.Context(), &pairs, new(Analyses)); !fits || err != nil {
					t.Fatalf("got %t and %v", fits, err)
				}
			default:
				lanes.Share(m)
				if lanes.PreferNullSpace(); (lanes.formulation == nullSpace) != s.reduces {
					t.Fatalf("the lanes have formulation %d", lanes.formulation)
				}
			}
			checkSystem(t, r, &lanes, wholes)
		})
	}
}
