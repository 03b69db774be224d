package exact

import (
	"math/big"
	"slices"

	"github.com/optlayer/optlayer/ipm"
)

// program is a QP whose data, times 2^shift, are whole. That changes neither x nor the multipliers.
type program struct {
	sides       []side
	shift       int
	q, rows     [][]*big.Int
	rhs, limits []*big.Int // rhs is −c
}

func newProgram(p *ipm.Problem, sides []side) *program {
	n := len(p.C)
	q := make([]float64, n*n)
	for k := 0; p.Q != nil && k < len(q); k++ {
		q[k] = p.Q.At(k/n, k%n)
	}
	shift := max(fractionBits(q...)+1, fractionBits(p.C...)) // one more bit for the symmetric part
	for _, s := range sides {
		shift = max(shift, fractionBits(s.row...), fractionBits(s.limit))
	}
	w := &program{sides: sides, shift: shift, q: zeros(n, n), rhs: whole(shift, p.C...)}
	halves := whole(shift-1, q...)
	for i := range n {
		w.rhs[i].Neg(w.rhs[i])
		for j := range n {
			w.q[i][j].Add(halves[i*n+j], halves[j*n+i])
		}
	}
	for _, s := range sides {
		w.rows, w.limits = append(w.rows, whole(shift, s.row...)), append(w.limits, whole(shift, s.limit)...)
	}
	return w
}

// basis is a set of sides held as equalities, for which K = [Q Fᵀ; F 0] is regular.
type basis struct {
	*program
	active []int
	// inverse is K⁻¹, and point is x followed by the multipliers, both over the positive denominator.
	inverse     [][]*big.Int
	point       []*big.Int
	denominator *big.Int
}

// hold returns the basis of the given sides, or nil if they make K singular.
func (w *program) hold(active []int) *basis {
	n, size := len(w.q), len(w.q)+len(active)
	m, rhs := zeros(size, 2*size), slices.Clone(w.rhs)
	for i, row := range w.q {
		for j, v := range row {
			m[i][j].Set(v)
		}
	}
	for k, i := range active {
		rhs = append(rhs, w.limits[i])
		for j, v := range w.rows[i] {
			m[n+k][j].Set(v)
			m[j][n+k].Set(v)
		}
	}
	for i := range m {
		m[i][size+i].SetInt64(1)
	}
	independent, pivot := reduce(m)
	if independent[size-1] >= size {
		return nil
	}
	b := &basis{program: w, active: active, denominator: new(big.Int).Abs(pivot)}
	for _, row := range m {
		for j := size; pivot.Sign() < 0 && j < len(row); j++ {
			row[j].Neg(row[j])
		}
		b.inverse = append(b.inverse, row[size:])
	}
	b.point = b.solve(rhs)
	return b
}

// solve returns the numerators of K⁻¹ times rhs, which is padded with zeros.
func (b *basis) solve(rhs []*big.Int) []*big.Int {
	solution := make([]*big.Int, len(b.inverse))
	for i, row := range b.inverse {
		solution[i] = dot(row, rhs)
	}
	return solution
}

// slack returns the numerator of a side's slack, times 2^shift.
func (b *basis) slack(i int) *big.Int {
	slack := new(big.Int).Mul(b.limits[i], b.denominator)
	return slack.Sub(slack, dot(b.rows[i], b.point))
}

// place returns where a side's multiplier is in the point, or −1 if the side is not active.
func (b *basis) place(i int) int {
	if k := slices.Index(b.active, i); k >= 0 {
		return len(b.q) + k
	}
	return -1
}

// toggle returns the basis in which the given sides have changed state, or nil.
func (b *basis) toggle(sides ...int) *basis {
	active := slices.DeleteFunc(slices.Clone(b.active), func(i int) bool { return slices.Contains(sides, i) })
	for _, i := range sides {
		if b.place(i) < 0 {
			active = append(active, i)
		}
	}
	return b.hold(active)
}
