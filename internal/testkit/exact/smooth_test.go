package exact_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// matchesDifferences checks the gradient in c of an answer that reads c.
func matchesDifferences(t *testing.T, c, upstream []float64, answer func() *exact.Answer) {
	t.Helper()
	const step = 1e-5
	want := make([]float64, len(c))
	for j, v := range c {
		for _, sign := range []float64{1, -1} {
			c[j] = v + sign*step
			want[j] += sign * floats.Dot(upstream, answer().X) / (2 * step)
		}
		c[j] = v
	}
	agree(t, "gradient in c", answer().C, want, 1e-6)
}

func sinkhorn(t *testing.T, c, supply, demand, upstream []float64) *exact.Answer {
	t.Helper()
	a, err := exact.Sinkhorn(c, supply, demand, 0.5, upstream)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestSoftmax(t *testing.T) {
	c, u := []float64{0, 2 * math.Log(3), 1e4}, []float64{1, 2, 3}
	agree(t, "x", exact.Softmax(c, 2, u).X, []float64{0.75, 0.25, 0}, 1e-15)
	matchesDifferences(t, c, u, func() *exact.Answer { return exact.Softmax(c, 2, u) })
}

func TestSinkhorn(t *testing.T) {
	r := qptest.Rand(1)
	supply, demand := []float64{0.5, 0.5, 0}, []float64{0, 0.25, 0.75, 1e-200}
	c, u := qptest.Normal(r, 12), qptest.Normal(r, 12)
	x := sinkhorn(t, c, supply, demand, u).X
	plan := mat.NewDense(3, 4, x)
	agree(t, "row sums", qptest.Mul(plan, filled(4, 1)), supply, 1e-11)
	agree(t, "column sums", qptest.MulTrans(plan, filled(3, 1)), demand, 1e-11)
	agree(t, "log odds", []float64{0.5 * math.Log(x[1]*x[6]/(x[2]*x[5]))}, []float64{c[2] + c[5] - c[1] - c[6]}, 1e-11)
	matchesDifferences(t, c, u, func() *exact.Answer { return sinkhorn(t, c, supply, demand, u) })
}

func TestCentral(t *testing.T) {
	const kappa = 0.01
	p := &ipm.Problem{C: []float64{1, 2, 1.1}, A: mat.NewDense(2, 3, filled(6, 1)), B: filled(2, 3), L: filled(3, 0)}
	u := []float64{1, -2, 3}
	central := func() *exact.Answer {
		a, err := exact.Central(p, kappa, u, filled(3, 1))
		if err != nil {
			t.Fatal(err)
		}
		return a
	}
	x := central().X
	prices := qptest.MapVector(x, func(j int, x float64) float64 { return p.C[j] - kappa/x })
	agree(t, "prices", prices, filled(3, prices[0]), 1e-11)
	agree(t, "sum", []float64{floats.Sum(x)}, p.B[:1], 1e-13)
	matchesDifferences(t, p.C, u, central)
}
