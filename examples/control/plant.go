package main

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// The plant of Agrawal, Barratt, Boyd and Stellato (2020).
const (
	states, inputs = 8, 2
	deviation      = 0.5 // of the noise and of the start state
	limit          = 0.1 // of each input
)

var (
	plantA = mat.NewDense(states, states, []float64{
		0.705041, -0.265531, -0.229251, -0.465718, 0.375627, -0.998975, 0.757329, -0.330399,
		0.138478, -0.108238, 0.634623, -0.894197, -0.139944, -0.166697, 0.492109, -0.477404,
		-0.074842, -0.381031, 0.018323, 0.252969, -0.477720, 0.496863, 0.391332, 0.218106,
		0.391013, -0.296770, -0.053340, -0.406167, -0.116276, 0.230199, -0.300213, -0.172209,
		-0.298265, -0.366859, -0.291352, -0.005497, -0.484965, 0.101747, 0.720431, 0.322082,
		-0.083266, -0.385272, -0.324301, 0.734604, 0.022053, -0.276486, 0.082866, 0.911608,
		0.052155, 0.267895, 0.130288, -0.152893, -0.495906, -0.151631, -0.090670, 0.254622,
		0.364158, 0.404142, 0.123958, 0.384192, -0.327444, 0.543803, 0.222635, -0.129386,
	})
	plantB = mat.NewDense(states, inputs, []float64{
		0.488518, -0.075572,
		1.131629, 1.519817,
		2.185575, -1.396496,
		-1.444114, -0.504466,
		0.160037, 0.876169,
		0.315635, -2.022201,
		-0.306204, 0.827975,
		0.230095, 0.762011,
	})
)

// lqrRoot returns the square root of LQR's matrix P, the fixed point of P ← I + Aᵀ(P⁻¹ + BBᵀ)⁻¹A.
func lqrRoot() (*mat.SymDense, error) {
	const iterations = 200 // far more than this plant needs
	identity := mat.NewDiagDense(states, slices.Repeat([]float64{1}, states))
	var reach mat.Dense
	reach.Mul(plantB, plantB.T())
	p := mat.DenseCopyOf(identity)
	for range iterations {
		var middle mat.Dense
		if err := middle.Inverse(p); err != nil {
			return nil, err
		}
		middle.Add(&middle, &reach)
		if err := middle.Inverse(&middle); err != nil {
			return nil, err
		}
		p.Product(plantA.T(), &middle, plantA)
		p.Add(p, identity)
	}
	var root mat.SymDense
	return &root, root.PowPSD(mat.NewSymDense(states, p.RawMatrix().Data), 0.5)
}
