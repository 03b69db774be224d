package sensitivity_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

var inf = math.Inf(1)

func read(t *testing.T, text string) *modelfile.Model {
	t.Helper()
	m, err := modelfile.Read(strings.NewReader(text), "", modelfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func analyse(t *testing.T, m *modelfile.Model) *sensitivity.Analysis {
	t.Helper()
	a, err := sensitivity.Analyse(t.Context(), m, ipm.Settings{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// optimum solves a model afresh. The value is infinite if it is infeasible or unbounded.
func optimum(t *testing.T, m *modelfile.Model) float64 {
	t.Helper()
	a, err := sensitivity.Analyse(t.Context(), m, ipm.Settings{Workers: 1})
	if none, ok := errors.AsType[*sensitivity.NoOptimumError](err); ok && none.Solution.Certificate != nil {
		return senseOf(m) * none.Solution.Objective
	}
	if err != nil {
		t.Fatal(err)
	}
	return a.Objective()
}

func senseOf(m *modelfile.Model) float64 {
	if m.Maximise {
		return -1
	}
	return 1
}

func agree(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*(1+math.Abs(want)) && !math.IsInf(want, 0)
}

func near(t *testing.T, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(g, w float64) bool { return agree(g, w, tolerance) }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func rangeOf(t *testing.T, a *sensitivity.Analysis, e sensitivity.Entry) []float64 {
	t.Helper()
	low, high, err := a.Range(e)
	if err != nil {
		t.Fatal(err)
	}
	return []float64{low, high}
}

func oneSided(t *testing.T, a *sensitivity.Analysis, row int) []float64 {
	t.Helper()
	up, down, err := a.OneSidedPrices(t.Context(), row)
	if err != nil {
		t.Fatal(err)
	}
	return []float64{up, down}
}

const none = -1

// place is an entry of a model: a cost if row is none, a right-hand side if column is.
type place struct{ row, column int }

func (p place) entry() sensitivity.Entry {
	switch {
	case p.row == none:
		return sensitivity.Cost(p.column)
	case p.column == none:
		return sensitivity.RHS(p.row)
	}
	return sensitivity.MatrixEntry(p.row, p.column)
}

// moved returns a copy of the model with step added to the entry.
func (p place) moved(m *modelfile.Model, step float64) *modelfile.Model {
	moved := *m
	q := &moved.Problem
	add := func(v *[]float64, k int, step float64) {
		*v = slices.Clone(*v)
		(*v)[k] += step
	}
	if p.row == none {
		add(&q.C, p.column, senseOf(m)*step)
		return &moved
	}
	i, block, sides := m.Rows[p.row].Index, &q.G, []*[]float64{&q.H, &q.HLower}
	if m.Rows[p.row].Kind == modelfile.Equal {
		block, sides = &q.A, []*[]float64{&q.B}
	}
	if p.column != none {
		dense := mat.DenseCopyOf(*block)
		dense.Set(i, p.column, dense.At(i, p.column)+step)
		*block = dense
		return &moved
	}
	for _, side := range sides {
		add(side, i, step)
	}
	return &moved
}

// randomModel plants an optimum in a model with every kind of row and bound, in
// either sense. A degenerate one has small whole numbers, zero slacks and zero
// prices. A quadratic one has a singular Q.
func randomModel(r *rand.Rand, degenerate, quadratic bool) *modelfile.Model {
	number, positive := r.NormFloat64, func() float64 { return 0.5 + r.Float64() }
	if degenerate {
		number, positive = func() float64 { return float64(r.IntN(5) - 2) }, func() float64 { return float64(r.IntN(3)) }
	}
	// limits draws the sides around a value, and a reduced cost to match.
	limits := func(value float64, active bool) (lower, upper, d float64) {
		lower, upper = value-positive(), value+positive()
		if r.IntN(2) == 0 {
			lower = -inf
		}
		if r.IntN(2) == 0 {
			upper = inf
		}
		switch kind := r.IntN(5); {
		case !active:
			return lower, upper, 0
		case kind == 0:
			return value, value, number()
		case kind < 3:
			return value, upper, positive()
		}
		return lower, value, -positive()
	}
	n, rows := 2+r.IntN(6), 1+r.IntN(6)
	m := &modelfile.Model{Maximise: r.IntN(2) == 0}
	p, order := &m.Problem, r.Perm(n+rows) // the first n are active
	x := make([]float64, n)
	for j := range x {
		x[j] = number()
		lower, upper, d := limits(x[j], order[j] < n)
		p.L, p.U, p.C = append(p.L, lower), append(p.U, upper), append(p.C, d)
	}
	var a, g []float64
	for i := range rows {
		row := qptest.MapVector(x, func(int, float64) float64 { return number() })
		activity := qptest.Dot(row, x)
		lower, upper, price := limits(activity, order[n+i] < n)
		if upper == inf && lower == -inf {
			upper = activity + positive()
		}
		for j := range row {
			p.C[j] += price * row[j]
		}
		if lower == upper {
			m.Rows = append(m.Rows, modelfile.Row{Kind: modelfile.Equal, Index: len(p.B)})
			a, p.B = append(a, row...), append(p.B, lower)
			continue
		}
		kind := modelfile.AtMost
		if upper == inf || lower > -inf && r.IntN(2) == 0 {
			kind = modelfile.AtLeast
		}
		m.Rows = append(m.Rows, modelfile.Row{Kind: kind, Index: len(p.H)})
		g, p.HLower, p.H = append(g, row...), append(p.HLower, lower), append(p.H, upper)
	}
	if a != nil {
		p.A = mat.NewDense(len(p.B), n, a)
	}
	if g != nil {
		p.G = mat.NewDense(len(p.H), n, g)
	}
	if quadratic {
		v := qptest.MapVector(x, func(int, float64) float64 { return number() })
		v[0] = 1
		q := mat.NewDense(n, n, nil)
		q.Outer(1, mat.NewVecDense(n, v), mat.NewVecDense(n, v))
		for j := range v {
			p.C[j] -= v[j] * qptest.Dot(v, x)
		}
		p.Q = q
	}
	return m
}

// eachModel runs a check on count random models.
func eachModel(t *testing.T, count int, degenerate, quadratic bool, check func(*testing.T, *modelfile.Model, *sensitivity.Analysis)) {
	for seed := range count {
		t.Run("", func(t *testing.T) {
			m := randomModel(qptest.Rand(seed), degenerate, quadratic)
			check(t, m, analyse(t, m))
		})
	}
}
