package modeltest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// linear is Σ coefficient·x + constant, by column.
type linear struct {
	coefficients map[int]float64
	constant     float64
}

func column(j int) linear { return linear{coefficients: map[int]float64{j: 1}} }

// plus returns l + factor·m.
func (l linear) plus(factor float64, m linear) linear {
	sum := linear{map[int]float64{}, l.constant + factor*m.constant}
	for j, v := range l.coefficients {
		sum.coefficients[j] = v
	}
	for j, v := range m.coefficients {
		sum.coefficients[j] += factor * v
	}
	return sum
}

// Matrices is one sample of a case, to be minimised. Its first columns are those of x.
type Matrices struct {
	columns   int
	products  map[[2]int]float64
	cost      linear
	equal     []linear   // = 0
	atMost    []linear   // ≤ 0
	cones     []ipm.Cone // whose rows count from the first of slacks
	slacks    []linear
	entropy   leadingEntropy
	multiples map[string][]func(*ipm.Solution) float64
}

func (m *Matrices) newColumn() linear {
	m.columns++
	return column(m.columns - 1)
}

// addProduct adds weight·a·b to the objective.
func (m *Matrices) addProduct(weight float64, a, b linear) {
	for i, u := range a.coefficients {
		for j, v := range b.coefficients {
			m.products[[2]int{i, j}] += weight * u * v
		}
	}
	m.cost = m.cost.plus(weight*a.constant, b).plus(weight*b.constant, a)
	m.cost.constant -= weight * a.constant * b.constant
}

// above returns a new column that is at least each of the pieces.
func (m *Matrices) above(pieces ...linear) linear {
	t := m.newColumn()
	for _, piece := range pieces {
		m.atMost = append(m.atMost, piece.plus(-1, t))
	}
	return t
}

func negated(l linear) linear { return linear{}.plus(-1, l) }

// limit adds l ≤ 0, and returns its multiplier.
func (m *Matrices) limit(l linear) func(*ipm.Solution) float64 {
	row := len(m.atMost)
	m.atMost = append(m.atMost, l)
	return func(s *ipm.Solution) float64 { return s.Z[row] }
}

// Problem returns the matrices as the solver takes them.
func (m *Matrices) Problem() *ipm.Problem {
	q := mat.NewDense(m.columns, m.columns, nil)
	for at, v := range m.products {
		q.Set(at[0], at[1], 2*v)
	}
	p := &ipm.Problem{Q: q, C: make([]float64, m.columns), Constant: m.cost.constant}
	for j, v := range m.cost.coefficients {
		p.C[j] = v
	}
	p.A, p.B = m.stack(m.equal)
	rows := slices.Clone(m.atMost)
	for _, slack := range m.slacks {
		rows = append(rows, negated(slack))
	}
	p.G, p.H = m.stack(rows)
	for _, cone := range m.cones {
		cone.Row += len(m.atMost)
		p.Cones = append(p.Cones, cone)
	}
	if m.entropy.weight > 0 {
		p.Separable = m.entropy
	}
	return p
}

func (m *Matrices) stack(rows []linear) (_ mat.Matrix, sides []float64) {
	if len(rows) == 0 {
		return nil, nil
	}
	matrix := mat.NewDense(len(rows), m.columns, nil)
	for i, row := range rows {
		for j, v := range row.coefficients {
			matrix.Set(i, j, v)
		}
		sides = append(sides, -row.constant)
	}
	return matrix, sides
}

// Multipliers returns those of each named constraint, with the signs of package model.
func (m *Matrices) Multipliers(s *ipm.Solution) map[string][]float64 {
	named := make(map[string][]float64)
	for name, entries := range m.multiples {
		for _, entry := range entries {
			named[name] = append(named[name], entry(s))
		}
	}
	return named
}

// leadingEntropy is weight·x·log x on the first columns.
type leadingEntropy struct {
	columns int
	weight  float64
}

func (e leadingEntropy) Domain(j int) (lower, upper float64) {
	if j < e.columns {
		return 0, math.Inf(1)
	}
	return math.Inf(-1), math.Inf(1)
}

func (e leadingEntropy) Term(j int, x float64) (value, slope, curvature float64) {
	if j >= e.columns {
		return 0, 0, 0
	}
	return e.weight * x * math.Log(x), e.weight * (1 + math.Log(x)), e.weight / x
}
