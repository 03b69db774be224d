package accuracy

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

var allModels = flag.Bool("all-models", false, "smooth every model of the public sets, not only the small ones")

const (
	// Gzipped models up to smallBytes run by default. Those up to quickBytes have their gradients checked.
	smallBytes, quickBytes = 6 << 10, 32 << 10
	// pressed is a multiplier at an optimum that cannot be rounding.
	pressed = 1e-6
)

func publicSet(t *testing.T, name string) string {
	t.Helper()
	root := os.Getenv("OPTLAYER_TESTSETS")
	if root == "" {
		t.Skip("OPTLAYER_TESTSETS does not name the folder of the public test sets")
	}
	return filepath.Join(root, name)
}

func readModel(t *testing.T, path string) *ipm.Problem {
	t.Helper()
	m, err := modelfile.ReadFile(path, modelfile.Options{Relax: true})
	if err != nil {
		t.Fatal(err)
	}
	return &m.Problem
}

// TestSmoothingPublicSets wants all but a few models optimal at every κ: 66 of the 68 LPs, and 87 of the 90 QPs.
func TestSmoothingPublicSets(t *testing.T) {
	for set, mostFailures := range map[string]int{"netlib": 2, "maros": 3} {
		t.Run(set, func(t *testing.T) {
			paths, err := filepath.Glob(filepath.Join(publicSet(t, set), "*.gz"))
			if err != nil || len(paths) == 0 {
				t.Fatalf("found no models: %v", err)
			}
			var models, failures, flagged int
			for _, path := range paths {
				info, err := os.Stat(path)
				if err != nil {
					t.Fatal(err)
				}
				if info.Size() > smallBytes && !*allModels {
					continue
				}
				t.Run(info.Name(), func(t *testing.T) {
					optimal, verified := smoothModel(t, readModel(t, path), info.Size() <= quickBytes)
					if models++; !optimal {
						failures++
					} else if !verified {
						flagged++
					}
				})
			}
			summary := fmt.Sprintf("%d of %d are optimal at every κ, and %d of those have a flagged gradient", models-failures, models, flagged)
			if max(failures, flagged) > mostFailures {
				t.Errorf("%s; want at most %d failures, and as few flagged", summary, mostFailures)
			} else {
				t.Log(summary)
			}
		})
	}
}

func smoothModel(t *testing.T, p *ipm.Problem, quick bool) (optimal, verified bool) {
	t.Helper()
	var failures []string
	verified = true
	for _, kappa := range []float64{1e-2, 1e-4, 1e-6} {
		var solver ipm.Solver
		solution, err := solver.Solve(t.Context(), p, ipm.Settings{Smoothing: kappa})
		switch {
		case err != nil:
			t.Fatal(err)
		case solution.Status != ipm.Optimal:
			failures = append(failures, fmt.Sprintf("%s at κ = %g", solution.Status, kappa))
		case quick && kappa == 1e-2: // at a smaller κ the differences drown in the solver's tolerance
			verified = holdModelSlope(t, p, &solver, solution, kappa)
		}
	}
	if len(failures) > 0 {
		t.Log(failures)
	}
	return len(failures) == 0, verified
}

// holdModelSlope moves each cost in proportion to the multipliers that balance
// it, which is the scale on which the central point bends. The loss lies along
// the same direction, so that nothing cancels in the slope.
func holdModelSlope(t *testing.T, p *ipm.Problem, solver *ipm.Solver, central *ipm.Solution, kappa float64) (verified bool) {
	t.Helper()
	optimum, err := ipm.Solve(t.Context(), p, ipm.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	var claimed, measured float64
	// Where x can grow at no cost, the first direction may make the problem unbounded. The second cannot.
	for _, direction := range [][]float64{amongMultipliers(p, central, 0), amongMultipliers(p, optimum, pressed)} {
		if largest(direction) == 0 {
			direction = qptest.Normal(qptest.Rand(1), len(p.C)) // there are only equalities
		}
		g, err := diff.Reverse(t.Context(), solver, diff.Outputs{X: direction})
		if err != nil {
			t.Fatal(err)
		}
		if !diff.Verified(solver) {
			t.Log("the gradient is flagged")
			return false
		}
		var agrees bool
		claimed = floats.Dot(g.C, direction)
		if measured, agrees = (slope{&sample{Problem: *p, upstream: direction}, kappa, direction}).difference(t, claimed); agrees {
			return true
		}
		if !math.IsNaN(measured) {
			break
		}
	}
	t.Errorf("κ = %g: the slope is %.6g by Reverse and %.6g by differences", kappa, claimed, measured)
	return true
}

// amongMultipliers returns a change in c that the multipliers above least could make up for and keep their signs.
func amongMultipliers(p *ipm.Problem, s *ipm.Solution, least float64) []float64 {
	r := qptest.Rand(1)
	draw := func(_ int, multiplier float64) float64 {
		if math.Abs(multiplier) <= least {
			return 0
		}
		return r.NormFloat64() * min(1, math.Abs(multiplier)) // a forced side's multiplier has no bound
	}
	direction := qptest.MapVector(s.ZL, draw)
	floats.Add(direction, qptest.MapVector(s.ZU, draw))
	if p.G != nil {
		floats.Add(direction, qptest.MulTrans(p.G, qptest.MapVector(s.Z, draw)))
	}
	return direction
}
