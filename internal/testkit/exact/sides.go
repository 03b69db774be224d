package exact

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// infinite is the size from which a limit is absent.
const infinite = 1e20

// side is row·x ≤ limit, or an equality.
type side struct {
	row      []float64
	limit    float64
	equality bool
	// sign is −1 for a lower limit, whose row and limit are negated.
	sign float64
	// gradient is where the loss's gradient in the caller's limit belongs.
	gradient *float64
}

// sidesOf lists the equalities and then the finite limits of p, and makes room for their gradients in g.
func sidesOf(p *ipm.Problem, g *Gradient) (sides []side) {
	add := func(m mat.Matrix, limits []float64, sign float64, equality bool) []float64 {
		if len(limits) == 0 {
			return nil
		}
		gradient := make([]float64, len(limits))
		for i, limit := range limits {
			if math.Abs(limit) < infinite {
				row := mat.Row(nil, i, m)
				floats.Scale(sign, row)
				sides = append(sides, side{row, sign * limit, equality, sign, &gradient[i]})
			}
		}
		return gradient
	}
	identity := mat.NewDiagDense(len(p.C), nil)
	for j := range p.C {
		identity.SetDiag(j, 1)
	}
	g.B = add(p.A, p.B, 1, true)
	g.H, g.HLower = add(p.G, p.H, 1, false), add(p.G, p.HLower, -1, false)
	g.U, g.L = add(identity, p.U, 1, false), add(identity, p.L, -1, false)
	return sides
}

func (s side) slack(x []float64) float64 { return s.limit - floats.Dot(s.row, x) }

// terms returns the size of what is summed into the slack.
func (s side) terms(x []float64) float64 { return math.Abs(s.limit) + absDot(s.row, x) }

func absDot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += math.Abs(v * b[i])
	}
	return sum
}
