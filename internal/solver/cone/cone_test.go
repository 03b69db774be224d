package cone_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// scaled is a cone with the scaling of a random interior pair.
type scaled struct {
	cone.Condenser
	cone.Pair
	kind   ipm.ConeKind
	lambda []float64
	r      *rand.Rand
}

// overCones takes sizes on both sides of each change of method.
func overCones(t *testing.T, try func(t *testing.T, c *scaled)) {
	t.Helper()
	for _, size := range []int{2, 3, 12, 14, 25, 50} {
		var secondOrder cone.SecondOrder
		var semidefinite cone.Semidefinite
		secondOrder.Reset(size)
		semidefinite.Reset(size)
		for kind, k := range map[ipm.ConeKind]cone.Condenser{ipm.SecondOrder: &secondOrder, ipm.Semidefinite: &semidefinite} {
			t.Run(fmt.Sprint(kind, size), func(t *testing.T) {
				c := scaled{Condenser: k, kind: kind, lambda: make([]float64, ipm.Cone{Kind: kind, Size: size}.Rows()), r: qptest.Rand(size)}
				if c.S, c.Z = c.interior(), c.interior(); !c.Scale(c.lambda, c.Pair, cone.Pair{}) {
					t.Fatal("the pair is not interior")
				}
				try(t, &c)
			})
		}
	}
}

func (c *scaled) normal() []float64 { return qptest.Normal(c.r, len(c.lambda)) }

func (c *scaled) interior() []float64 {
	frame, values := qptest.Decompose(c.kind, c.normal())
	return frame.Compose(qptest.MapVector(values, func(int, float64) float64 { return math.Exp(2 * c.r.NormFloat64()) }))
}

func image(apply func(dst, v []float64), v []float64) []float64 {
	dst := make([]float64, len(v))
	apply(dst, v)
	return dst
}

func TestScalingTakesThePairToOnePoint(t *testing.T) {
	overCones(t, func(t *testing.T, c *scaled) {
		if miss := max(qptest.Distance(image(c.ScaleSlack, c.S), c.lambda), qptest.Distance(image(c.UnscaleForce, c.lambda), c.Z)); miss > 1e-9 {
			t.Errorf("W⁻ᵀs = λ = Wz is off by %g", miss)
		}
		if floats.Scale(-1, c.S); c.Scale(c.lambda, c.Pair, cone.Pair{}) {
			t.Error("−s passes for interior")
		}
	})
}

func TestRateReachesTheBoundary(t *testing.T) {
	overCones(t, func(t *testing.T, c *scaled) {
		for range 5 {
			d := c.normal()
			rate := c.Rate(d)
			least := func(rate float64) float64 {
				_, values := qptest.Decompose(c.kind, floats.AddScaledTo(slices.Clone(d), d, rate, c.lambda))
				return values[0]
			}
			if leeway := 5e-3 * (1 + math.Abs(rate)); least(rate) < -1e-10 || least(rate-leeway) > 0 {
				t.Errorf("the rate %g leaves the eigenvalue %g", rate, least(rate))
			}
			forward, backward := c.Rates(d)
			floats.Scale(-1, d)
			if miss := qptest.Distance([]float64{forward, backward}, []float64{rate, c.Rate(d)}); miss > 0.02 {
				t.Errorf("the estimates are off by %g", miss)
			}
		}
	})
}

// Many sparse columns are summed in pairs, a dense one among them is formed, and a few dense ones make a Gram matrix.
func TestCondenseIsTheGramMatrixOfScaledColumns(t *testing.T) {
	overCones(t, func(t *testing.T, c *scaled) {
		for _, shape := range []struct{ dense, sparse int }{{3, 0}, {1, 60}} {
			f, images := cone.Columns{Start: []int32{0}}, [][]float64(nil)
			for p := range shape.dense + shape.sparse {
				column, kept := c.normal(), []int{c.r.IntN(len(c.lambda)), c.r.IntN(len(c.lambda))}
				for i, v := range column {
					if p < shape.sparse && !slices.Contains(kept, i) {
						column[i] = 0
					} else {
						f.Row, f.Value = append(f.Row, int32(i)), append(f.Value, v)
					}
				}
				f.Start, images = append(f.Start, int32(len(f.Row))), append(images, image(c.ScaleSlack, column))
			}
			var h dense.Matrix
			h.Resize(len(images), len(images))
			clear(h.Data)
			c.Bind(&f)
			c.Condense(h)
			for p, own := range images {
				for q, other := range images[p:] {
					if got, want := h.Row(p)[p+q], floats.Dot(own, other); !(math.Abs(got-want) <= 1e-9*floats.Norm(own, 2)*floats.Norm(other, 2)) {
						t.Fatalf("%+v: entry (%d, %d) is %g, expected %g", shape, p, p+q, got, want)
					}
				}
			}
		}
	})
}
