package dense

// Lanes is the number of samples interleaved in a wide vector: one AVX-512
// register, and one cache line.
const Lanes = 8

// Scalar holds one number per lane.
type Scalar [Lanes]float64

// Splat returns the Scalar with v in every lane.
func Splat(v float64) Scalar {
	return Scalar{v, v, v, v, v, v, v, v}
}

// Total returns the sum over the lanes.
func (s Scalar) Total() float64 {
	return ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
}

// AllFinite reports whether a is free of NaN and infinity.
func AllFinite(a []float64) bool {
	if len(a) <= shortRun {
		for _, v := range a {
			if v-v != 0 {
				return false
			}
		}
		return true
	}
	return taint(a).Total() == 0
}

// lane returns the interleaved element that starts at x[offset].
func lane(x []float64, offset int) *Scalar {
	return (*Scalar)(x[offset:])
}

func validWidth(width int) bool { return width == 1 || width == Lanes }

// choose, larger and smaller serve the portable vector steps. Unlike the
// built-in max and min, they treat NaN as the instructions do.

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

func larger(a, b float64) float64  { return choose(a > b, a, b) }
func smaller(a, b float64) float64 { return choose(a < b, a, b) }
