package lcp

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// roundings is the share of its own terms by which a row of an exact solution may
// be out: 32 rounding errors, of which storing x in float64 takes one.
const roundings = 32 * 0x1p-53

// balance is the state of each row at some x. No row's test involves the size of another.
type balance struct {
	x         []float64
	rows      []float64 // Mx + q, rounded once
	allowance []float64 // roundings·(|M||x| + |q|)
}

func (p *scaled) balance(x []float64) balance {
	b := balance{x, make([]float64, len(x)), make([]float64, len(x))}
	for i, r := range p.m {
		var sum kkt.Sum
		sum.Add(p.q[i])
		terms := math.Abs(p.q[i])
		for k, j := range r.columns {
			if x[j] != 0 {
				sum.AddProduct(r.values[k], x[j])
				terms += math.Abs(r.values[k] * x[j])
			}
		}
		b.rows[i], b.allowance[i] = sum.Float(), roundings*terms
	}
	return b
}

// vanishes reports whether row i is zero but for rounding.
func (b balance) vanishes(i int) bool { return math.Abs(b.rows[i]) <= b.allowance[i] }

// isNegative reports whether row i is below zero by more than rounding.
func (b balance) isNegative(i int) bool { return b.rows[i] < -b.allowance[i] }

// holds reports whether row i is as an exact solution with this basis needs it.
func (b balance) holds(i int, basic []bool) bool {
	return b.vanishes(i) || !basic[i] && b.rows[i] > 0
}

// isExact reports whether every row holds.
func (b balance) isExact(basic []bool) bool {
	for i := range b.rows {
		if !b.holds(i, basic) {
			return false
		}
	}
	return true
}

// isTolerable reports whether every row holds, or is out by at most the tolerance both absolutely and beside its terms.
func (p *scaled) isTolerable(b balance, basic []bool, tolerance float64) bool {
	for i, r := range b.rows {
		if slight := math.Abs(r) <= tolerance*min(p.one(i), b.allowance[i]/roundings); !slight && !b.holds(i, basic) {
			return false
		}
	}
	return true
}

// violation is the most by which an x of the right signs, or its row, has to change. Rounding does not count.
func (p *scaled) violation(b balance) (most float64) {
	for i, r := range b.rows {
		if !p.free[i] {
			r = min(r, b.x[i])
		}
		if !b.vanishes(i) {
			most = max(most, math.Abs(r))
		}
	}
	return most
}

// isSlight reports whether each equation holds to the tolerance, or to the rounding of those it may
// depend on. The tolerance is absolute: a row is not satisfied because an offset makes its terms large.
func (p *scaled) isSlight(b balance, basic []bool, tolerance float64) bool {
	shared := make([]float64, len(basic))
	for i, isBasic := range basic {
		if isBasic {
			shared[i] = b.allowance[i]
		}
	}
	for i, rounding := range p.groups.largest(shared) {
		if basic[i] && math.Abs(b.rows[i]) > tolerance*p.one(i)+rounding {
			return false
		}
	}
	return true
}

// isContradiction reports whether what is left in the equations is there because no x can
// remove it. Negated, it is then Farkas's v: v ≥ 0 and Mᵀv ≤ 0, but for rounding.
// What a wrong basis leaves is not, since moving x along v runs into a sign.
func (p *scaled) isContradiction(b balance, basic []bool) bool {
	rates, noise := make([]float64, len(basic)), make([]float64, len(basic))
	for i, r := range p.m {
		if !basic[i] {
			if !b.holds(i, basic) {
				return false
			}
			continue
		}
		if !p.free[i] && b.rows[i] > b.allowance[i] {
			return false
		}
		for k, j := range r.columns {
			rates[j] -= r.values[k] * b.rows[i]
			noise[j] += math.Abs(r.values[k]) * b.allowance[i]
		}
	}
	for j, rate := range rates {
		if basic[j] {
			rate = math.Abs(rate)
		}
		if !(rate <= noise[j]) {
			return false
		}
	}
	return true
}
