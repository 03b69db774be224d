package exact

import "math"

const (
	// vanishing stands in for κ = 0: each slack or its multiplier is then far below any rounding of the data.
	vanishing = 1e-40
	// onPath bounds the relative error in each product of slack and multiplier.
	onPath = 1e-12
)

// Stencil is the banded matrix G whose row i has these weights from column i on.
type Stencil []float64

// Project minimises ½|x|² + cᵀx subject to Gx ≤ 0, or finds the central point
// for κ > 0. High differences of many points make GGᵀ singular in float64, so it
// follows the path with 32 digits. It gives the gradient in c only, and does not look for kinks.
func (g Stencil) Project(c []float64, kappa float64, upstream []float64) (*Answer, error) {
	kappa = max(kappa, vanishing)
	m := len(c) - len(g) + 1
	s, z := make([]wide, m), make([]wide, m)
	for i := range m {
		s[i], z[i] = widen(1), widen(1)
	}
	for range mostNewtonSteps {
		var mean, off float64
		for i := range m {
			product := s[i].high * z[i].high
			mean, off = mean+product/float64(m), max(off, math.Abs(product/kappa-1))
		}
		// With x = −(c + Gᵀz), the Newton step solves (GGᵀ + s/z)·dz = target/z + Gx.
		factor, minusX := g.factor(s, z), g.addTransposed(c, z)
		target, dz := widen(max(kappa, mean/10)), g.mul(minusX)
		for i := range m {
			dz[i] = target.over(z[i]).minus(dz[i])
		}
		factor.solve(dz)
		ds, length, move := make([]wide, m), 1.0, 0.0
		for i := range m {
			ds[i] = target.minus(s[i].times(z[i].plus(dz[i]))).over(z[i])
			fall := max(-ds[i].high/s[i].high, -dz[i].high/z[i].high)
			if move = max(move, math.Abs(fall)); fall > 0 {
				length = min(length, 0.95/fall)
			}
		}
		if off < onPath && move < centred {
			return g.answer(factor, minusX, upstream), nil
		}
		for i := range m {
			s[i], z[i] = s[i].plus(ds[i].times(widen(length))), z[i].plus(dz[i].times(widen(length)))
		}
	}
	return nil, ErrNoAnswer
}

// answer has the gradient Gᵀw − u, where (GGᵀ + s/z)·w = Gu.
func (g Stencil) answer(factor band, minusX []wide, upstream []float64) *Answer {
	minusU := make([]wide, len(upstream))
	for j, u := range upstream {
		minusU[j] = widen(-u)
	}
	minusW := g.mul(minusU)
	factor.solve(minusW)
	a := smooth(len(upstream))
	for j, v := range g.addTransposed(upstream, minusW) {
		a.X[j], a.C[j] = -minusX[j].high, -v.high
	}
	return a
}

func (g Stencil) mul(x []wide) []wide {
	y := make([]wide, len(x)-len(g)+1)
	for i := range y {
		for k, weight := range g {
			y[i] = y[i].plus(x[i+k].times(widen(weight)))
		}
	}
	return y
}

// addTransposed returns base + Gᵀz.
func (g Stencil) addTransposed(base []float64, z []wide) []wide {
	sum := make([]wide, len(base))
	for j, v := range base {
		sum[j] = widen(v)
	}
	for i := range z {
		for k, weight := range g {
			sum[i+k] = sum[i+k].plus(z[i].times(widen(weight)))
		}
	}
	return sum
}

// band is LDLᵀ by columns: the pivot, and then the entries of L below it.
type band [][]wide

// factor factors GGᵀ + s/z.
func (g Stencil) factor(s, z []wide) band {
	overlap := make([]wide, len(g))
	for k := range g {
		for j, weight := range g[k:] {
			overlap[k] = overlap[k].plus(widen(weight).times(widen(g[j])))
		}
	}
	f, storage := make(band, len(s)), make([]wide, len(s)*len(g))
	for i := range f {
		f[i] = storage[i*len(g):][:min(len(g), len(s)-i)]
		copy(f[i], overlap)
		f[i][0] = f[i][0].plus(s[i].over(z[i]))
	}
	for i, column := range f {
		for k := 1; k < len(column); k++ {
			ratio := column[k].over(column[0])
			for j, v := range column[k:] {
				f[i+k][j] = f[i+k][j].minus(ratio.times(v))
			}
			column[k] = ratio
		}
	}
	return f
}

func (f band) solve(v []wide) {
	for i, column := range f {
		for k := 1; k < len(column); k++ {
			v[i+k] = v[i+k].minus(column[k].times(v[i]))
		}
		v[i] = v[i].over(column[0])
	}
	for i := len(f) - 1; i >= 0; i-- {
		for k := 1; k < len(f[i]); k++ {
			v[i] = v[i].minus(f[i][k].times(v[i+k]))
		}
	}
}
