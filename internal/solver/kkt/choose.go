package kkt

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/sparse"
)

// formulation names a way to factor the Newton system; each has its own file.
type formulation int

const (
	normal formulation = iota
	nullSpace
	condensed
	factored
	augmented
	iterative
)

// effort estimates the time of a factorisation and of a solve, in units of one
// floating-point operation of a dense matrix product.
type effort struct{ factor, solve float64 }

const (
	// An operation on a vector streams its matrix from the cache, where a
	// matrix product reuses it in registers.
	vectorEffort = 3
	// An operation through an index is a scalar one.
	indexedEffort = 15
	// A sparse factorisation runs below the dense rate even in its supernodes.
	supernodeEffort = 2
	// solvesPerFactor counts the predictor, the corrector and the residuals.
	solvesPerFactor = 3
	// analysisWorth is the effort of an iteration below which ordering a pattern cannot pay.
	analysisWorth = 2e3
	// nullSpaceShare is the most that an iteration on the null space may cost, as a share
	// of a normal one. Its gain has to outweigh the iterations in which lanes need both.
	nullSpaceShare = 0.6
)

func (e effort) iteration() float64 { return e.factor + solvesPerFactor*e.solve }

// SolvesPerFactor returns how many solves take as long as one factorisation.
func (m *Matrices) SolvesPerFactor() float64 { return m.work.factor / max(m.work.solve, 1) }

// choose picks the formulation with the cheapest iteration.
func (m *Matrices) choose(ctx context.Context, invertQ bool, analyses *Analyses) error {
	m.chooseDense(invertQ)
	allFull := (m.c.isFull || m.M == 0) && (m.q.isFull || m.q.stored() == 0)
	if allFull || m.work.iteration() < max(analysisWorth, m.leastSparseEffort()) {
		return nil
	}
	q, c := m.q, m.c
	if err := m.prepareAugmented(ctx, analyses); err != nil {
		return err
	}
	if work := sparseEffort(m.analysis); work.iteration() < m.work.iteration() {
		m.formulation, m.work = augmented, work
	} else {
		m.q, m.c = q, c
	}
	return nil
}

func sparseEffort(analysis *sparse.Analysis) effort {
	entries := float64(analysis.Entries())
	return effort{
		factor: supernodeEffort*analysis.Flops() + 8*indexedEffort*entries,
		solve:  4 * indexedEffort * entries,
	}
}

func (m *Matrices) chooseDense(invertQ bool) {
	n, rows, equalities := float64(m.N), float64(m.M), float64(m.Equalities)
	inequalities := rows - equalities
	m.formulation, m.work = condensed, effort{
		factor: n*n*(inequalities+n/3+equalities) + equalities*equalities*(n+equalities/3),
		solve:  vectorEffort * (4*n*rows + 2*n*n + 2*equalities*equalities),
	}
	consider := func(f formulation, work effort) {
		if work.iteration() <= m.work.iteration() {
			m.formulation, m.work = f, work
		}
	}
	if m.q.stored() == 0 {
		consider(normal, effort{rows * rows * (n + rows/3), vectorEffort * (4*n*rows + 2*rows*rows)})
	}
	if invertQ {
		consider(factored, effort{rows * rows * rows / 3, vectorEffort * (4*n*rows + 2*n*n + 2*rows*rows)})
	}
}

// PreferNullSpace moves lanes from the normal equations to the null space of A,
// if that pays. It is only for hard rows, whose E is nothing but regularisation.
func (m *Matrices) PreferNullSpace() {
	if m.formulation != normal || m.M != m.Equalities || m.M >= m.N {
		return
	}
	rows, free := float64(m.M), float64(m.N-m.M)
	work := effort{free * free * (rows + free/3), 4*rows*(rows+free) + 2*free*free}
	// The lanes share their matrices, so a solve runs at the rate of a product.
	plain := effort{m.work.factor, m.work.solve / vectorEffort}
	if work.iteration() <= nullSpaceShare*plain.iteration() && m.prepareNullSpace() {
		m.formulation = nullSpace
	}
}

// leastSparseEffort bounds the effort of a sparse iteration from below, without ordering.
func (m *Matrices) leastSparseEffort() float64 {
	least := 4 * indexedEffort * solvesPerFactor * float64(m.c.stored()+m.q.stored()/2)
	if m.c.isFull {
		// A full matrix may still be mostly zeros.
		least *= sparseShare
	}
	if n := float64(m.N); m.q.isFull {
		least += supernodeEffort * n * n * n / 3
	}
	return least
}
