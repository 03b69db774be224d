package outcome

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/modelfile"
)

// constraint is lower ≤ Σ terms ≤ upper: a row of a model, or the bounds of a variable.
type constraint struct {
	name         string
	terms        []problem.Entry
	lower, upper float64
	inCone       bool // if so, upper − Σ terms is an entry of a cone, and has no sign of its own
	isImplied    bool // by a cone
}

// rowsOf returns the rows of A and G in the order of the file.
func rowsOf(m *modelfile.Model) []constraint {
	p := &m.Problem
	byRow := func(block mat.Matrix) map[int][]problem.Entry {
		terms := map[int][]problem.Entry{}
		for e := range problem.Entries(block) {
			terms[e.Row] = append(terms[e.Row], e)
		}
		return terms
	}
	a, g := byRow(p.A), byRow(p.G)
	inCone := make([]bool, problem.Rows(p.G))
	for _, c := range p.Cones {
		for k := range c.Rows() {
			inCone[c.Row+k] = true
		}
	}
	rows := make([]constraint, len(m.Rows))
	for k, row := range m.Rows {
		if i := row.Index; row.Kind == modelfile.Equal {
			rows[k] = constraint{name: row.Name, terms: a[i], lower: p.B[i], upper: p.B[i]}
		} else {
			lower, upper := entryOr(p.HLower, i, math.Inf(-1)), entryOr(p.H, i, math.Inf(1))
			rows[k] = constraint{name: row.Name, terms: g[i], lower: lower, upper: upper, inCone: inCone[i]}
		}
	}
	return rows
}

func boundsOf(m *modelfile.Model) []constraint {
	bounds := make([]constraint, len(m.Columns))
	for j, name := range m.Columns {
		lower, upper := entryOr(m.Problem.L, j, math.Inf(-1)), entryOr(m.Problem.U, j, math.Inf(1))
		bounds[j] = constraint{name: name, terms: []problem.Entry{{Column: j, Value: 1}}, lower: lower, upper: upper}
	}
	return bounds
}

func (c constraint) activity(x []float64) (sum float64) {
	for _, term := range c.terms {
		sum += term.Value * x[term.Column]
	}
	return sum
}

// rowValues merges a vector for the rows of A and one for those of G into the order of the file.
func rowValues(m *modelfile.Model, forA, forG []float64) []float64 {
	values := make([]float64, len(m.Rows))
	for k, row := range m.Rows {
		if row.Kind == modelfile.Equal {
			values[k] = entryOr(forA, row.Index, 0)
		} else {
			values[k] = entryOr(forG, row.Index, 0)
		}
	}
	return values
}

// entryOr returns an entry of a block that may be absent.
func entryOr(block []float64, k int, absent float64) float64 {
	if len(block) == 0 {
		return absent
	}
	return block[k]
}

// rowNames returns the names of the rows of A and of G.
func rowNames(m *modelfile.Model) (equalities, inequalities []string) {
	for _, row := range m.Rows {
		if row.Kind == modelfile.Equal {
			equalities = append(equalities, row.Name)
		} else {
			inequalities = append(inequalities, row.Name)
		}
	}
	return equalities, inequalities
}

// Nonzeros counts the coefficients of a model's rows.
func Nonzeros(m *modelfile.Model) (count int) {
	for _, block := range []mat.Matrix{m.Problem.A, m.Problem.G} {
		for range problem.Entries(block) {
			count++
		}
	}
	return count
}
