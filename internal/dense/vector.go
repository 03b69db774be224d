package dense

import "math"

// Add sets dst = a+b.
func Add(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

// Sub sets dst = a-b.
func Sub(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

// Mul sets dst = a*b.
func Mul(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Div sets dst = a/b.
func Div(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] / b[i]
	}
}

// Max sets dst = max(a, b).
func Max(dst, a, b []float64) {
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}

// Min sets dst = min(a, b).
func Min(dst, a, b []float64) {
	for i := range dst {
		dst[i] = min(a[i], b[i])
	}
}

// MulAdd sets dst = a*b+c.
func MulAdd(dst, a, b, c []float64) {
	for i := range dst {
		dst[i] = a[i]*b[i] + c[i]
	}
}

// MulSub sets dst = a*b-c.
func MulSub(dst, a, b, c []float64) {
	for i := range dst {
		dst[i] = a[i]*b[i] - c[i]
	}
}

// SubMul sets dst = a-b*c.
func SubMul(dst, a, b, c []float64) {
	for i := range dst {
		dst[i] = a[i] - b[i]*c[i]
	}
}

// Neg sets dst = -a.
func Neg(dst, a []float64) {
	for i := range dst {
		dst[i] = -a[i]
	}
}

// Abs sets dst = |a|.
func Abs(dst, a []float64) {
	for i := range dst {
		dst[i] = math.Abs(a[i])
	}
}

// Reciprocal sets dst = 1/a.
func Reciprocal(dst, a []float64) {
	for i := range dst {
		dst[i] = 1 / a[i]
	}
}

// Sqrt sets dst = √a.
func Sqrt(dst, a []float64) {
	for i := range dst {
		dst[i] = math.Sqrt(a[i])
	}
}

// Fill sets dst = s.
func Fill(dst []float64, s *Scalar) {
	for i := range dst {
		dst[i] = s[i%Lanes]
	}
}

// Scale sets dst = s*a.
func Scale(dst []float64, s *Scalar, a []float64) {
	for i := range dst {
		dst[i] = s[i%Lanes] * a[i]
	}
}

// Shift sets dst = s+a.
func Shift(dst []float64, s *Scalar, a []float64) {
	for i := range dst {
		dst[i] = s[i%Lanes] + a[i]
	}
}

// AtLeast sets dst = max(s, a).
func AtLeast(dst []float64, s *Scalar, a []float64) {
	for i := range dst {
		dst[i] = max(s[i%Lanes], a[i])
	}
}

// MaxAbsScaled sets dst = max(dst, s*|a|).
func MaxAbsScaled(dst []float64, s *Scalar, a []float64) {
	for i := range dst {
		dst[i] = max(dst[i], s[i%Lanes]*math.Abs(a[i]))
	}
}

// Sum returns Σa in each lane.
func Sum(a []float64) (r Scalar) {
	for i := range a {
		r[i%Lanes] = r[i%Lanes] + a[i]
	}
	return r
}

// Dot returns Σa*b in each lane.
func Dot(a, b []float64) (r Scalar) {
	for i := range a {
		r[i%Lanes] = r[i%Lanes] + a[i]*b[i]
	}
	return r
}

// WeightedDot returns Σw*a*b in each lane.
func WeightedDot(w, a, b []float64) (r Scalar) {
	for i := range w {
		r[i%Lanes] = r[i%Lanes] + w[i]*a[i]*b[i]
	}
	return r
}

// MaxAbs returns max|a| in each lane.
func MaxAbs(a []float64) (r Scalar) {
	for i := range a {
		r[i%Lanes] = max(r[i%Lanes], math.Abs(a[i]))
	}
	return r
}

// MaxAbsProduct returns max|a*b| in each lane.
func MaxAbsProduct(a, b []float64) (r Scalar) {
	for i := range a {
		r[i%Lanes] = max(r[i%Lanes], math.Abs(a[i]*b[i]))
	}
	return r
}

// MinProduct returns min(0, min a*b) in each lane.
func MinProduct(a, b []float64) (r Scalar) {
	for i := range a {
		r[i%Lanes] = min(r[i%Lanes], a[i]*b[i])
	}
	return r
}

// MaxRatio returns max |a|/(floor+|b|) in each lane.
func MaxRatio(a, b, floor []float64) (r Scalar) {
	for i := range a {
		r[i%Lanes] = max(r[i%Lanes], math.Abs(a[i])/(floor[i]+math.Abs(b[i])))
	}
	return r
}

// AddScaled sets dst = a+s*b, and exactly a in a lane where s is 0.
func AddScaled(dst, a []float64, s *Scalar, b []float64) {
	for i := range dst {
		if v := s[i%Lanes]; v != 0 {
			dst[i] = a[i] + v*b[i]
		} else {
			dst[i] = a[i]
		}
	}
}

// Less sets dst = 1 where a < b, and 0 elsewhere.
func Less(dst, a, b []float64) {
	for i := range dst {
		if a[i] < b[i] {
			dst[i] = 1
		} else {
			dst[i] = 0
		}
	}
}

// AllFinite reports whether a is free of NaN and infinity.
func AllFinite(a []float64) bool {
	for _, v := range a {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}
