package qptest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Contradict returns p with one more row of G, which demands the opposite of a
// random combination of the other constraints.
func (p *Planted) Contradict(r *rand.Rand) *Planted {
	n := len(p.C)
	y := Normal(r, len(p.B))
	limit := Dot(y, p.B)
	weigh := func(upper []float64) []float64 {
		return MapVector(upper, func(_ int, u float64) float64 {
			if math.IsInf(u, 1) || r.IntN(2) == 0 {
				return 0
			}
			weight := r.Float64()
			limit += weight * u
			return weight
		})
	}
	row, z := make([]float64, n), weigh(p.H)
	for _, c := range p.Cones {
		frame, values := Decompose(c.Kind, RowsOf(c, z))
		inside := frame.Compose(MapVector(values, func(_ int, v float64) float64 { return max(v, 0) }))
		limit += Dot(inside, RowsOf(c, p.H)) - Dot(RowsOf(c, z), RowsOf(c, p.H))
		copy(RowsOf(c, z), inside)
	}
	for _, term := range [][]float64{MulTrans(p.A, y), MulTrans(p.G, z), weigh(p.U)} {
		for j, v := range term {
			row[j] -= v
		}
	}
	worse := *p
	worse.G = mat.NewDense(len(p.H)+1, n, append(Flatten(p.G), row...))
	worse.H = append(slices.Clone(p.H), -limit-0.1-r.Float64())
	if p.HLower != nil {
		worse.HLower = append(slices.Clone(p.HLower), math.Inf(-1))
	}
	return &worse
}

// Loosen returns p with one more variable, which is cheaper than moving the
// others along a random direction and makes up for that move in every row. The
// two together are a ray of descent.
func (p *Planted) Loosen(r *rand.Rand) *Planted {
	n := len(p.C)
	ray := Normal(r, n)
	for j := range p.L {
		if !math.IsInf(p.L[j], -1) && ray[j] < 0 || !math.IsInf(p.U[j], 1) && ray[j] > 0 {
			ray[j] = 0
		}
	}
	// With x = x' − t·ray the old problem is untouched by t, so each matrix gains the column −M·ray.
	widen := func(m mat.Matrix) mat.Matrix {
		if m == nil {
			return nil
		}
		column := MapVector(Mul(m, ray), func(_ int, v float64) float64 { return -v })
		var wide mat.Dense
		wide.Augment(m, mat.NewVecDense(len(column), column))
		return &wide
	}
	loose := *p
	loose.A, loose.G = widen(p.A), widen(p.G)
	if p.Q != nil {
		loose.Q = widen(widen(p.Q).T())
	}
	loose.C = append(slices.Clone(p.C), -Dot(p.C, ray)-0.1-r.Float64())
	if p.L != nil {
		loose.L, loose.U = append(slices.Clone(p.L), 0), append(slices.Clone(p.U), math.Inf(1))
	}
	loose.X = append(slices.Clone(p.X), 0)
	return &loose
}
