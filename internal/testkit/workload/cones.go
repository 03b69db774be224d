package workload

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// Conic lists batches that have cones.
var Conic = []Workload{
	{"risk", 256, 0, limitedRisk},
	{"risk-smoothed", 256, 1e-4, limitedRisk},
	{"correlation", 64, 0, correlation},
}

// limitedRisk seeks the best return from 50 assets, at no more than half as much risk again as equal shares have.
func limitedRisk(r *rand.Rand, samples int) *batch.Problem {
	const assets = 50
	p := portfolio(assets, false)(r, samples)
	var risk mat.Cholesky
	risk.Factorize(mat.NewSymDense(assets, qptest.Flatten(p.Q[0])))
	var g mat.Dense
	g.Stack(mat.NewDense(1, assets, nil), risk.RawU())
	h := make([]float64, 1+assets)
	h[0] = 1.5 * math.Sqrt(mat.Sum(p.Q[0])) / assets
	p.Q, p.G, p.H, p.Cones = nil, []mat.Matrix{&g}, [][]float64{h}, []ipm.Cone{{Kind: ipm.SecondOrder, Size: len(h)}}
	return p
}

// correlation finds the nearest semidefinite matrix of order 10 with a unit diagonal. The variables are the entries below that.
func correlation(r *rand.Rand, samples int) *batch.Problem {
	const order, n = 10, 10 * 9 / 2
	var g entries
	h := qptest.Pack(mat.NewDiagDense(order, constant(order, 1)))
	for row, isDiagonal := range h {
		if isDiagonal == 0 {
			g.add(row, len(g.values), -math.Sqrt2)
		}
	}
	p := &batch.Problem{
		Q: []mat.Matrix{mat.NewDiagDense(n, constant(n, 1))}, G: []mat.Matrix{g.matrix(len(h), n)}, H: [][]float64{h},
		Cones: []ipm.Cone{{Kind: ipm.Semidefinite, Size: order}},
	}
	for range samples {
		p.C = append(p.C, fill(n, func() float64 { return 2*r.Float64() - 1 }))
	}
	return p
}
