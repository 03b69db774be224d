package batch_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// standardForm is a family of problems with Ax = b, x ≥ 0 and a diagonal Q, which share their matrices.
type standardForm struct {
	q           *mat.DiagDense
	a           *mat.Dense
	column, row []float64 // the units
	soft        []float64
	settings    batch.Settings
}

// anyStandardForm draws mixed units, and at times rows that are soft, or dependent or nearly so.
func anyStandardForm(r *rand.Rand, rows, n int) *standardForm {
	decades := []float64{0, 0, 1, 3}[r.IntN(4)]
	units := func(n int) []float64 {
		return qptest.MapVector(make([]float64, n), func(int, float64) float64 { return math.Pow(10, decades*(2*r.Float64()-1)) })
	}
	f := &standardForm{q: mat.NewDiagDense(n, nil), a: mat.NewDense(rows, n, qptest.Normal(r, rows*n)), column: units(n), row: units(rows)}
	if gap := []float64{1, 1, 1, 1, 1e-2, 1e-3, 1e-5, 0}[r.IntN(8)]; gap < 1 {
		f.a.SetRow(1, qptest.MapVector(f.a.RawRowView(0), func(j int, v float64) float64 { return v + gap*f.a.At(1, j) }))
	}
	// A positive row keeps x bounded.
	f.a.SetRow(2, qptest.MapVector(f.column, func(int, float64) float64 { return 0.5 + r.Float64() }))
	f.a.Apply(func(i, j int, v float64) float64 { return f.row[i] * v * f.column[j] }, f.a)
	curvature := []float64{1, 1, 1e-3, 0}[r.IntN(4)]
	for j, unit := range f.column {
		f.q.SetDiag(j, curvature*(0.5+r.Float64())*unit*unit)
	}
	f.settings = []batch.Settings{{}, {}, {}, {Smoothing: 1e-2}, {Smoothing: 1e-6}, {Penalty: 100}}[r.IntN(6)]
	f.settings.AllowFailures = true
	if r.IntN(8) == 0 {
		f.soft = qptest.MapVector(f.row, func(_ int, unit float64) float64 { return 0.1 * unit * float64(r.IntN(2)) })
	}
	return f
}

// addSample plants a solution, which may be degenerate. One sample in eight is infeasible instead.
func (f *standardForm) addSample(r *rand.Rand, p *batch.Problem) {
	rows, n := f.a.Dims()
	x, z, pinned := make([]float64, n), make([]float64, n), n-rows
	if f.q.At(0, 0) > 0 {
		pinned = r.IntN(pinned + 1)
	}
	if r.IntN(6) == 0 && f.settings.Smoothing == 0 {
		pinned = n - rows + 1 + r.IntN(rows/2)
	}
	for k, j := range r.Perm(n) {
		if k < pinned {
			z[j] = (0.1 + r.Float64()) * f.column[j]
		} else {
			x[j] = (0.1 + r.Float64()) / f.column[j]
		}
	}
	b, force := qptest.Mul(f.a, x), qptest.MulTrans(f.a, qptest.MapVector(f.row, func(_ int, unit float64) float64 { return r.NormFloat64() / unit }))
	if r.IntN(8) == 0 {
		b[2] = -b[2]
	}
	p.B = append(p.B, b)
	p.C = append(p.C, qptest.MapVector(z, func(j int, z float64) float64 { return z - force[j] - f.q.At(j, j)*x[j] }))
}

func (f *standardForm) batch(r *rand.Rand, samples int) *batch.Problem {
	p := &batch.Problem{Q: []mat.Matrix{f.q}, A: []mat.Matrix{f.a}, L: [][]float64{make([]float64, len(f.column))}}
	if f.soft != nil {
		p.D = [][]float64{f.soft}
	}
	for range samples {
		f.addSample(r, p)
	}
	return p
}

// step solves p, and differentiates the sum of x, in its units, for each sample.
func (f *standardForm) step(t *testing.T, solver *batch.Solver, p *batch.Problem) ([]ipm.Solution, *batch.Gradient) {
	t.Helper()
	solutions, err := solver.Solve(t.Context(), p, f.settings)
	if err != nil {
		t.Fatal(err)
	}
	gradient, err := solver.Reverse(t.Context(), slices.Repeat([]diff.Outputs{{X: f.column}}, len(solutions)), batch.C|batch.B)
	if err != nil {
		t.Fatal(err)
	}
	return solutions, gradient
}

