package simplex

import (
	"math"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/linalg/lu"
)

const (
	// baseTolerance is what counts as zero among numbers of unit size. It is far
	// enough below [verifyTolerance] that such numbers can be rounded to zero.
	baseTolerance = 1e-11
	// roundoff is the relative error that is assumed in each term of an equation:
	// some fifty rounding errors, so that a random sample of its effect is seldom too low.
	roundoff = 1e-14
	// noiseSamples is how many such samples are taken.
	noiseSamples = 2
)

// refresh computes the point of the basis from the data, and what counts as zero in it.
//
// One tolerance cannot serve a model that has both tonnes and grams. Each entry
// gets its own, from how far it moves when the terms of the equations are
// disturbed by rounding errors of random sign.
func (b *Basis) refresh() {
	noise := rand.New(rand.NewPCG(1, 1))
	b.refreshPrimal(noise)
	b.refreshDual(noise)
}

func (b *Basis) refreshPrimal(noise *rand.Rand) {
	residual, terms := b.column, make([]float64, b.m)
	for _, k := range b.basic {
		b.x[k] = 0
	}
	for range 2 { // solve, then refine
		for i, row := range b.rows {
			residual[i], terms[i] = accurateDot(0, row, b.x)
		}
		b.factor.Solve(residual)
		for p, k := range b.basic {
			b.x[k] -= residual[p]
		}
	}
	floor := floorOf(b.x)
	for k, unit := range b.unit {
		b.xTolerance[k] = floor/max(1, unit) + roundoff*math.Abs(b.x[k])
	}
	for range noiseSamples {
		disturb(residual, terms, noise)
		b.factor.Solve(residual)
		for p, k := range b.basic {
			b.xTolerance[k] += math.Abs(residual[p])
		}
	}
}

func (b *Basis) refreshDual(noise *rand.Rand) {
	residual, terms, y := b.inverseRow, make([]float64, b.m), make([]float64, b.m)
	for range 2 {
		for p, k := range b.basic {
			residual[p], terms[p] = accurateDot(-b.cost[k], b.columns[k], y)
		}
		b.factor.SolveTrans(residual)
		for i := range y {
			y[i] -= residual[i]
		}
	}
	floor := floorOf(b.cost)
	for k, unit := range b.unit {
		excess, size := accurateDot(-b.cost[k], b.columns[k], y)
		if b.d[k] = 0; !b.IsBasic(k) {
			b.d[k] -= excess
		}
		b.dTolerance[k] = floor*min(1, unit) + roundoff*size
	}
	for range noiseSamples {
		disturb(residual, terms, noise)
		b.factor.SolveTrans(residual)
		b.combineRows(b.row, residual)
		for k, shift := range b.row {
			b.dTolerance[k] += math.Abs(shift)
		}
	}
}

// floorOf returns the base tolerance, lessened if all of v is small.
func floorOf(v []float64) float64 {
	if size := largest(v); size > 0 && size < 1 {
		return baseTolerance * size
	}
	return baseTolerance
}

func disturb(errors, terms []float64, noise *rand.Rand) {
	for i, size := range terms {
		errors[i] = roundoff * size * (2*noise.Float64() - 1)
	}
}

// accurateDot returns start + entriesᵀv as if computed in twice the precision
// (Ogita, Rump and Oishi's Dot2), and the sum of the sizes of its terms.
func accurateDot(start float64, entries []lu.Entry, v []float64) (sum, size float64) {
	sum, size = start, math.Abs(start)
	lost := 0.0
	for _, e := range entries {
		if factor := v[e.Index]; factor != 0 {
			term := float64(e.Value * factor) // the conversion forbids fusing
			next := sum + term
			added := next - sum
			lost += math.FMA(e.Value, factor, -term) + (sum - (next - added)) + (term - added)
			sum, size = next, size+math.Abs(term)
		}
	}
	return sum + lost, size
}

// settle rounds a refreshed optimum, so that whether a variable is at a bound,
// and whether it has a price, are from here on exact questions.
func (b *Basis) settle() {
	for k := range b.x {
		b.x[k] = b.clamp(k)
		if bound := b.nearestBound(k); math.Abs(b.x[k]-bound) <= b.xTolerance[k] {
			b.x[k] = bound
		} else if b.IsBasic(k) && math.Abs(b.x[k]) <= b.xTolerance[k] {
			b.x[k] = 0
		}
		if math.Abs(b.d[k]) <= b.dTolerance[k] || b.gain(k) > 0 {
			b.d[k] = 0
		}
	}
}
