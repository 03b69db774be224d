package cone

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// short is the length up to which a loop beats the call of a vector kernel. Most cones have three or four rows.
const short = 12

func dot(a, b []float64) (sum float64) {
	if len(a) > short {
		return dense.Dot(a, b).Total()
	}
	for i, v := range b[:len(a)] {
		sum += a[i] * v
	}
	return sum
}

func length(v []float64) float64 { return math.Sqrt(dot(v, v)) }

// combine sets dst = αa + βb.
func combine(dst []float64, alpha float64, a []float64, beta float64, b []float64) {
	if len(dst) > short {
		s, t := dense.Splat(alpha), dense.Splat(beta)
		dense.Mix(dst, &s, a, &t, b)
		return
	}
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = alpha*a[i] + beta*b[i]
	}
}

// normalise makes v a unit vector, the first one if it is zero, and returns its length.
func normalise(v []float64) float64 {
	size := length(v)
	if size == 0 {
		v[0] = 1
	} else {
		combine(v, 1/size, v, 0, v)
	}
	return size
}
