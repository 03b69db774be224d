package conic_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// squares is min t with ‖b − Ax‖² ≤ t, as the cone (t + 1, 2(b − Ax), ±(t − 1)).
type squares struct {
	ipm.Problem
	a              *mat.Dense
	x, residual    []float64
	sum, size, tip float64 // the least t, the size of b, and the sign
}

func drawSquares(r *rand.Rand, size float64) *squares {
	n := 1 + r.IntN(5)
	if r.IntN(5) == 0 {
		n = 60
	}
	m := n + 3 + r.IntN(20)
	s := &squares{a: mat.NewDense(m, n, qptest.Normal(r, m*n)), size: size, tip: float64(2*r.IntN(2) - 1)}
	b := times(size, qptest.Normal(r, m))
	s.x, s.residual = s.fit(b)
	s.sum = floats.Dot(s.residual, s.residual)
	g := mat.NewDense(m+2, n+1, nil)
	g.Slice(1, m+1, 0, n).(*mat.Dense).Scale(2, s.a)
	g.Set(0, n, -1)
	g.Set(m+1, n, -s.tip)
	s.Problem = ipm.Problem{C: append(make([]float64, n), 1), G: g, H: s.limits(1, b), Cones: []ipm.Cone{{Kind: ipm.SecondOrder, Size: m + 2}}}
	return s
}

func (s *squares) limits(one float64, b []float64) []float64 {
	return slices.Concat([]float64{one}, times(2, b), []float64{-s.tip * one})
}

// fit solves the least-squares problem by QR.
func (s *squares) fit(b []float64) (x, residual []float64) {
	var solution, left mat.VecDense
	_ = solution.SolveVec(s.a, mat.NewVecDense(len(b), b))
	left.MulVec(s.a, &solution)
	left.SubVec(mat.NewVecDense(len(b), b), &left)
	return solution.RawVector().Data, left.RawVector().Data
}

func TestLopsidedConesAreBalanced(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		p := drawSquares(r, math.Pow(10, 4.2*r.Float64()))
		s, n, db := solve(t, &p.Problem, ipm.Settings{}), len(p.x), qptest.Normal(r, len(p.residual))
		if r.IntN(2) == 0 {
			s = solve(t, &p.Problem, ipm.Settings{Start: s.Solution})
		}
		change := s.forward(t, &ipm.Problem{H: p.limits(0, db)})
		if change == nil {
			return flagged
		}
		dx, dResidual := p.fit(db)
		dSum := 2 * floats.Dot(p.residual, db)
		multipliers := func(sum, one float64, residual []float64) []float64 {
			return slices.Concat([]float64{(sum + one) / 2}, times(-1, residual), []float64{p.tip * (one - sum) / 2})
		}
		expectClose(t, "the solution", s.X[:n], p.x, p.size, 1e-9)
		expectClose(t, "the multipliers", s.Z, multipliers(p.sum, 1, p.residual), 0, 1e-9)
		expectClose(t, "the derivative", change.X[:n], dx, 1, 1e-6)
		expectClose(t, "that of the objective", []float64{change.Objective, change.X[n]}, []float64{dSum, dSum}, p.size, 1e-6)
		expectClose(t, "that of the multipliers", change.Z, multipliers(dSum, 0, dResidual), p.size, 1e-6)
		tangent := qptest.Tangent(r, &p.Problem)
		if change = s.forward(t, tangent); change != nil {
			expectTransposed(t, r, s, tangent, flatten(change), 1e-6)
		}
		return answered
	})
}

