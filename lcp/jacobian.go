package lcp

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// rankCut is the singular value, in units, below which a direction is taken to be
// one of rounding error: some thousands of rounding units.
const rankCut = 1e-12

var errNoSVD = errors.New("lcp: the singular value decomposition did not converge")

// jacobian is the matrix J of the equations that determine a solution. Without
// smoothing it is M on the variables that are not held at zero. With smoothing it
// is M + diag(s/x) on them all.
//
// A monotone matrix and its transpose have the same null space. So if J is
// singular, its pseudo-inverse just leaves out the directions in which x can move freely.
type jacobian struct {
	moving  []int
	weights []float64 // W: what is factored is WJW, whose diagonal is of order 1 at most
	lu      lu
	inverse *mat.Dense // the pseudo-inverse, if J is singular
}

// basis says which variables are free or appear to be positive.
func (p *scaled) basis(at point) []bool {
	basic := make([]bool, len(p.q))
	for i, free := range p.free {
		basic[i] = free || p.smoothing > 0 || at.x[i] > at.s[i]
	}
	return basic
}

func (p *scaled) newJacobian(at point, basic []bool) (*jacobian, error) {
	j := new(jacobian)
	var ratios []float64
	for i, isBasic := range basic {
		if !isBasic {
			continue
		}
		ratio := 0.0
		if p.smoothing > 0 && !p.free[i] {
			ratio = at.s[i] / at.x[i]
		}
		j.moving, ratios, j.weights = append(j.moving, i), append(ratios, ratio), append(j.weights, 1/math.Sqrt(1+ratio))
	}
	if len(j.moving) == 0 {
		return j, nil
	}
	j.lu.reset(len(j.moving))
	fill := func() {
		for a, i := range j.moving {
			from, to := p.m.Row(i), j.lu.row(a)
			for b, k := range j.moving {
				to[b] = j.weights[a] * from[k] * j.weights[b]
			}
			to[a] += 1 / (1 + 1/ratios[a])
		}
	}
	if fill(); j.lu.factor() && j.lu.leastSingularValue() > rankCut {
		return j, nil
	}
	fill()
	var err error
	j.inverse, err = pseudoInverse(mat.NewDense(len(j.moving), len(j.moving), j.lu.matrix.Data))
	return j, err
}

func pseudoInverse(a *mat.Dense) (*mat.Dense, error) {
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDThin) {
		return nil, errNoSVD
	}
	var u, v, inverse mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	values := svd.Values(nil)
	v.Apply(func(_, k int, entry float64) float64 {
		if values[k] <= rankCut*max(1, values[0]) {
			return 0
		}
		return entry / values[k]
	}, &v)
	inverse.Mul(&v, u.T())
	return &inverse, nil
}

// solve returns J⁺v, or its transpose times v, with zeros for the variables that are held.
func (j *jacobian) solve(v []float64, transposed bool) []float64 {
	part, out := make([]float64, len(j.moving)), make([]float64, len(v))
	for a, i := range j.moving {
		part[a] = j.weights[a] * v[i]
	}
	if j.inverse != nil {
		var inverse mat.Matrix = j.inverse
		if transposed {
			inverse = inverse.T()
		}
		var product mat.VecDense
		product.MulVec(inverse, mat.NewVecDense(len(part), part))
		part = product.RawVector().Data
	} else if len(part) > 0 {
		j.lu.solve(part, transposed)
	}
	for a, i := range j.moving {
		out[i] = j.weights[a] * part[a]
	}
	return out
}
