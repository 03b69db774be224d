package exact

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"
)

// pool is the run of points from first to before end, which share one value.
type pool struct {
	first, end int
	sum        *big.Rat
}

func (p pool) mean() *big.Rat { return new(big.Rat).Quo(p.sum, big.NewRat(int64(p.end-p.first), 1)) }

// Isotonic minimises ½|x|² + cᵀx subject to xᵢ − xᵢ₊₁ ≤ hᵢ = 0, by pooling
// adjacent violators in rational arithmetic.
func Isotonic(c, upstream []float64) *Answer {
	var pools []pool
	for j := range c {
		next := pool{j, j + 1, rational(-c[j])}
		for len(pools) > 0 && pools[len(pools)-1].mean().Cmp(next.mean()) > 0 {
			last := pools[len(pools)-1]
			pools, next.first = pools[:len(pools)-1], last.first
			next.sum.Add(next.sum, last.sum)
		}
		pools = append(pools, next)
	}

	a := smooth(len(c))
	a.H = make([]float64, len(c)-1)
	size := 2 * floats.Norm(c, math.Inf(1))
	for k, p := range pools {
		mean, share := p.mean(), floats.Sum(upstream[p.first:p.end])/float64(p.end-p.first)
		if k > 0 {
			a.approach(rounded(new(big.Rat).Sub(mean, pools[k-1].mean())), size)
		}
		multiplier, adjoint := new(big.Rat), 0.0
		for j := p.first; j < p.end; j++ {
			a.X[j], a.C[j] = rounded(mean), -share
			if j+1 < p.end {
				multiplier.Sub(multiplier, rational(c[j])).Sub(multiplier, mean)
				adjoint += upstream[j] - share
				a.H[j] = adjoint
				a.approach(rounded(multiplier), size*float64(min(j+1-p.first, p.end-j-1)))
			}
		}
	}
	return a
}

func rational(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

func rounded(r *big.Rat) float64 {
	v, _ := r.Float64()
	return v
}