// Smoothing adds a constant to t, and leaves x.
func TestLopsidedConesAreSmoothed(t *testing.T) {
	overSeeds(t, 0.02, func(t *testing.T, r *rand.Rand) verdict {
		p := drawSquares(r, math.Pow(10, 4.2*r.Float64()))
		kappa, n, db := 1e-3*p.sum, len(p.x), qptest.Normal(r, len(p.residual))
		s := solve(t, &p.Problem, ipm.Settings{Smoothing: kappa})
		change := s.forward(t, &ipm.Problem{H: p.limits(0, db)})
		if change == nil {
			return flagged
		}
		dx, _ := p.fit(db)
		expectClose(t, "t", s.X[n:], []float64{p.sum + kappa/2}, 0, 1e-9)
		expectClose(t, "the derivative", change.X[:n], dx, 1, 1e-6)
		return answered
	})
}

// A soft cone pays for its distance from the slack, in the caller's rows.
func TestSoftConesKeepTheirPenalty(t *testing.T) {
	const penalty = 1e6
	overSeeds(t, 0.05, func(t *testing.T, r *rand.Rand) verdict {
		p := drawSquares(r, math.Pow(10, 3*r.Float64()))
		s := solve(t, &p.Problem, ipm.Settings{Penalty: penalty})
		if s.Status != ipm.Optimal {
			return flagged
		}
		var slack mat.VecDense
		slack.MulVec(p.G, mat.NewVecDense(len(s.X), s.X))
		slack.SubVec(mat.NewVecDense(len(p.H), p.H), &slack)
		outside := slack.RawVector().Data
		inside, _ := ramp(0).project(ipm.SecondOrder, outside, outside)
		distance := floats.Distance(inside, outside, 2)
		expectClose(t, "the objective", []float64{s.Objective}, []float64{s.X[len(p.x)] + penalty*distance*distance/2}, 1, 1e-6)
		return answered
	})
}

// The solve in balance starts afresh, so its first points are worse than those before it.
func TestMoreIterationsLoseNothing(t *testing.T) {
	p, hasArrived := drawSquares(qptest.Rand(1), 1e4), false
	for limit := 1; limit < 100; limit++ {
		s := solve(t, &p.Problem, ipm.Settings{MaxIterations: limit})
		isNear := math.Abs(s.Objective/p.sum-1) < 0.01
		if hasArrived && !isNear {
			t.Fatalf("%d iterations give %g, expected %g", limit, s.Objective, p.sum)
		}
		hasArrived = isNear
	}
	if !hasArrived {
		t.Error("it is never solved")
	}
}

// Here the two rows of a gradient no longer hold their sum, so it is flagged. The solution is still right.
func TestVastSquaresAreSolved(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		p := drawSquares(r, math.Pow(10, 7+4*r.Float64()))
		s := solve(t, &p.Problem, ipm.Settings{})
		if s.Certificate != nil || s.forward(t, &ipm.Problem{C: p.C}) != nil {
			t.Errorf("the status is %s, or the derivative is verified", s.Status)
		}
		if s.Status != ipm.Optimal {
			return flagged
		}
		expectClose(t, "the solution", append(s.X[:len(p.x)], math.Sqrt(s.Objective)), append(p.x, math.Sqrt(p.sum)), 0, 1e-7)
		return answered
	})
}

// Each sample needs a boost of its own, or none, and must find it again on the way back.
func TestBoostsInBatches(t *testing.T) {
	r := qptest.Rand(1)
	p := drawSquares(r, 1)
	all := &batch.Problem{C: [][]float64{p.C}, G: []mat.Matrix{p.G}, Cones: p.Cones}
	var upstream []diff.Outputs
	sizes := []float64{1, 1e4, 1e4, 1e2, 1, 1e3}
	for _, size := range sizes {
		all.H, upstream = append(all.H, p.limits(1, times(size/2, p.H[1:len(p.H)-1]))), append(upstream, diff.Outputs{X: p.C})
	}
	var solver batch.Solver
	if _, err := solver.Solve(t.Context(), all, batch.Settings{}); err != nil {
		t.Fatal(err)
	}
	g, err := solver.Reverse(t.Context(), upstream, batch.H)
	if err != nil || len(solver.Unverified()) > 0 {
		t.Fatal(err, solver.Unverified())
	}
	for i, size := range sizes {
		expectClose(t, "the gradient", g.H[i][1:len(p.H)-1], times(size, p.residual), 0, 1e-7)
	}
}

