package simplex

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// The dual method weighs the violation of a basic variable by the squared
// length of its edge, which is its row of B⁻¹.

// leastEdge keeps a squared length positive when its update cancels. A row of B⁻¹
// has the product 1 with a column of unit size, so no true one is much shorter.
const leastEdge = 1e-4

// measureEdges finds the squared lengths, unless they are known. That takes a
// solve for each row, which the many searches that leave from an optimal basis share.
func (b *Basis) measureEdges(ctx context.Context) error {
	if b.edges != nil {
		return nil
	}
	edges := make([]float64, len(b.x))
	for _, k := range b.basic {
		if err := ctx.Err(); err != nil {
			return err
		}
		b.loadInverseRow(k)
		edges[k] = floats.Dot(b.inverseRow, b.inverseRow)
	}
	b.edges = edges
	return nil
}

// updateEdges is Forrest and Goldfarb's exact update for the loaded pivot. It uses up b.inverseRow.
func (s *search) updateEdges(entering, leaving int) {
	pivot, overlaps := s.column[s.position[leaving]], s.inverseRow
	length := floats.Dot(overlaps, overlaps)
	s.factor.Solve(overlaps)
	for p, entry := range s.column {
		if k, ratio := s.basic[p], entry/pivot; entry != 0 {
			s.weights[k] = max(s.weights[k]+ratio*(ratio*length-2*overlaps[p]), leastEdge)
		}
	}
	s.weights[entering] = max(length/(pivot*pivot), leastEdge)
}

// estimateEdges is Devex's update, which needs no solve and no lengths to start from.
func (s *search) estimateEdges(entering, leaving int) {
	pivot := s.column[s.position[leaving]]
	weight := s.weights[leaving] / (pivot * pivot)
	for p, entry := range s.column {
		if k := s.basic[p]; entry != 0 {
			s.weights[k] = max(s.weights[k], entry*entry*weight)
		}
	}
	s.weights[entering] = max(weight, 1)
}

// mostViolated is price for the dual method, in which only a basic variable can be at fault.
func (s *search) mostViolated() (chosen int, found bool) {
	best := math.Inf(-1)
	for _, k := range s.basic {
		size := s.violation(k)
		if size == 0 {
			continue
		}
		merit := size * size / s.weights[k]
		if s.isStalled() {
			merit = 0
		}
		if !found || merit > best || merit == best && k < chosen {
			chosen, found, best = k, true, merit
		}
	}
	return chosen, found
}