// inUnits returns the relative distance of two vectors once both are multiplied by the units.
func inUnits(got, want, units []float64) float64 {
	scale := func(j int, v float64) float64 { return v * units[j] }
	want = qptest.MapVector(want, scale)
	return qptest.Distance(qptest.MapVector(got, scale), want) / max(1, slices.Max(want), -slices.Min(want))
}

// compare checks each sample against the single solver. It returns how many
// that verifies, and how many of those the batch does not.
func (f *standardForm) compare(t *testing.T, solver *batch.Solver, p *batch.Problem) (verified, lost int) {
	t.Helper()
	solutions, gradient := f.step(t, solver, p)
	for i := range solutions {
		var single ipm.Solver
		want, err := single.Solve(t.Context(), sample(p, i), ipm.Settings{Smoothing: f.settings.Smoothing, Penalty: f.settings.Penalty})
		if err != nil || want.Status != solutions[i].Status {
			t.Errorf("sample %d is %s, alone %s, %v", i, solutions[i].Status, want.Status, err)
		}
		if want.Status != ipm.Optimal || solutions[i].Status != ipm.Optimal {
			continue
		}
		g, err := diff.Reverse(t.Context(), &single, diff.Outputs{X: f.column})
		if err != nil {
			t.Fatal(err)
		}
		if !diff.Verified(&single) {
			continue
		}
		if verified++; slices.Contains(solver.Unverified(), i) {
			lost++
			continue
		}
		alone, _ := diff.Diagnose(t.Context(), &single)
		if got, err := solver.Diagnose(t.Context(), i); err != nil || got != alone {
			t.Errorf("sample %d is diagnosed as %+v, alone %+v, %v", i, got, alone, err)
		}
		if alone.NonUniqueSolution || alone.WeaklyActive {
			continue
		}
		misses := map[string]float64{"x": inUnits(solutions[i].X, want.X, f.column), "∂c": inUnits(gradient.C[i], g.C, f.column)}
		if !alone.NonUniqueMultipliers {
			misses["∂b"] = inUnits(gradient.B[i], g.B, f.row)
		}
		for name, miss := range misses {
			if !(miss <= 1e-5) {
				t.Errorf("sample %d: %s is off by %g", i, name, miss)
			}
		}
	}
	return verified, lost
}

// standardSizes are those of lanes on the null space of A, and of samples that share their normal equations.
var standardSizes = map[string]struct {
	seeds int
	draw  func(r *rand.Rand) (rows, n int)
}{
	"small": {150, func(r *rand.Rand) (int, int) { rows := 16 + r.IntN(30); return rows, rows + 1 + r.IntN(rows/2) }},
	"large": {16, func(r *rand.Rand) (int, int) { return 81 + r.IntN(10), 100 + r.IntN(200) }},
}

func TestStandardFormMatchesSingleProblems(t *testing.T) {
	var solver batch.Solver
	for name, size := range standardSizes {
		verified, lost := 0, 0
		for seed := range size.seeds {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				r := qptest.Rand(seed)
				rows, n := size.draw(r)
				f := anyStandardForm(r, rows, n)
				v, l := f.compare(t, &solver, f.batch(r, 3+r.IntN(8)))
				verified, lost = verified+v, lost+l
			})
		}
		if 100*lost > verified {
			t.Errorf("%s: %d of %d derivatives are verified only alone", name, lost, verified)
		}
	}
}

func TestStandardFormIgnoresNeighbours(t *testing.T) {
	for name, size := range standardSizes {
		for seed := range size.seeds {
			r := qptest.Rand(seed)
			rows, n := size.draw(r)
			f := anyStandardForm(r, rows, n)
			p, others := f.batch(r, 5), f.batch(r, 5)
			others.B[3], others.C[3] = p.B[3], p.C[3]
			result := func(p *batch.Problem, workers int) []float64 {
				f.settings.Workers = workers
				solutions, gradient := f.step(t, new(batch.Solver), p)
				return slices.Concat(outputs(&solutions[3]), gradient.B[3], gradient.C[3])
			}
			if !slices.Equal(result(p, 1), result(others, 3)) {
				t.Errorf("%s, seed %d: other neighbours give other bits", name, seed)
			}
		}
	}
}
