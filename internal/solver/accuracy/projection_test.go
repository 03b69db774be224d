package accuracy

import (
	"math"
	"testing"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

func TestIsotonic(t *testing.T) {
	plainAndAll := []transformation{transformations[0], transformations[len(transformations)-1]}
	t.Run("centred", func(t *testing.T) { holdFamily(t, isotonic(0, 5, 30, 200), transformations) })
	t.Run("kelvin", func(t *testing.T) { holdFamily(t, isotonic(300, 100, 1000), plainAndAll) })
}

func TestSparsemax(t *testing.T) {
	t.Run("unmasked", func(t *testing.T) { holdFamily(t, sparsemax(false), transformations) })
	t.Run("masked", func(t *testing.T) { holdFamily(t, sparsemax(true), transformations) })
}

// onGrid keeps so few bits of v that adding a whole number up to 1e6 rounds nothing.
func onGrid(v float64) float64 { return math.Round(v*0x1p30) * 0x1p-30 }

// isotonic fits a rising curve to a noisy trend that starts at the given level.
func isotonic(level float64, sizes ...int) family {
	return func(r source) *sample {
		n, noise := choose(r.shape, sizes...), logUniform(r.vectors, 0.01, 1)
		c := generate(n, func(j int) float64 { return -onGrid(level + float64(j)/float64(n) + noise*r.vectors.NormFloat64()) })
		upstream := qptest.Normal(r.vectors, n)
		return &sample{
			Problem:  ipm.Problem{Q: identity(n), C: c, G: banded([]float64{1, -1}, n), H: filled(n-1, 0)},
			upstream: upstream, want: exact.Isotonic(c, upstream), dyadic: true,
		}
	}
}

func sparsemax(masked bool) family {
	return func(r source) *sample {
		n, spread := choose(r.shape, 3, 8, 40), logUniform(r.vectors, 0.1, 3)
		c := generate(n, func(int) float64 { return onGrid(spread * r.vectors.NormFloat64()) })
		if masked {
			mask(c, r)
		}
		upstream := qptest.Normal(r.vectors, n)
		return &sample{
			Problem:  ipm.Problem{Q: identity(n), C: c, A: rowOfOnes(n), B: []float64{1}, L: filled(n, 0)},
			upstream: upstream, want: exact.Sparsemax(c, upstream), dyadic: true,
		}
	}
}

// mask rules out some entries, but not all, by a huge cost.
func mask(c []float64, r source) {
	cost := choose(r.vectors, 1e4, 1e6, 1e9, 1e12, 1e20, 1e30)
	for _, j := range r.vectors.Perm(len(c))[:1+r.vectors.IntN(len(c)-1)] {
		c[j] = cost
	}
}
