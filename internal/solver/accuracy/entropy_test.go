package accuracy

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// entropyTransformations leave x alone, since entropy has an origin and a unit of its own.
var entropyTransformations = []transformation{
	{"plain", nil},
	{"offset", []change{offsetCosts}},
	{"constant", []change{addConstant}},
	{"objective", []change{scaleObjective}},
	{"rows", []change{scaleRows}},
	{"duplicated", []change{duplicateRows}},
	{"all", []change{offsetCosts, addConstant, scaleObjective, scaleRows, duplicateRows}},
}

// offsetCosts changes nothing but a multiplier where the total mass is fixed.
func offsetCosts(s *sample, r source) {
	floats.AddConst(choose(r.vectors, -1.0, 1)*math.Round(upTo(r.vectors, 1e2, 1e6)), s.C)
}

func TestSoftmax(t *testing.T) {
	t.Run("mild", func(t *testing.T) { holdFamily(t, softmax(0.1, 3, false), entropyTransformations) })
	t.Run("sharp", func(t *testing.T) { holdFamily(t, softmax(10, 1000, false), entropyTransformations) })
	t.Run("masked", func(t *testing.T) { holdFamily(t, softmax(0.1, 3, true), entropyTransformations) })
	t.Run("saturated", func(t *testing.T) {
		requireExact(t, inLanes(softmaxOf([]float64{22, -17}, 1, []float64{1, 2})), true, 0)
	})
}

func TestEntropicTransport(t *testing.T) {
	t.Run("positive", func(t *testing.T) { holdFamily(t, transport(0.1), entropyTransformations) })
	t.Run("tiny", func(t *testing.T) { holdFamily(t, transport(1e-6, 1e-9, 1e-12, 1e-30, 1e-100), entropyTransformations) })
	t.Run("zero", func(t *testing.T) { holdFamily(t, transport(0), entropyTransformations) })
	t.Run("three-bins", func(t *testing.T) {
		requireExact(t, inLanes(alongLine([]float64{0.5, 0.5, 0}, []float64{0, 0.25, 0.75}, 0.1)), true, 0)
	})
	t.Run("gaussians", func(t *testing.T) {
		bins := 200
		if testing.Short() {
			bins = 40
		}
		// One sample will do: a batch with entropy uses no lanes.
		requireExact(t, []*sample{alongLine(gaussian(bins, 0.2, 0.05), gaussian(bins, 0.6, 0.1), 0.01)}, true, 0)
	})
}

// softmax draws logits whose deviation lies in the given range.
func softmax(low, high float64, masked bool) family {
	return func(r source) *sample {
		n, deviation := choose(r.shape, 2, 5, 30), upTo(r.vectors, low, high)
		c := generate(n, func(int) float64 { return onGrid(deviation * r.vectors.NormFloat64()) })
		if masked {
			mask(c, r)
		}
		return softmaxOf(c, choose(r.shape, 1, 1, 0.5, 4), qptest.Normal(r.vectors, n))
	}
}

func softmaxOf(c []float64, temperature float64, upstream []float64) *sample {
	return &sample{
		Problem:  ipm.Problem{C: c, A: rowOfOnes(len(c)), B: []float64{1}, Separable: ipm.Entropy{Weight: temperature}},
		upstream: upstream, want: exact.Softmax(c, temperature, upstream),
	}
}

// transport draws histograms in which some bins have one of the given masses.
func transport(small ...float64) family {
	return func(r source) *sample {
		histogram := func() []float64 {
			masses := generate(3+r.shape.IntN(4), func(int) float64 { return 0.1 + r.vectors.Float64() })
			for _, i := range r.vectors.Perm(len(masses))[:1+r.vectors.IntN(len(masses)-2)] {
				masses[i] = choose(r.vectors, small...)
			}
			return normalised(masses)
		}
		supply, demand := histogram(), histogram()
		c := generate(len(supply)*len(demand), func(int) float64 { return onGrid(r.vectors.Float64()) })
		return transportOf(c, supply, demand, choose(r.shape, 0.1, 0.3, 1), qptest.Normal(r.vectors, len(c)))
	}
}

// alongLine moves one histogram on [0, 1] to another, at the cost of the squared distance.
func alongLine(supply, demand []float64, temperature float64) *sample {
	n := len(supply)
	c := generate(n*n, func(k int) float64 {
		length := float64(k/n-k%n) / float64(n-1)
		return length * length
	})
	return transportOf(c, supply, demand, temperature, qptest.Normal(qptest.Rand(1), n*n))
}

func transportOf(c, supply, demand []float64, temperature float64, upstream []float64) *sample {
	want, err := exact.Sinkhorn(c, supply, demand, temperature, upstream)
	if err != nil {
		panic(err)
	}
	return &sample{
		Problem: ipm.Problem{
			C: c, A: marginals(len(supply), len(demand)), B: slices.Concat(supply, demand), Separable: ipm.Entropy{Weight: temperature},
		},
		upstream: upstream, want: want,
	}
}

func gaussian(bins int, mean, deviation float64) []float64 {
	return normalised(generate(bins, func(i int) float64 {
		z := (float64(i)/float64(bins-1) - mean) / deviation
		return math.Exp(-z * z / 2)
	}))
}

func normalised(masses []float64) []float64 {
	return over(masses, filled(len(masses), floats.Sum(masses)))
}
