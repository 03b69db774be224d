package exact

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

const (
	mostNewtonSteps = 1000
	// centred is a Newton decrement whose step leaves only rounding.
	centred = 1e-7
	// rankTolerance tells the redundant equalities of a well-scaled problem from the others.
	rankTolerance = 1e-10
)

// Central minimises cᵀx − κ·Σlog(slack) for a small LP with equalities, by
// damped Newton steps in their null space. The start must meet the equalities,
// and all other sides strictly. It gives the gradient in c only.
func Central(p *ipm.Problem, kappa float64, upstream, start []float64) (*Answer, error) {
	var svd mat.SVD
	var v mat.Dense
	if !svd.Factorize(p.A, mat.SVDFullV) {
		return nil, ErrNoAnswer
	}
	svd.VTo(&v)
	n := len(p.C)
	b := barrier{
		sides: slices.DeleteFunc(sidesOf(p, new(Gradient)), func(s side) bool { return s.equality }),
		null:  v.Slice(0, n, svd.Rank(rankTolerance), n),
	}
	a := smooth(n)
	copy(a.X, start)
	// Damped steps are short far from the path, so follow it down from where the barrier dominates.
	weight := max(kappa, floats.Norm(p.C, 1))
	for range mostNewtonSteps {
		slope := floats.ScaleTo(make([]float64, n), 1/weight, p.C)
		for _, s := range b.sides {
			floats.AddScaled(slope, 1/s.slack(a.X), s.row)
		}
		step, decrement, err := b.solve(a.X, slope)
		if err != nil {
			return nil, err
		}
		floats.AddScaled(a.X, -1/(1+decrement), step)
		if weight == kappa && decrement < centred {
			a.C, _, err = b.solve(a.X, upstream)
			floats.Scale(-1/kappa, a.C)
			return a, err
		}
		if decrement < 0.25 {
			weight = max(kappa, weight/4)
		}
	}
	return nil, ErrNoAnswer
}

type barrier struct {
	sides []side
	null  mat.Matrix
}

// solve applies the inverse of the barrier's Hessian on the null space, and
// returns the result's length in that Hessian's norm. It factors the Hessian's
// square root, which loses half as many digits.
func (b barrier) solve(x, rhs []float64) (solution []float64, length float64, err error) {
	scaled := mat.NewDense(len(b.sides), len(x), nil)
	for i, s := range b.sides {
		floats.ScaleTo(scaled.RawRowView(i), 1/s.slack(x), s.row)
	}
	var root mat.Dense
	var qr mat.QR
	var reduced, half, step, full mat.VecDense
	root.Mul(scaled, b.null)
	qr.Factorize(&root)
	reduced.MulVec(b.null.T(), mat.NewVecDense(len(rhs), rhs))
	if err := qr.SolveVecTo(&half, true, &reduced); err != nil {
		return nil, 0, err
	}
	if err := qr.SolveVecTo(&step, false, &half); err != nil {
		return nil, 0, err
	}
	full.MulVec(b.null, &step)
	return full.RawVector().Data, half.Norm(2), nil
}
