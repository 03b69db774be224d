package accuracy

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

var (
	secondDifferences = exact.Stencil{-1, 2, -1}
	thirdDifferences  = exact.Stencil{1, -3, 3, -1}
)

// TestHighDifferences fits shapes to noisy curves. The long ones have Newton systems that are regular, but barely so in float64.
func TestHighDifferences(t *testing.T) {
	for _, c := range []struct {
		stencil exact.Stencil
		n       int
		kappa   float64
	}{
		{secondDifferences, 100, 1e-2}, {secondDifferences, 10_000, 1e-2},
		{thirdDifferences, 50, 1e-2}, {thirdDifferences, 239, 1e-5}, {thirdDifferences, 2000, 1e-2}, {thirdDifferences, 2350, 1e-2},
	} {
		t.Run(fmt.Sprintf("order-%d-of-%d", len(c.stencil)-1, c.n), func(t *testing.T) {
			if testing.Short() && c.n > 2000 {
				t.Skip("too large for -short")
			}
			costs := generate(c.n, func(j int) float64 { return -math.Sqrt(float64(j)/float64(c.n)) - 0.1*math.Sin(float64(j)) })
			p := ipm.Problem{Q: identity(c.n), C: costs, G: banded(c.stencil, c.n), H: filled(c.n-len(c.stencil)+1, 0)}
			holdStencil(t, &p, c.stencil, c.kappa)
		})
	}
}

func TestLiswet2(t *testing.T) {
	p := readModel(t, filepath.Join(publicSet(t, "maros"), "liswet2.qps.gz"))
	for _, kappa := range []float64{0, 1e-2} {
		t.Run(fmt.Sprint(kappa), func(t *testing.T) { holdStencil(t, p, secondDifferences, kappa) })
	}
}

// holdStencil demands that each derivative of a projection is right or flagged, and that no degeneracy is made up.
func holdStencil(t *testing.T, p *ipm.Problem, stencil exact.Stencil, kappa float64) {
	t.Helper()
	// Only the smooth part of a vector gets through the projection, so noise alone would give a gradient near zero.
	r, n := qptest.Rand(1), len(p.C)
	upstream := generate(n, func(j int) float64 { return r.NormFloat64() + math.Cos(9*float64(j)/float64(n)) })
	want, err := stencil.Project(p.C, kappa, upstream)
	if err != nil {
		t.Fatal(err)
	}
	s := &sample{Problem: *p, upstream: upstream, want: want}

	// In c the derivative of x is symmetric, so Forward along the upstream vector gives the gradient too.
	var solver ipm.Solver
	if _, err := solver.Solve(t.Context(), p, ipm.Settings{Smoothing: kappa}); err != nil {
		t.Fatal(err)
	}
	change, err := diff.Forward(t.Context(), &solver, &ipm.Problem{C: upstream})
	if err != nil {
		t.Fatal(err)
	}
	forward := result{status: ipm.Optimal, x: want.X, gradient: exact.Gradient{C: change.X}, flagged: !diff.Verified(&solver)}
	if d, err := diff.Diagnose(t.Context(), &solver); err != nil || d != (diff.Degeneracy{}) {
		t.Errorf("Diagnose gives %+v, %v; want no degeneracy", d, err)
	}

	reverse := solveAlone(t, s, kappa)
	for name, r := range map[string]result{"Forward": forward, "Reverse": reverse, "a batch": runBatch(t, inLanes(s), true, kappa)[0]} {
		if miss := r.miss(want); r.status != ipm.Optimal || miss != "" && !r.flagged {
			t.Errorf("%s: %s, unflagged", name, miss)
		} else if r.flagged {
			t.Logf("%s is flagged; %s", name, miss)
		}
	}
	if kappa > 0 && !reverse.flagged {
		claimed := floats.Dot(reverse.gradient.C, upstream)
		if measured, ok := (slope{s, kappa, upstream}).difference(t, claimed); !ok {
			t.Errorf("the slope is %.6g by Reverse and %.6g by differences; it is %.6g", claimed, measured, floats.Dot(want.C, upstream))
		}
	}
}