// In a solution far along a parabola or a hyperbola, s and z look like certificates but for their last digits.
func TestDistanceIsNoCertificate(t *testing.T) {
	inf, cones := math.Inf(1), []ipm.Cone{{Kind: ipm.SecondOrder, Size: 3}}
	parabola, hyperbola := mat.NewDense(3, 2, []float64{0, -1, 0, -1, -2, 0}), mat.NewDense(3, 2, []float64{-1, -1, -1, 1, 0, 0})
	onParabola := func(c, l, u []float64) *ipm.Problem {
		return &ipm.Problem{C: c, G: parabola, H: []float64{1, -1, 0}, L: l, U: u, Cones: cones}
	}
	overSeeds(t, 0.02, func(t *testing.T, r *rand.Rand) (v verdict) {
		a := math.Pow(10, 9*r.Float64())
		for name, c := range map[string]struct {
			*ipm.Problem
			objective float64
			mayFail   bool
		}{
			"x² ≤ t, x ≥ a":   {Problem: onParabola([]float64{0, 1}, []float64{a, -inf}, nil), objective: a * a},
			"min t − 2ax":     {Problem: onParabola([]float64{-2 * a, 1}, nil, nil), objective: -a * a},
			"max x, t ≤ a²":   {Problem: onParabola([]float64{-1, 0}, nil, []float64{inf, a * a}), objective: -a},
			"x ≥ a, t ≤ a²/2": {Problem: onParabola([]float64{0, 1}, []float64{a, -inf}, []float64{inf, a * a / 2}), objective: inf},
			"min ax − t":      {Problem: onParabola([]float64{a, -1}, nil, nil), objective: -inf},
			"xy ≥ 1, x ≤ 1/a": {Problem: &ipm.Problem{C: []float64{0, 1}, G: hyperbola, H: []float64{0, 0, 2}, U: []float64{1 / a, inf}, Cones: cones}, objective: a},
			"a cone of three unknowns": {Problem: &ipm.Problem{
				C: []float64{0.5, 0.5, 0}, A: mat.NewDense(2, 3, []float64{1, -1, 0, 0, 0, 1}), B: []float64{2, 2 * a},
				G: diagonal(3, -1), H: make([]float64, 3), Cones: cones,
			}, objective: a * a, mayFail: true},
		} {
			switch s := solve(t, c.Problem, ipm.Settings{}); {
			case s.Status == ipm.Inaccurate:
				if !c.mayFail {
					t.Log("flagged:", name, a)
					v = flagged
				}
			case s.Objective != c.objective && !(math.Abs(s.Objective/c.objective-1) <= 1e-6):
				t.Errorf("%s at a = %g is %s at %g, expected %g", name, a, s.Status, s.Objective, c.objective)
			}
		}
		return v
	})
}

// faultyOnce is zero, but concave at one of its calls.
type faultyOnce struct{ callsLeft int }

func (*faultyOnce) Domain(int) (from, to float64) { return math.Inf(-1), math.Inf(1) }

func (f *faultyOnce) Term(int, float64) (value, slope, curve float64) {
	if f.callsLeft--; f.callsLeft == 0 {
		curve = -1
	}
	return 0, 0, curve
}

func TestFaultInAnySolveIsReported(t *testing.T) {
	p := drawSquares(qptest.Rand(1), 1e3)
	for call := 1; ; call += len(p.C) {
		term := faultyOnce{call}
		p.Separable = &term
		s, err := ipm.Solve(t.Context(), &p.Problem, ipm.Settings{})
		if term.callsLeft > 0 {
			return
		}
		if err == nil || s != nil && s.Status != "" {
			t.Fatalf("a fault at call %d gives the error %v, and a status", call, err)
		}
	}
}
