package outcome

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// cone is a cone of a model, with its rows.
type cone struct {
	ipm.Cone
	name      string
	rows      []constraint
	quadratic *modelfile.QuadraticRow // that it stands for, or nil
}

// conesOf takes constraints that begin with those of rowsOf.
func conesOf(m *modelfile.Model, constraints []constraint) []cone {
	rest := slices.DeleteFunc(slices.Clone(constraints), func(c constraint) bool { return !c.inCone })
	quadratic := map[ipm.Cone]*modelfile.QuadraticRow{}
	for k, q := range m.QuadraticRows {
		quadratic[q.Cone] = &m.QuadraticRows[k]
	}
	cones := make([]cone, len(m.Problem.Cones))
	for k, c := range m.Problem.Cones {
		cones[k], rest = cone{Cone: c, rows: rest[:c.Rows()], quadratic: quadratic[c]}, rest[c.Rows():]
		cones[k].name = cones[k].findName()
	}
	return cones
}

// findName returns what the rows have before their subscripts, or else their range.
func (c cone) findName() string {
	if c.quadratic != nil {
		return c.quadratic.Name
	}
	first, last := c.rows[0].name, c.rows[len(c.rows)-1].name
	if k := strings.LastIndexByte(first, '['); k > 0 && strings.HasPrefix(last, first[:k+1]) {
		return first[:k]
	}
	if first == last {
		return first
	}
	return first + ".." + last
}

func (c cone) kindText() string { return strings.ReplaceAll(string(c.Kind), "_", "-") }

func (c cone) requirement() string {
	if q := c.quadratic; q != nil {
		return string(q.Kind) + " " + exactDigits.Text(q.RHS)
	}
	return "in the " + c.kindText() + " cone"
}

// of returns the cone's part of a vector for the rows of G.
func (c cone) of(z []float64) []float64 { return z[c.Row : c.Row+c.Rows()] }

// margin returns s₀ − ‖(s₁, …)‖ or the least eigenvalue of the slack at x. It is negative outside the cone.
func (c cone) margin(x []float64) float64 {
	slack := make([]float64, len(c.rows))
	for k, row := range c.rows {
		slack[k] = row.upper - row.activity(x)
	}
	if c.Kind == ipm.SecondOrder {
		return slack[0] - floats.Norm(slack[1:], 2)
	}
	matrix := mat.NewSymDense(c.Size, nil)
	for i := range c.Size {
		for j := range i + 1 {
			k, factor := problem.TriangleRow(i, j)
			matrix.SetSym(i, j, slack[k]/factor)
		}
	}
	var eigen mat.EigenSym
	if !problem.IsFinite(floats.Norm(slack, 1)) || !eigen.Factorize(matrix, false) {
		return math.NaN()
	}
	return eigen.Values(nil)[0]
}

// weight returns z₀ or the trace of the cone's multiplier: the price of its margin.
func (c cone) weight(z []float64) (sum float64) {
	if c.Kind == ipm.SecondOrder {
		return z[c.Row]
	}
	for i := range c.Size {
		k, _ := problem.TriangleRow(i, i)
		sum += z[c.Row+k]
	}
	return sum
}

// size is that of the cone's largest term in a certificate.
func (c cone) size(z []float64) (largest float64) {
	for k, multiplier := range c.of(z) {
		largest = max(largest, math.Abs(multiplier)*c.rows[k].scale())
	}
	return largest
}

// implied returns the inequality zᵀGx ≤ zᵀh, which holds in the cone, for multipliers scaled to the size 1.
func (c cone) implied(z []float64) constraint {
	sum := constraint{name: c.name, lower: math.Inf(-1), isImplied: true}
	coefficients, size := map[int]float64{}, c.size(z)
	for k, multiplier := range c.of(z) {
		if multiplier == 0 {
			continue
		}
		sum.upper += multiplier / size * c.rows[k].upper
		for _, term := range c.rows[k].terms {
			coefficients[term.Column] += multiplier / size * term.Value
		}
	}
	for _, j := range slices.Sorted(maps.Keys(coefficients)) {
		sum.terms = append(sum.terms, problem.Entry{Column: j, Value: coefficients[j]})
	}
	return sum
}

// sidesOf returns the name and the sides of a quadratic row.
func sidesOf(q *modelfile.QuadraticRow) constraint {
	if q.Kind == modelfile.AtLeast {
		return constraint{name: q.Name, lower: q.RHS, upper: math.Inf(1)}
	}
	return constraint{name: q.Name, lower: math.Inf(-1), upper: q.RHS}
}

// RefuseCones returns an error that names the model's first cone, if it has one, and the option that cannot take it.
func RefuseCones(m *modelfile.Model, option string) error {
	if len(m.Problem.Cones) == 0 {
		return nil
	}
	first, what := conesOf(m, rowsOf(m))[0], "cone"
	if first.quadratic != nil {
		what = "quadratic row"
	}
	return fmt.Errorf("%s is for linear constraints, but the model has the %s %q", option, what, first.name)
}
