package accuracy

import (
	"math"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// sample is a problem and the loss upstreamᵀx.
type sample struct {
	ipm.Problem
	upstream []float64
	// want is the answer in the original units. If it is nil, it is found from
	// the data as they end up, starting from the hint.
	want *exact.Answer
	hint []float64
	// dyadic allows only transformations that round nothing, so that want stays exact.
	dyadic bool
	units
}

// source draws one sample of a batch. All samples get the same numbers from
// shape, and also from matrices if they share them.
type source struct{ shape, matrices, vectors *rand.Rand }

func newSource(seed, index int, l layout) source {
	stream := func(kind, index int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), uint64(3*index+kind))) }
	r := source{stream(0, 0), stream(1, index), stream(2, index)}
	if l.shared {
		r.matrices = stream(1, 0)
	}
	return r
}

func logUniform(r *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, r.Float64())
}

// upTo favours the top of its range, which is the hardest.
func upTo(r *rand.Rand, low, high float64) float64 {
	return min(high, logUniform(r, low, high*high/low))
}

func choose[E int | float64](r *rand.Rand, options ...E) E { return options[r.IntN(len(options))] }

func generate(n int, entry func(i int) float64) []float64 {
	return qptest.MapVector(make([]float64, n), func(i int, _ float64) float64 { return entry(i) })
}

// units leads from a transformed problem back to the original. Its zero value changes nothing.
type units struct {
	// objective, rowsA and rowsG multiply those; variables divides x.
	objective               float64
	variables, rowsA, rowsG []float64
	// copiesA and copiesG describe the rows at the end of A and G that repeat others.
	copiesA, copiesG []rowCopy
}

type rowCopy struct {
	of     int
	factor float64
}

// restore returns x and the gradient in the original units. Translations stay.
// A row and its copies get the gradient of moving together, which is unique.
func (u *units) restore(x []float64, g exact.Gradient) ([]float64, exact.Gradient) {
	rows := func(v []float64, copies []rowCopy, factors []float64) []float64 {
		if len(v) == 0 {
			return nil
		}
		v = times(v, nil)
		originals := len(v) - len(copies)
		for k, c := range copies {
			v[c.of] += c.factor * v[originals+k]
		}
		return times(v[:originals], factors)
	}
	c := times(g.C, u.variables)
	if u.objective != 0 {
		c = times(c, filled(len(c), u.objective))
	}
	return times(x, u.variables), exact.Gradient{
		C: c, B: rows(g.B, u.copiesA, u.rowsA),
		H: rows(g.H, u.copiesG, u.rowsG), HLower: rows(g.HLower, u.copiesG, u.rowsG),
		L: over(g.L, u.variables), U: over(g.U, u.variables),
	}
}

// times and over work entry by entry. Absent factors are 1.
func times(v, factors []float64) []float64 {
	return qptest.MapVector(v, func(i int, v float64) float64 { return v * factorAt(factors, i) })
}

func over(v, factors []float64) []float64 {
	return qptest.MapVector(v, func(i int, v float64) float64 { return v / factorAt(factors, i) })
}

func factorAt(factors []float64, i int) float64 {
	if factors == nil {
		return 1
	}
	return factors[i]
}

// answer returns the exact answer in the original units.
func (s *sample) answer() (*exact.Answer, error) {
	if s.want != nil {
		return s.want, nil
	}
	a, err := exact.QP(&s.Problem, s.upstream, s.hint)
	if err != nil {
		return nil, err
	}
	a.X, a.Gradient = s.restore(a.X, a.Gradient)
	a.Drift = times(a.Drift, s.variables)
	if a.Dependent && len(s.copiesA)+len(s.copiesG) == 0 {
		a.Gradient = exact.Gradient{C: a.C}
	}
	return a, nil
}
