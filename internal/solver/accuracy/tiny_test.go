package accuracy

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// TestGradientInATinyMass has two rows that share nothing: x₀ + x₁ = 1 and x₂ + x₃ = mass.
func TestGradientInATinyMass(t *testing.T) {
	// A number of nearZero is as small as an exact equation may miss by, so it may be flagged, but must still be right.
	const kappa, nearZero = 1e-2, 1e-12
	c, upstream := []float64{0.3, 1, -1, 0.5}, []float64{1, 2, 4, 8}
	for _, mass := range []float64{1e-3, 1e-6, 1e-8, 1e-10, nearZero} {
		p := ipm.Problem{C: c, A: mat.NewDense(2, 4, []float64{1, 1, 0, 0, 0, 0, 1, 1}), B: []float64{1, mass}, L: filled(4, 0)}
		// On the central path κ/x₃ − κ/x₂ = c₃ − c₂, so each x changes with the mass in proportion to its square.
		gap := (c[3] - c[2]) / kappa
		cheap := mass/2 + mass*mass*gap/(4+2*math.Sqrt(4+mass*mass*gap*gap))
		dear := mass - cheap
		check := func(kind string, kappa, cheapShare, dearShare float64) {
			want := (upstream[2]*cheapShare + upstream[3]*dearShare) / (cheapShare + dearShare)
			r := solveAlone(t, &sample{Problem: p, upstream: upstream}, kappa)
			if r.status != ipm.Optimal || r.flagged && mass > nearZero || math.Abs(r.gradient.B[1]-want) > gradientShare*want {
				t.Errorf("%s, mass %g: %s with the gradient %v, flagged %t; want %g", kind, mass, r.status, r.gradient.B, r.flagged, want)
			}
		}
		check("smoothed", kappa, cheap*cheap, dear*dear)
		p.Separable = ipm.Entropy{}
		check("entropy", 0, math.Exp(-c[2]), math.Exp(-c[3]))
	}
}

// TestSmoothingWithTailsOfMasses has sides that are anything from strict to forced within rounding.
func TestSmoothingWithTailsOfMasses(t *testing.T) {
	for _, seed := range seeds() {
		r := newSource(seed, 0, layouts[0]).vectors
		bins, deviation := choose(r, 5, 10, 20), 0.04+0.05*r.Float64()
		s := alongLine(gaussian(bins, 0.2+0.3*r.Float64(), deviation), gaussian(bins, 0.5+0.3*r.Float64(), deviation), 1)
		s.Separable, s.L = nil, filled(len(s.C), 0)
		exact, smooth := solveAlone(t, s, 0), solveAlone(t, s, 1e-4)
		excess := (smooth.objective - exact.objective) / (1e-4 * float64(len(s.C)))
		if exact.status != ipm.Optimal || smooth.status != ipm.Optimal || excess < 0 || excess > 1 || slices.Min(smooth.x) < 0 {
			t.Errorf("seed %d: %s, and %s with smoothing, %g·sides·κ above it", seed, exact.status, smooth.status, excess)
		}
	}
}
