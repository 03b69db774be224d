package model

import "math"

// A limit a on squares that holds no variable becomes a ball of the radius √a, which is well
// scaled whatever a is. The affine map gives a, so each solve takes the root, and undoes it in the
// multiplier, λ = z₀/2√a, and in the gradient. A negative a gets a negative radius, which is infeasible.

// takeRadii replaces each such limit by its radius.
func (in *instance) takeRadii() {
	for _, h := range in.blocks[blockH].rows {
		for _, row := range in.form.balls {
			h[row] = math.Copysign(math.Sqrt(math.Abs(h[row])), h[row])
		}
	}
}

// weightOf returns the weight of a pick in a sample.
func (s *Solver) weightOf(p pick, sample int) float64 {
	if p.isBall {
		return p.weight * s.rootSlope(p.index, sample)
	}
	return p.weight
}

// rootSlope returns 1/2√a. It is infinite for a ball that is a point, as the gain from easing that is.
func (s *Solver) rootSlope(row, sample int) float64 {
	radius := s.blocks[blockH].row(sample)[row]
	if radius <= 0 && (!s.isOptimal(sample) || s.solutions[sample].Z[row] <= 0) {
		return 0
	}
	return 0.5 / math.Abs(radius)
}

// reverseRadii turns the gradient in each radius into that in its square, in place.
func (s *Solver) reverseRadii(gradients [][]float64) {
	if len(gradients) == 0 {
		return
	}
	radii := &s.blocks[blockH]
	for _, row := range s.form.balls {
		// The radius also divides the multiplier.
		for sample, seeds := range s.seeds[sourceZ].rows {
			if radius := radii.row(sample)[row]; radius > 0 && seeds[row] != 0 {
				gradients[min(sample, len(gradients)-1)][row] -= seeds[row] * s.solutions[sample].Z[row] / radius
			}
		}
		for sample, g := range gradients {
			if radius := radii.row(sample)[row]; radius > 0 {
				g[row] /= 2 * radius
			} else {
				g[row] = 0
			}
		}
	}
}

// hasPointBall reports whether a sample limits squares to 0, where the root has no derivative.
func (s *Solver) hasPointBall(sample int) bool {
	for _, row := range s.form.balls {
		if s.blocks[blockH].row(sample)[row] <= 0 {
			return true
		}
	}
	return false
}
