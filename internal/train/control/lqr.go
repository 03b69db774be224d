package control

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/train"
)

const (
	// maxDoublings is a horizon of 2⁴⁰ steps. A mode that has not decayed by then never does.
	maxDoublings = 40
	// decayed is the size of the closed loop's power whose square is lost in rounding.
	decayed = 1e-9
)

// ErrUnstabilisable is wrapped by the error for a plant that has no LQR controller.
var ErrUnstabilisable = errors.New("the plant cannot be stabilised: A has a mode that does not decay and that B cannot reach")

// solveRiccati returns the solution of P = I + AᵀPA − AᵀPB(I + BᵀPB)⁻¹BᵀPA by the
// structure-preserving doubling algorithm. With G = BBᵀ, P = I and W = I + GP, each step
//
//	P ← P + AᵀPW⁻¹A,   G ← G + AW⁻¹GAᵀ,   A ← AW⁻¹A
//
// doubles the horizon whose cost P is.
func solveRiccati(a, b *mat.Dense) (*mat.SymDense, error) {
	n, _ := a.Dims()
	g, p := product(b, b.T()), mat.DenseCopyOf(identity(n))
	for range maxDoublings {
		w := product(g, p)
		w.Add(w, identity(n))
		if bad, ok := errors.AsType[mat.Condition](w.Inverse(w)); ok && math.IsInf(float64(bad), 1) {
			break
		}
		p.Add(p, product(a.T(), p, w, a))
		g.Add(g, product(a, w, g, a.T()))
		if a = product(a, w, a); mat.Norm(a, 2) < decayed {
			return mat.NewSymDense(n, p.RawMatrix().Data), nil
		}
	}
	return nil, ErrUnstabilisable
}

func identity(n int) *mat.DiagDense { return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)) }

func product(factors ...mat.Matrix) *mat.Dense {
	var result mat.Dense
	result.Product(factors...)
	return &result
}

// gain returns LQR's K, whose action is −Kx.
func (p *Plant) gain() *mat.Dense {
	curvature := product(p.b.T(), p.riccati, p.b)
	curvature.Add(curvature, identity(p.inputs()))
	var gain mat.Dense
	_ = gain.Solve(curvature, product(p.b.T(), p.riccati, p.a)) // no eigenvalue is below 1
	return &gain
}

// clippedLQR is the baseline: LQR's action, cut back to the limits.
func (p *Plant) clippedLQR() actor {
	gain := p.gain()
	return func(states train.Array) (train.Array, error) {
		actions := train.CopyOf(product(states.Matrix(), gain.T()))
		for k, u := range actions.Data {
			limit := p.limits[k%p.inputs()]
			actions.Data[k] = max(-limit, min(-u, limit))
		}
		return actions, nil
	}
}

// riccatiRoot returns the symmetric square root of P.
func (p *Plant) riccatiRoot() (train.Array, error) {
	var root mat.SymDense
	if err := root.PowPSD(p.riccati, 0.5); err != nil {
		return train.Array{}, ErrUnstabilisable // P is at least I, unless rounding has ruined it
	}
	return train.CopyOf(&root), nil
}
