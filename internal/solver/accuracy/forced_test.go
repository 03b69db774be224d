package accuracy

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

var smoothings = []float64{1e-1, 1e-2, 1e-4}

// TestSmoothingWithForcedSides wants the central path of the relative interior.
// Which sides are forced differs between the samples of a batch, and some have none.
func TestSmoothingWithForcedSides(t *testing.T) {
	for _, f := range []struct {
		name string
		draw func(r source) forced
	}{{"interior", shipping(0)}, {"zero-demand", shipping(2)}, {"dead-end", deadEnd}, {"two-rows", twoRows}} {
		t.Run(f.name, func(t *testing.T) {
			for _, seed := range seeds() {
				l, kappa := layouts[seed%len(layouts)], smoothings[seed%len(smoothings)]
				samples := drawBatch(seed, l, func(r source) *sample { return f.draw(r).central(t, r, kappa) })
				requireExact(t, samples, l.shared, kappa)
				requireSlope(t, samples[0], kappa, samples[0].upstream)
				if t.Failed() {
					t.Fatalf("at seed %d (%v)", seed, l)
				}
			}
		})
	}
}

// requireSlope compares the gradient in c with a difference along the direction.
func requireSlope(t *testing.T, s *sample, kappa float64, direction []float64) {
	t.Helper()
	r := solveAlone(t, s, kappa)
	if r.status != ipm.Optimal {
		t.Errorf("κ = %g: the status is %s", kappa, r.status)
		return
	}
	// The central point bends where a cost changes by about κ.
	direction = times(direction, filled(len(direction), kappa))
	claimed := floats.Dot(r.gradient.C, direction)
	if measured, ok := (slope{s, kappa, direction}).difference(t, claimed); !ok {
		t.Errorf("κ = %g: the slope is %.6g by Reverse and %.6g by differences", kappa, claimed, measured)
	}
}

// forced is an LP in x ≥ 0, and what its author knows of its relative interior.
type forced struct {
	ipm.Problem
	// reduced has the same feasible set, with the rows that cannot be strict as equalities.
	reduced ipm.Problem
	// inside is in the relative interior, so it is zero only where x must be.
	inside []float64
}

// central finds the answer without the variables that must be zero.
func (f forced) central(t *testing.T, r source, kappa float64) *sample {
	t.Helper()
	var kept []int
	for j, x := range f.inside {
		if x > 0 {
			kept = append(kept, j)
		}
	}
	keep := func(v []float64) []float64 { return generate(len(kept), func(k int) float64 { return v[kept[k]] }) }
	columns := func(m mat.Matrix, rows int) mat.Matrix {
		var e entries
		qptest.Each(m, func(i, j int, v float64) {
			if k := slices.Index(kept, j); k >= 0 {
				e.add(i, k, v)
			}
		})
		return e.matrix(rows, len(kept))
	}
	p, n := f.reduced, len(f.C)
	p.C, p.L, p.A, p.G = keep(f.C), keep(f.L), columns(p.A, len(p.B)), columns(p.G, len(p.H))
	upstream := qptest.Normal(r.vectors, n)
	a, err := exact.Central(&p, kappa, keep(upstream), keep(f.inside))
	if err != nil {
		t.Fatal(err)
	}
	want := &exact.Answer{X: make([]float64, n), Margin: a.Margin, Gradient: exact.Gradient{C: make([]float64, n)}}
	for k, j := range kept {
		want.X[j], want.C[j] = a.X[k], a.C[k]
	}
	return &sample{Problem: f.Problem, upstream: upstream, want: want}
}

// wholeFlows keeps the sums that follow from them exact.
func wholeFlows(r source, n int) []float64 {
	return generate(n, func(int) float64 { return float64(1 + r.vectors.IntN(5)) })
}

// standardForm is Ax = b and x ≥ 0 around the given point, with positive costs.
func standardForm(r source, a mat.Matrix, inside []float64) forced {
	n := len(inside)
	p := ipm.Problem{C: generate(n, func(int) float64 { return 1 + 9*r.vectors.Float64() }), A: a, B: qptest.Mul(a, inside), L: filled(n, 0)}
	return forced{p, p, inside}
}

