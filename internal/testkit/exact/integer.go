package exact

import (
	"math"
	"math/big"
	"math/bits"
)

// Rational vectors are kept as integers over one denominator. That is as exact
// as big.Rat, and spares the greatest common divisor after every operation.

// fractionBits returns the least e ≥ 0 for which every v·2ᵉ is whole.
func fractionBits(values ...float64) (e int) {
	for _, v := range values {
		if v != 0 {
			fraction, exponent := math.Frexp(math.Abs(v))
			e = max(e, 53-exponent-bits.TrailingZeros64(uint64(math.Ldexp(fraction, 53))))
		}
	}
	return e
}

// whole returns the values times 2ᵉ.
func whole(e int, values ...float64) []*big.Int {
	scaled := make([]*big.Int, len(values))
	for i, v := range values {
		f := big.NewFloat(v)
		scaled[i], _ = f.SetMantExp(f, e).Int(nil)
	}
	return scaled
}

// quotient rounds numerator·2ᵉ/denominator.
func quotient(numerator, denominator *big.Int, e int) float64 {
	var n, d, q big.Float
	q.SetPrec(53).Quo(n.SetInt(numerator), d.SetInt(denominator))
	rounded, _ := q.SetMantExp(&q, e).Float64()
	return rounded
}

func quotients(numerators []*big.Int, denominator *big.Int, e int) []float64 {
	rounded := make([]float64, len(numerators))
	for i, numerator := range numerators {
		rounded[i] = quotient(numerator, denominator, e)
	}
	return rounded
}

// dot returns aᵀb, where the shorter is padded with zeros.
func dot(a, b []*big.Int) *big.Int {
	var sum, product big.Int
	for i := range min(len(a), len(b)) {
		sum.Add(&sum, product.Mul(a[i], b[i]))
	}
	return &sum
}

func zeros(rows, cols int) [][]*big.Int {
	m := make([][]*big.Int, rows)
	for i := range m {
		m[i] = make([]*big.Int, cols)
		for j := range m[i] {
			m[i][j] = new(big.Int)
		}
	}
	return m
}

// reduce runs Bareiss's fraction-free Gauss–Jordan elimination. It returns the
// columns that are independent of those before them, and the last pivot. The
// columns after the last of them end as that pivot times the reduced echelon form.
func reduce(m [][]*big.Int) (independent []int, pivot *big.Int) {
	pivot = big.NewInt(1)
	var left, right, remainder big.Int
	for j := 0; len(independent) < len(m) && j < len(m[0]); j++ {
		top := len(independent)
		found := top
		for found < len(m) && m[found][j].Sign() == 0 {
			found++
		}
		if found == len(m) {
			continue
		}
		m[top], m[found] = m[found], m[top]
		for i, row := range m {
			for k := j + 1; i != top && k < len(row); k++ {
				left.Sub(left.Mul(row[k], m[top][j]), right.Mul(row[j], m[top][k]))
				row[k].QuoRem(&left, pivot, &remainder)
			}
		}
		independent, pivot = append(independent, j), m[top][j]
	}
	return independent, pivot
}
