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
