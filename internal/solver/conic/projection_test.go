package conic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func diagonal(n int, v float64) *mat.DiagDense {
	return mat.NewDiagDense(n, slices.Repeat([]float64{v}, n))
}

func times(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// projection is the problem of the point in a cone that is nearest to v.
func projection(c ipm.Cone, v []float64) *ipm.Problem {
	return &ipm.Problem{Q: diagonal(len(v), 1), C: times(-1, v), G: diagonal(len(v), -1), H: make([]float64, len(v)), Cones: []ipm.Cone{c}}
}

// ramp is what the projection does to an eigenvalue, with the smoothing κ: the root of x(x − v) = κ.
type ramp float64

func (kappa ramp) at(v float64) float64 {
	root := math.Sqrt(v*v + 4*float64(kappa))
	if v < 0 {
		return 2 * float64(kappa) / (root - v)
	}
	return (v + root) / 2
}

// slope is the divided difference, in a form that holds for a = b too.
func (kappa ramp) slope(a, b float64) float64 {
	return (kappa.at(a) + kappa.at(b)) / (math.Sqrt(a*a+4*float64(kappa)) + math.Sqrt(b*b+4*float64(kappa)))
}

// project returns the projection of v, and its derivative along dv.
func (kappa ramp) project(kind ipm.ConeKind, v, dv []float64) (x, dx []float64) {
	frame, values := qptest.Decompose(kind, v)
	x = frame.Compose(qptest.MapVector(values, func(_ int, v float64) float64 { return kappa.at(v) }))
	if kind == ipm.SecondOrder {
		across := kappa.slope(values[0], values[1])
		dx = times(across, dv)
		for k, ray := range frame {
			floats.AddScaled(dx, 2*(kappa.slope(values[k], values[k])-across)*floats.Dot(ray, dv), ray)
		}
		return x, dx
	}
	var sum, part mat.Dense
	sum.ReuseAs(len(frame), len(frame))
	for i := range frame {
		for j := range frame {
			part.Product(qptest.Unpack(frame[i]), qptest.Unpack(dv), qptest.Unpack(frame[j]))
			part.Scale(kappa.slope(values[i], values[j]), &part)
			sum.Add(&sum, &part)
		}
	}
	return x, qptest.Pack(&sum)
}

// drawPoint returns a point whose eigenvalues are at least 1e-4 from zero. In a third it is at the apex that they project.
func drawPoint(r *rand.Rand, c ipm.Cone) []float64 {
	frame, values := qptest.Decompose(c.Kind, qptest.Normal(r, c.Rows()))
	positives := []float64{0, 0.5, r.Float64()}[r.IntN(3)]
	for k := range values {
		values[k] = math.Copysign(math.Pow(10, -4*r.Float64()*r.Float64()), positives-r.Float64())
	}
	return frame.Compose(values)
}

func TestProjectionsOnCones(t *testing.T) {
	for _, kind := range []ipm.ConeKind{ipm.SecondOrder, ipm.Semidefinite} {
		for _, smoothing := range []float64{0, 1e-2, 1e-8} {
			t.Run(fmt.Sprint(kind, " ", smoothing), func(t *testing.T) {
				overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
					c, size := ipm.Cone{Kind: kind, Size: 2 + r.IntN(8)}, math.Pow(10, float64(r.IntN(13)-6))
					if kind == ipm.SecondOrder && r.IntN(4) == 0 {
						c.Size = 300
					}
					v, dv, kappa := times(size, drawPoint(r, c)), qptest.Normal(r, c.Rows()), smoothing*size*size
					x, dx := ramp(kappa).project(kind, v, dv)
					return expectProjection(t, solve(t, projection(c, v), ipm.Settings{Smoothing: kappa}), dv, x, dx, size)
				})
			})
		}
	}
}

// expectProjection checks both modes, since the derivative of a projection is symmetric.
func expectProjection(t *testing.T, s *solved, dv, x, dx []float64, size float64) verdict {
	t.Helper()
	change := s.forward(t, &ipm.Problem{C: times(-1, dv)})
	if change == nil {
		return flagged
	}
	g, err := diff.Reverse(t.Context(), &s.Solver, diff.Outputs{X: times(-1, dv)})
	if err != nil {
		t.Fatal(err)
	}
	expectClose(t, "the solution", s.X, x, size, 1e-9)
	expectClose(t, "the derivative", change.X, dx, 1, 1e-7)
	expectClose(t, "the gradient", g.C, dx, 1, 1e-7)
	return answered
}

func TestProjectionOnBall(t *testing.T) {
	overSeeds(t, 0, func(t *testing.T, r *rand.Rand) verdict {
		n, size := 1+r.IntN(40), math.Pow(10, float64(r.IntN(13)-6))
		v, dv := times(size, qptest.Normal(r, n)), qptest.Normal(r, n)
		length, shrink := floats.Norm(v, 2), math.Pow(10, 4*r.Float64()-3)
		var g mat.Dense
		g.Stack(mat.NewDense(1, n, nil), diagonal(n, 1))
		p := projection(ipm.Cone{Kind: ipm.SecondOrder, Size: n + 1}, v)
		p.G, p.H = &g, slices.Insert(p.H, 0, shrink*length)
		x, dx := v, dv
		if shrink < 1 {
			x, dx = times(shrink, v), times(shrink, dv)
			floats.AddScaled(dx, -shrink*floats.Dot(v, dv)/(length*length), v)
		}
		return expectProjection(t, solve(t, p, ipm.Settings{}), dv, x, dx, size)
	})
}

// A zero eigenvalue is a kink, and the origin is the worst one.
func TestKinksAreFlagged(t *testing.T) {
	overSeeds(t, 0.02, func(t *testing.T, r *rand.Rand) verdict {
		c := ipm.Cone{Kind: []ipm.ConeKind{ipm.SecondOrder, ipm.Semidefinite}[r.IntN(2)], Size: 2 + r.IntN(6)}
		frame, values := qptest.Decompose(c.Kind, qptest.Normal(r, c.Rows()))
		for range 1 + r.IntN(len(values)) {
			values[r.IntN(len(values))] = 0
		}
		s := solve(t, projection(c, frame.Compose(values)), ipm.Settings{})
		if s.forward(t, &ipm.Problem{C: qptest.Normal(r, c.Rows())}) != nil {
			t.Error("the derivative is verified")
		}
		d, err := diff.Diagnose(t.Context(), &s.Solver)
		if err != nil {
			t.Fatal(err)
		}
		if !d.WeaklyActive {
			return flagged // polishing has not reached the kink
		}
		expectClose(t, "the solution", s.X, frame.Compose(qptest.MapVector(values, func(_ int, v float64) float64 { return max(v, 0) })), 1, 1e-9)
		return answered
	})
}
