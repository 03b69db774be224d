package modelfile

import (
	"math"

	"github.com/optlayer/optlayer/ipm"
)

// QuadraticRow is a row of an MPS or LP file that has quadratic terms. The
// problem holds it as a second-order cone, and this states it as the file did.
type QuadraticRow struct {
	Name string
	// Kind is AtMost or AtLeast.
	Kind RowKind
	RHS  float64
	// Cone is the one among Problem.Cones that stands for the row.
	Cone ipm.Cone

	linear, products []entry // value·x[j], and value·x[i]·x[j]
	head             []entry // s₀, where the row as an upper limit is ‖(s₁, …)‖² − s₀² ≤ 0
	reachesApex      bool    // whether s₀ varies and may vanish
}

// Activity returns the value at x of the row's linear and quadratic terms.
func (q *QuadraticRow) Activity(x []float64) float64 {
	sum := valueAt(q.linear, x)
	for _, e := range q.products {
		sum += e.value * x[e.i] * x[e.j]
	}
	return sum
}

// apexDistance is how near zero an interior point leaves a variable that belongs there.
const apexDistance = 1e-6

// Multiplier returns the row's multiplier in a solution, with the sign that a linear
// row would have in Z. It returns NaN at the cone's apex, as for x² ≤ 0: the
// row's gradient vanishes there, so no multiple of it says what the row is worth.
// So it does for a solution that has a certificate, or no point.
func (q *QuadraticRow) Multiplier(s *ipm.Solution) float64 {
	if s.Certificate != nil || len(s.X) == 0 {
		return math.NaN()
	}
	head, apex := valueAt(q.head, s.X), 0.0
	if q.reachesApex {
		for _, e := range q.head {
			apex += apexDistance * math.Abs(e.value)
		}
	}
	if !(head > apex) {
		return math.NaN()
	}
	// Complementarity makes z a multiple of (s₀, −s₁, …), which is half the gradient in s.
	multiplier := s.Z[q.Cone.Row] / (2 * head)
	if q.Kind == AtLeast {
		return 0 - multiplier
	}
	return multiplier
}

func valueAt(terms []entry, x []float64) (sum float64) {
	for _, e := range terms {
		if e.j == constantTerm {
			sum += e.value
		} else {
			sum += e.value * x[e.j]
		}
	}
	return sum
}
