package conic

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// F has nearly dependent columns, so FᵀΘ⁻¹F has a condition of 1e18. A solve must still project on F's range.
func TestSharpFactorKeepsWhatSquaringLoses(t *testing.T) {
	const n, rows, apart = 6, 5 + 210, 1e-9
	r := rand.New(rand.NewPCG(1, 2))
	g := mat.NewDense(rows, n, nil)
	for i := range rows {
		common := r.NormFloat64()
		for j := range n {
			g.Set(i, j, common+apart*r.NormFloat64())
		}
	}
	p := problem.Problem{C: make([]float64, n), G: g, H: make([]float64, rows), Cones: []problem.Cone{
		{Kind: problem.SecondOrder, Row: 2, Size: 3}, {Kind: problem.Semidefinite, Row: 5, Size: 20},
	}}
	m, analyses := Matrices{Hessian: new(kkt.Hessian), Constraints: new(kkt.Constraints)}, new(kkt.Analyses)
	if err := problem.First(m.Hessian.Load(t.Context(), nil, n, analyses), m.Constraints.Load(nil, g, n)); err != nil {
		t.Fatal(err)
	}
	var s Solver
	in := Instance{settings: engine.Settings{Workers: 1}}
	if in.Load(m, &p); s.attach(t.Context(), &in, analyses) != nil {
		t.Fatal("the problem is refused")
	}
	s.begin(true)
	s.cones.scale(s.point.pair(), cone.Pair{})
	y, d, rhs := &s.system, &s.stepper.d, &s.stepper.rhs
	rhs.clear()
	d.clear()
	d.x[0], d.x[1] = 1/apart, -1/apart
	s.f.Mul(rhs.z, d.x)
	for _, y.wantsSharp = range []bool{false, true} {
		if err := y.factor(t.Context(), 0, 0); err != nil {
			t.Fatal(err)
		}
		y.correct(d, rhs)
		if miss := math.Abs(d.x[0]*apart - 1); (miss < 1e-5) != y.wantsSharp {
			t.Errorf("sharp: %v, and the solution is off by %g", y.wantsSharp, miss)
		}
	}
}
