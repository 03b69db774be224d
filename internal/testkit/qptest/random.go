package qptest

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// Curvature is a kind of Q.
type Curvature int

// The kinds of Q.
const (
	Linear Curvature = iota
	Diagonal
	Definite
	Singular
)

// Structure describes a family of problems.
type Structure struct {
	Variables, Equalities, Inequalities int
	Curvature                           Curvature
	// Bounds adds l and u, and Ranges a lower side for rows of G.
	Bounds, Ranges bool
	// Density, if not zero, makes the matrices *ipm.Sparse with that share of entries.
	Density float64
	// Degenerate adds fixed variables, repeated and zero rows, and more active
	// constraints than there are variables. Otherwise the solution is a strictly
	// complementary one with independent active constraints.
	Degenerate bool
	// Cones is the number of cones, whose rows follow the inequalities.
	Cones int
}

// Rand returns a seeded generator.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

// AnyStructure draws a structure with up to size variables.
func AnyStructure(r *rand.Rand, size int) Structure {
	s := Structure{Variables: 1 + r.IntN(size), Curvature: Curvature(r.IntN(4)), Bounds: r.IntN(3) > 0, Ranges: r.IntN(2) == 0}
	s.Equalities = r.IntN(2) * r.IntN(s.Variables)
	s.Inequalities = min(1, r.IntN(4)) * r.IntN(2*s.Variables+1)
	if s.Curvature == Linear || s.Curvature == Singular {
		// There must be enough constraints for a vertex.
		if s.Inequalities < s.Variables {
			s.Bounds = true
		}
	}
	return s
}

// Planted is a problem built around a known optimal point.
type Planted struct {
	ipm.Problem
	X         []float64
	Objective float64
}

// Plant draws a problem by choosing its solution and multipliers first.
func (s Structure) Plant(r *rand.Rand) *Planted {
	n := s.Variables
	p := &Planted{X: Normal(r, n)}
	f := s.drawFaces(r)
	q, a, g := s.hessian(r), s.matrix(r, s.Equalities, 0), s.matrix(r, s.Inequalities+len(f.s), s.Equalities)
	p.Q, p.A, p.G = s.store(q), s.store(a), s.store(g)
	if s.Curvature == Diagonal && s.Density == 0 {
		diagonal := mat.NewDiagDense(n, nil)
		diagonal.DiagFrom(q)
		p.Q = diagonal
	}
	p.B = Mul(p.A, p.X)

	active := s.chooseActive(r, f)
	var zBounds, z []float64
	if s.Bounds {
		p.L, p.U, zBounds = s.limits(r, p.X, active[s.Inequalities:], true)
	}
	if s.Inequalities > 0 {
		p.HLower, p.H, z = s.limits(r, Mul(p.G, p.X)[:s.Inequalities], active, s.Ranges)
	}
	for k, activity := range Mul(p.G, p.X)[s.Inequalities:] {
		if p.H = append(p.H, activity+f.s[k]); p.HLower != nil {
			p.HLower = append(p.HLower, math.Inf(-1))
		}
	}
	p.Cones, z = f.cones, append(z, f.z...)
	qx := Mul(p.Q, p.X)
	p.C = make([]float64, n)
	for _, term := range [][]float64{qx, MulTrans(p.A, Normal(r, s.Equalities)), MulTrans(p.G, z), zBounds} {
		for j, v := range term {
			p.C[j] -= v
		}
	}
	p.Objective = Dot(qx, p.X)/2 + Dot(p.C, p.X)
	return p
}

// chooseActive marks the active rows of G, followed by the active bounds.
func (s Structure) chooseActive(r *rand.Rand, f faces) []bool {
	active := make([]bool, s.Inequalities)
	if s.Bounds {
		active = make([]bool, s.Inequalities+s.Variables)
	}
	count := max(0, s.Variables-s.Equalities-f.pinned)
	switch {
	case s.Degenerate:
		count = r.IntN(len(active) + 1)
	case s.Curvature == Diagonal || s.Curvature == Definite:
		count = r.IntN(count + 1)
	case f.curved > 0:
		count -= r.IntN(min(count, f.curved) + 1)
	}
	for _, k := range r.Perm(len(active))[:min(count, len(active))] {
		// A sparse row of a cone may be no more than its own variable, whose bound would repeat it.
		active[k] = s.Density == 0 || s.Cones == 0 || k < s.Inequalities || k >= 2*s.Inequalities+s.Equalities+len(f.s)
	}
	return active
}

// limits puts an interval around each value, touching it where it is active, and draws the signed multipliers.
func (s Structure) limits(r *rand.Rand, values []float64, active []bool, twoSided bool) (lower, upper, z []float64) {
	lower, upper, z = make([]float64, len(values)), make([]float64, len(values)), make([]float64, len(values))
	room := func() float64 {
		if r.IntN(3) == 0 {
			return math.Inf(1)
		}
		return 0.2 + r.Float64()
	}
	for i, v := range values {
		lower[i], upper[i] = v-room(), v+room()
		switch {
		case !active[i]:
		case s.Degenerate && twoSided && r.IntN(5) == 0:
			lower[i], upper[i], z[i] = v, v, r.NormFloat64()
		case twoSided && r.IntN(2) == 0:
			lower[i], z[i] = v, -0.2-r.Float64()
		default:
			upper[i], z[i] = v, 0.2+r.Float64()
		}
		if s.Degenerate && r.IntN(6) == 0 {
			z[i] = 0
		}
	}
	if !twoSided {
		lower = nil
	}
	return lower, upper, z
}

// matrix keeps the entry (i, first+i) of a sparse matrix, so that its rows can be independent.
func (s Structure) matrix(r *rand.Rand, rows, first int) *mat.Dense {
	if rows == 0 {
		return nil
	}
	m := mat.NewDense(rows, s.Variables, Normal(r, rows*s.Variables))
	for i := range rows {
		row := m.RawRowView(i)
		for j := range row {
			if s.Density > 0 && j != (first+i)%s.Variables && r.Float64() > s.Density {
				row[j] = 0
			}
		}
		if s.Degenerate && i > 0 && r.IntN(6) == 0 {
			multiple := float64(r.IntN(4) - 1)
			for j, v := range m.RawRowView(r.IntN(i)) {
				row[j] = multiple * v
			}
		}
	}
	return m
}

func (s Structure) hessian(r *rand.Rand) *mat.Dense {
	if s.Curvature == Linear {
		return nil
	}
	q := mat.NewDense(s.Variables, s.Variables, nil)
	if s.Curvature != Diagonal {
		root := s.matrix(r, (s.Variables+1)/2, 0)
		q.Mul(root.T(), root)
	}
	if s.Curvature != Singular {
		for j := range s.Variables {
			q.Set(j, j, q.At(j, j)+0.2+r.Float64())
		}
	}
	return q
}

func (s Structure) store(m *mat.Dense) mat.Matrix {
	switch {
	case m == nil:
		return nil
	case s.Density > 0:
		return Compress(m)
	}
	return m
}

// Compress returns the nonzero entries of m.
func Compress(m mat.Matrix) *ipm.Sparse {
	rows, cols := m.Dims()
	var is, js []int
	var values []float64
	for j := range cols {
		for i := range rows {
			if v := m.At(i, j); v != 0 {
				is, js, values = append(is, i), append(js, j), append(values, v)
			}
		}
	}
	sparse, err := ipm.NewSparse(rows, cols, is, js, values)
	if err != nil {
		panic(fmt.Sprint("compressing a valid matrix: ", err))
	}
	return sparse
}

// Normal returns n standard normal numbers.
func Normal(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}
