package dense

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

type stepCase struct {
	name            string
	slices, scalars int
	run             func(v [][]float64, s []Scalar) Scalar
}

// arguments are positive where a sign would lead to NaN or a pole.
func (c stepCase) arguments(s *source, n int) ([][]float64, []Scalar) {
	v, scalars := make([][]float64, c.slices), make([]Scalar, c.scalars)
	for i := range v {
		v[i] = s.vector(n)
		if c.name == "Sqrt" || c.name == "MaxRatio" && i == 2 {
			Abs(v[i], v[i])
		}
	}
	for i := range scalars {
		scalars[i] = Scalar(s.vector(Lanes))
		scalars[i][2] = 0
	}
	return v, scalars
}

func TestStepsMatchTwins(t *testing.T) {
	for _, c := range stepCases {
		for n := range 75 {
			for alias := range c.slices {
				if c.name == "MaxRatio" && alias > 0 {
					break
				}
				agree(t, fmt.Sprint(c.name, " ", n, " aliasing ", alias), func(s *source) (got, _ []float64) {
					v, scalars := c.arguments(s, n)
					v[0] = v[alias]
					r := c.run(v, scalars)
					return append(slices.Concat(v...), r[:]...), nil
				})
			}
		}
	}
}

func TestStepsKeepLanesApart(t *testing.T) {
	inEachSet(t, func(t *testing.T) {
		for _, c := range stepCases {
			for bad := range Lanes {
				run := func(spoil bool) []float64 {
					v, scalars := c.arguments(newSource(0), 45)
					for _, x := range v {
						for i := bad; spoil && i < len(x); i += Lanes {
							x[i] = [...]float64{math.NaN(), math.Inf(1), math.Inf(-1)}[i%3]
						}
					}
					r := c.run(v, scalars)
					out := slices.Concat(r[:], v[0])
					for i := bad; i < len(out); i += Lanes {
						out[i] = 0
					}
					return out
				}
				if !sameBits(run(false), run(true)) {
					t.Errorf("%s: lane %d disturbs another", c.name, bad)
				}
			}
		}
	})
}

// The twins come from the same formulas as the assembly, so these values are worked out apart.
func TestStepValues(t *testing.T) {
	want := map[string]float64{
		"Add": 1, "Sub": 7, "Mul": -12, "Div": -4.0 / 3, "Max": 4, "Min": -3,
		"MulAdd": -7, "MulSub": -17, "SubMul": 19, "Fill": 6, "Scale": 24, "AtLeast": 6,
		"AddScaled": -14, "Neg": -4, "Abs": 4, "Reciprocal": 0.25, "Sqrt": 2, "Less": 0,
		"Sum": -4, "Dot": -16, "WeightedDot": 48, "MaxAbs": 2, "MaxAbsProduct": 8, "MinProduct": -8, "MaxRatio": 2,
	}
	inEachSet(t, func(t *testing.T) {
		for _, c := range stepCases {
			var v [][]float64
			for _, x := range []float64{-2, 4, -3, 5} {
				v = append(v, slices.Repeat([]float64{x}, Lanes+1))
			}
			if _, ok := want[c.name]; !ok {
				continue
			}
			got := c.run(v, []Scalar{Splat(6)})[0]
			if got == 0 {
				got = v[0][Lanes]
			}
			if got != want[c.name] {
				t.Errorf("%s = %v, want %v", c.name, got, want[c.name])
			}
		}
	})
}

func TestAddScaledFreezesLane(t *testing.T) {
	inEachSet(t, func(t *testing.T) {
		a, b, dst := newSource(0).vector(43), make([]float64, 43), make([]float64, 43)
		a[0] = math.Copysign(0, -1)
		for i := range b {
			b[i] = [...]float64{1, math.NaN(), math.Inf(1)}[i%3]
		}
		AddScaled(dst, a, &Scalar{}, b)
		if !sameBits(dst, a) {
			t.Errorf("got %v, want %v", dst, a)
		}
	})
}

func TestAllFinite(t *testing.T) {
	inEachSet(t, func(t *testing.T) {
		for _, n := range raggedSizes {
			a := newSource(1).vector(n)
			for i := range a {
				for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
					if a[i] = bad; AllFinite(a) {
						t.Fatalf("missed %v at %d of %d", bad, i, n)
					}
				}
				a[i] = math.MaxFloat64
			}
			if !AllFinite(a) {
				t.Fatalf("rejected %d finite numbers", n)
			}
		}
	})
}
