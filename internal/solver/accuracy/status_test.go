package accuracy

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// schedule is a chain of jobs at a time far from zero, in a window that is longer than they need by the given room.
func schedule(r source, room float64) *sample {
	n, start := 2+r.shape.IntN(5), math.Round(upTo(r.shape, 1e6, 2e12))
	var order entries
	s, need := &sample{upstream: filled(n, 1)}, 0.0
	for i := range n - 1 {
		length := float64(1 + r.vectors.IntN(9))
		order.add(i, i, 1)
		order.add(i, i+1, -1)
		s.H, need = append(s.H, -length), need+length
	}
	s.G, s.L, s.U = order.matrix(n-1, n), filled(n, math.Inf(-1)), filled(n, math.Inf(1))
	s.L[0], s.U[n-1] = start, start+need+room
	s.C = generate(n, func(int) float64 { return r.vectors.Float64() })
	if r.shape.IntN(2) == 0 {
		s.Q, s.C = mat.NewDiagDense(n, filled(n, 1)), filled(n, -start)
	}
	return s
}

func TestStatusDoesNotDependOnTheOrigin(t *testing.T) {
	for room, want := range map[float64]ipm.Status{-3: ipm.Infeasible, 0: ipm.Optimal, 3: ipm.Optimal} {
		for _, seed := range seeds() {
			l := layouts[seed%len(layouts)]
			samples := drawBatch(seed, l, func(r source) *sample { return schedule(r, room) })
			for _, kappa := range []float64{0, 0.1} {
				for _, route := range routes {
					for i, r := range route.run(t, samples, l.shared, kappa) {
						broken := math.Inf(-1)
						for k, activity := range qptest.Mul(samples[i].G, r.x) {
							broken = max(broken, activity-samples[i].H[k])
						}
						if r.status != want || want == ipm.Optimal && broken > xShare*largest(r.x) {
							t.Errorf("room %g, seed %d, sample %d, %s, κ = %g: %s with a row broken by %g", room, seed, i, route.name, kappa, r.status, broken)
						}
					}
				}
			}
		}
	}
}

// TestDegenerateSolutionsAreVerified has more active constraints than variables, which agree only up to rounding.
func TestDegenerateSolutionsAreVerified(t *testing.T) {
	flagged, total := 0, 0
	for _, seed := range seeds() {
		for index := range 10 {
			r := newSource(10*seed+index, 0, layouts[0])
			structure := qptest.AnyStructure(r.shape, 25)
			structure.Curvature, structure.Degenerate = qptest.Definite, true
			planted := structure.Plant(r.vectors)
			s := &sample{Problem: planted.Problem, upstream: qptest.Normal(r.vectors, len(planted.C)), want: &exact.Answer{X: planted.X}}
			if index%2 == 0 {
				translate(s, r)
			}
			got := solveAlone(t, s, 0)
			if total++; got.flagged {
				flagged++
			} else if miss := got.miss(s.want); miss != "" {
				t.Errorf("seed %d, problem %d: %s", seed, index, miss)
			}
		}
	}
	if float64(flagged) >= rare*float64(total) {
		t.Errorf("%d of %d are flagged", flagged, total)
	}
}