// shipping is a transport problem in which up to the given number of customers want nothing.
func shipping(mostIdle int) func(source) forced {
	return func(r source) forced {
		m, n := 2+r.shape.IntN(2), 4+r.shape.IntN(2)
		plan := wholeFlows(r, m*n)
		for _, j := range r.vectors.Perm(n)[:r.vectors.IntN(mostIdle+1)] {
			for i := range m {
				plan[i*n+j] = 0
			}
		}
		return standardForm(r, marginals(m, n), plan)
	}
}

// deadEnd is a flow in a network whose nodes 4 and 5 lead nowhere else. Unless
// one of them has a demand, no single row shows that the arcs into node 4 are empty.
func deadEnd(r source) forced {
	arcs := [][2]int{{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}, {1, 4}, {2, 4}, {4, 5}}
	var incidence entries
	for k, arc := range arcs {
		incidence.add(arc[0], k, 1)
		incidence.add(arc[1], k, -1)
	}
	flow := wholeFlows(r, len(arcs))
	clear(flow[len(arcs)-choose(r.vectors, 3, 3, 1, 0):])
	return standardForm(r, incidence.matrix(6, len(arcs)), flow)
}

// twoRows has a fixed total and a band of two rows, which is closed in most samples.
func twoRows(r source) forced {
	n := 4 + r.shape.IntN(3)
	f := standardForm(r, rowOfOnes(n), wholeFlows(r, n))
	row := generate(n, func(j int) float64 { return float64(3*j + r.matrices.IntN(3)) })
	level, width := floats.Dot(row, f.inside), choose(r.vectors, 0.0, 0, 0, 1)
	f.G, f.H = mat.NewDense(2, n, slices.Concat(row, times(row, filled(n, -1)))), []float64{level + width, width - level}
	f.reduced = f.Problem
	if width == 0 {
		f.reduced = ipm.Problem{A: mat.NewDense(2, n, slices.Concat(filled(n, 1), row)), B: []float64{f.B[0], level}}
	}
	return f
}

// TestSmoothingKeepsItsAnswer applies the changes that leave a central point where it is.
func TestSmoothingKeepsItsAnswer(t *testing.T) {
	for name, draw := range map[string]func(source) forced{"interior": shipping(0), "dead-end": deadEnd, "two-rows": twoRows} {
		for _, kappa := range []float64{1e-1, 1e-4} {
			expensive := func(s *sample, r source) {
				addUnrelated(s, r)
				last := len(s.C) - 1
				s.want.X[last] += kappa / s.C[last]
			}
			t.Run(fmt.Sprint(name, ",", kappa), func(t *testing.T) {
				holdSmoothedFamily(t, kappa, func(r source) *sample { return draw(r).central(t, r, kappa) }, []transformation{
					{"translated", []change{translate}},
					{"unrelated", []change{expensive}},
					{"both", []change{expensive, translate}},
				})
			})
		}
	}
}

func TestForcedSidesHaveValidMultipliers(t *testing.T) {
	const kappa, tolerance = 0.01, 1e-7
	for _, draw := range []func(source) forced{shipping(2), deadEnd, twoRows} {
		for _, seed := range seeds() {
			p := draw(newSource(seed, 0, layouts[0])).Problem
			s, err := ipm.Solve(t.Context(), &p, ipm.Settings{Smoothing: kappa})
			if err != nil {
				t.Fatal(err)
			}
			residual := floats.SubTo(make([]float64, len(p.C)), p.C, s.ZL)
			floats.Add(residual, qptest.MulTrans(p.A, s.Y))
			if p.G != nil {
				floats.Add(residual, qptest.MulTrans(p.G, s.Z))
			}
			if largest(residual) > tolerance || largest(s.ZU) > 0 || slices.Min(slices.Concat(s.Z, s.ZL)) < 0 {
				t.Errorf("seed %d: z = %v, zl = %v and zu = %v leave the residual %v", seed, s.Z, s.ZL, s.ZU, residual)
			}
		}
	}
}
