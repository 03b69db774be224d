package sensitivity

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/lu"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/internal/solver/simplex"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// form is a copy of a model, but for its Q, as package simplex takes it: a
// minimisation whose variables are the columns and then the rows' activities.
type form struct {
	lp       simplex.Problem
	constant float64
	// sense is −1 if the model maximises and otherwise +1.
	sense   float64
	columns []string
	rows    []modelfile.Row
	// ofA and ofG give the model's row for each row of A and of G.
	ofA, ofG []int
}

func newForm(model *modelfile.Model) (*form, error) {
	if model == nil {
		return nil, badInput("model", "is nil, expected a model")
	}
	p := &model.Problem
	if err := (*problem.Problem)(p).CheckShape(); err != nil {
		return nil, err
	}
	if err := (*problem.Problem)(p).RefuseCones("sensitivity analysis, which is for linear constraints"); err != nil {
		return nil, err
	}
	if len(p.D) > 0 || p.Separable != nil {
		return nil, badInput("model", "has least-squares rows or a separable term, expected a quadratic program")
	}
	n := len(p.C)
	if len(model.Columns) != 0 && len(model.Columns) != n {
		return nil, badInput("columns", fmt.Sprintf("has %d names, expected %d: one for each entry of c", len(model.Columns), n))
	}
	f := &form{constant: p.Constant, sense: 1, columns: make([]string, n), rows: slices.Clone(model.Rows)}
	copy(f.columns, model.Columns)
	if model.Maximise {
		f.sense = -1
	}
	if err := f.placeRows(p); err != nil {
		return nil, err
	}

	f.lp = simplex.Problem{Cost: slices.Clone(p.C), Columns: make([][]lu.Entry, n)}
	add := func(block mat.Matrix, rowOf []int) {
		problem.EachEntry(block, func(i, j int, value float64) {
			f.lp.Columns[j] = append(f.lp.Columns[j], lu.Entry{Index: rowOf[i], Value: value})
		})
	}
	add(p.A, f.ofA)
	add(p.G, f.ofG)
	f.lp.Lower = f.merge(limits(p.L, n, -1), p.B, limits(p.HLower, len(f.ofG), -1))
	f.lp.Upper = f.merge(limits(p.U, n, +1), p.B, limits(p.H, len(f.ofG), +1))
	return f, nil
}

// placeRows checks the list of rows, or makes one.
func (f *form) placeRows(p *ipm.Problem) error {
	equalities, inequalities := problem.Rows(p.A), problem.Rows(p.G)
	if len(f.rows) == 0 {
		for i := range equalities {
			f.rows = append(f.rows, modelfile.Row{Kind: modelfile.Equal, Index: i})
		}
		for i := range inequalities {
			f.rows = append(f.rows, modelfile.Row{Kind: modelfile.AtMost, Index: i})
		}
	}
	for k, row := range f.rows {
		of := &f.ofG
		if row.Kind == modelfile.Equal {
			of = &f.ofA
		} else if row.Kind != modelfile.AtMost && row.Kind != modelfile.AtLeast {
			return badInput("rows", fmt.Sprintf(`entry %d has the kind %q, expected "=", "<=" or ">="`, k, row.Kind))
		}
		if row.Index != len(*of) {
			return badInput("rows", fmt.Sprintf("entry %d has the index %d, expected %d", k, row.Index, len(*of)))
		}
		*of = append(*of, k)
	}
	if len(f.ofA) != equalities || len(f.ofG) != inequalities {
		return badInput("rows", fmt.Sprintf("lists %d equalities and %d other rows, expected the %d of A and the %d of G",
			len(f.ofA), len(f.ofG), equalities, inequalities))
	}
	return nil
}

// limits returns the lower (side −1) or upper (+1) limits, with an infinity for each that is absent.
func limits(given []float64, count, side int) []float64 {
	all := slices.Repeat([]float64{math.Inf(side)}, count)
	for k, limit := range given {
		if float64(side)*limit < problem.Infinity {
			all[k] = limit
		}
	}
	return all
}

// logical returns the variable that is the activity of a row.
func (f *form) logical(row int) int { return len(f.columns) + row }

// merge returns a vector with an entry for each variable. An absent part is zero.
func (f *form) merge(forColumns, forA, forG []float64) []float64 {
	merged := make([]float64, len(f.columns)+len(f.rows))
	copy(merged, forColumns)
	for i, value := range forA {
		merged[f.logical(f.ofA[i])] = value
	}
	for i, value := range forG {
		merged[f.logical(f.ofG[i])] = value
	}
	return merged
}

// pointOf translates a solution, or the rates at which one changes.
func (f *form) pointOf(x, y, z, zl, zu []float64) simplex.Point {
	point := simplex.Point{X: f.merge(x, nil, nil), D: f.merge(zu, y, z)}
	for k, multiplier := range point.D {
		point.D[k] = 0 - multiplier
	}
	for j, multiplier := range zl {
		point.D[j] += multiplier
	}
	for j, value := range x {
		for _, e := range f.lp.Columns[j] {
			point.X[f.logical(e.Index)] += e.Value * value
		}
	}
	return point
}

// solutionOf translates an optimum of a linear program back.
func (f *form) solutionOf(point simplex.Point) ipm.Solution {
	s := ipm.Solution{Status: ipm.Optimal, Objective: f.constant, X: point.X[:len(f.columns)]}
	for j, cost := range f.lp.Cost {
		s.Objective += cost * s.X[j]
		s.ZL, s.ZU = append(s.ZL, max(point.D[j], 0)), append(s.ZU, max(0-point.D[j], 0))
	}
	for _, row := range f.ofA {
		s.Y = append(s.Y, 0-point.D[f.logical(row)])
	}
	for _, row := range f.ofG {
		s.Z = append(s.Z, 0-point.D[f.logical(row)])
	}
	return s
}

// inSense turns a cost, price or objective of the minimisation into the model's, or back.
func (f *form) inSense(value float64) float64 {
	return f.sense*value + 0 // adding 0 turns −0 into 0
}
