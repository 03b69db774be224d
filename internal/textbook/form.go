package textbook

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// form is a problem with its constraints as Fx + s = f. The equalities come
// first, then the other rows, then the bounds, whose rows of F are ±eⱼᵀ.
type form struct {
	q        mat.Matrix
	c, f     []float64
	constant float64

	equalities int
	rows       [][]problem.Entry // of F, without the bounds
	bounds     []side
	fixed      []int // the variables that the first equalities fix

	matrices kkt.Matrices
}

// side is one limit of a constraint: sign·activity ≤ sign·limit. The index is
// that of a variable or, after those, of a row of A and then of G.
type side struct {
	index int
	sign  float64
}

// restated is the form of the caller's problem, with the origin of each constraint.
type restated struct {
	form
	problem *ipm.Problem
	origins []side
	units   units
}

// restate checks the numbers of p, whose shape must be right.
func restate(ctx context.Context, p *ipm.Problem) (*restated, error) {
	var given kkt.Matrices
	if err := problem.First((*problem.Problem)(p).CheckVectors(), pair(ctx, &given, p.Q, p.A, p.G, len(p.C))); err != nil {
		return nil, err
	}
	r := &restated{form: form{q: p.Q, c: p.C, constant: p.Constant}, problem: p}
	terms, lower, upper := intervals(p)
	addSides := func(from, to int, add func(side, []problem.Entry, float64)) {
		for k := from; k < to; k++ {
			if lower[k] != upper[k] && lower[k] > -problem.Infinity {
				add(side{k, -1}, terms[k], lower[k])
			}
			if lower[k] != upper[k] && upper[k] < problem.Infinity {
				add(side{k, +1}, terms[k], upper[k])
			}
		}
	}
	for k := range terms {
		if lower[k] == upper[k] {
			r.addRow(side{k, +1}, terms[k], upper[k])
			if k < len(p.C) {
				r.fixed = append(r.fixed, k)
			}
		}
	}
	r.equalities = len(r.rows)
	addSides(len(p.C), len(terms), r.addRow)
	addSides(0, len(p.C), r.addBound)
	r.findUnits(&given)
	return r, r.load(ctx)
}

func (r *restated) addRow(origin side, terms []problem.Entry, limit float64) {
	row := slices.Clone(terms)
	for k := range row {
		row[k].Value *= origin.sign
	}
	r.origins, r.rows, r.f = append(r.origins, origin), append(r.rows, row), append(r.f, origin.sign*limit)
}

func (r *restated) addBound(origin side, _ []problem.Entry, limit float64) {
	r.origins, r.bounds, r.f = append(r.origins, origin), append(r.bounds, origin), append(r.f, origin.sign*limit)
}

// intervals lists the variables, the rows of A and the rows of G alike, as lower ≤ Σ terms ≤ upper.
func intervals(p *ipm.Problem) (terms [][]problem.Entry, lower, upper []float64) {
	add := func(rows [][]problem.Entry, low, high []float64) {
		first := len(terms)
		for _, row := range rows {
			terms, lower, upper = append(terms, row), append(lower, math.Inf(-1)), append(upper, math.Inf(1))
		}
		copy(lower[first:], low)
		copy(upper[first:], high)
	}
	identity := mat.NewDiagDense(len(p.C), slices.Repeat([]float64{1}, len(p.C)))
	add(byRow(identity, len(p.C)), p.L, p.U)
	add(byRow(p.A, problem.Rows(p.A)), p.B, p.B)
	add(byRow(p.G, problem.Rows(p.G)), p.HLower, p.H)
	return terms, lower, upper
}

// byRow returns the entries of a matrix, which may be absent, in count rows.
func byRow(m mat.Matrix, count int) [][]problem.Entry {
	rows := make([][]problem.Entry, count)
	problem.EachEntry(m, func(i, j int, v float64) { rows[i] = append(rows[i], problem.Entry{Column: j, Value: v}) })
	return rows
}

// load fills in p.matrices.
func (p *form) load(ctx context.Context) error {
	a, errA := sparse(p.rows[:p.equalities], len(p.c))
	g, errG := sparse(p.rows[p.equalities:], len(p.c))
	if err := problem.First(errA, errG); err != nil {
		return err
	}
	return pair(ctx, &p.matrices, p.q, a, g, len(p.c))
}

// pair hands matrices to package kkt, which checks that they are finite and that q is convex.
func pair(ctx context.Context, m *kkt.Matrices, q, a, g mat.Matrix, variables int) error {
	hessian, constraints := new(kkt.Hessian), new(kkt.Constraints)
	if err := problem.First(hessian.Load(ctx, q, variables, new(kkt.Analyses)), constraints.Load(a, g, variables)); err != nil {
		return err
	}
	m.Pair(hessian, constraints)
	return nil
}

// sparse returns the matrix of the rows, or nil if there are none.
func sparse(rows [][]problem.Entry, cols int) (mat.Matrix, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	var i, j []int
	var values []float64
	for k, row := range rows {
		for _, e := range row {
			i, j, values = append(i, k), append(j, e.Column), append(values, e.Value)
		}
	}
	return ipm.NewSparse(len(rows), cols, i, j, values)
}

func (p *form) isLinear() bool {
	linear := true
	problem.EachEntry(p.q, func(i, j int, v float64) { linear = linear && (i != j || v == 0) })
	return linear // a convex Q with a zero diagonal is zero
}

func (p *form) mulQ(x []float64) []float64 {
	y := make([]float64, len(x))
	p.matrices.MulQ(y, x)
	return y
}

// residuals returns −(Qx + c + Fᵀz) and f − Fx − s.
func (p *form) residuals(at point) (dual, primal []float64) {
	dual, primal = p.mulQ(at.x), make([]float64, len(p.f))
	rows := len(p.rows)
	p.matrices.AddMulCT(dual, at.z[:rows])
	p.matrices.MulC(primal[:rows], at.x)
	for k, b := range p.bounds {
		dual[b.index] += b.sign * at.z[rows+k]
		primal[rows+k] = b.sign * at.x[b.index]
	}
	for j, c := range p.c {
		dual[j] = -(dual[j] + c)
	}
	for k, f := range p.f {
		primal[k] = f - primal[k] - at.s[k]
	}
	return dual, primal
}

// point is an iterate or a direction. Like f, s and z have an entry for each constraint.
type point struct{ x, s, z []float64 }

func (p *form) newPoint() point {
	return point{make([]float64, len(p.c)), make([]float64, len(p.f)), make([]float64, len(p.f))}
}

// pairs returns the slacks and multipliers of the inequalities.
func (p *form) pairs(at point) (s, z []float64) { return at.s[p.equalities:], at.z[p.equalities:] }
