package exact

import (
	"math"
	"math/big"
	"slices"
)

// Sparsemax minimises ½|x|² + cᵀx subject to Σx = b = 1 and x ≥ l = 0, in
// rational arithmetic. The solution is max(0, level − c).
func Sparsemax(c, upstream []float64) *Answer {
	sum, level, size := big.NewRat(1, 1), new(big.Rat), 1.0
	for k, cost := range slices.Sorted(slices.Values(c)) {
		if k > 0 && rational(cost).Cmp(level) >= 0 {
			break
		}
		level.Quo(sum.Add(sum, rational(cost)), big.NewRat(int64(k+1), 1))
		size = max(size, math.Abs(cost))
	}

	a := smooth(len(c))
	var total, support float64
	for j, cost := range c {
		height := rounded(new(big.Rat).Sub(level, rational(cost)))
		a.approach(height, size+math.Abs(cost))
		if height > 0 {
			a.X[j], total, support = height, total+upstream[j], support+1
		}
	}
	share := total / support
	a.B, a.L = []float64{share}, make([]float64, len(c))
	for j, u := range upstream {
		if a.X[j] > 0 {
			a.C[j] = share - u
		} else {
			a.L[j] = u - share
		}
	}
	return a
}
