package kkt

import (
	"math"
	"sync"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// On an active set, H⁻¹ has one of two values at each variable: that of Q alone
// if it is free, and one fixed multiple of its unit if it is pinned to a bound.
// So a batch forms CH⁻¹Cᵀ once for either, and a sample corrects one of those
// for the variables that are in the minority.
const (
	// likeWeights is the share by which two weights may differ and count as the
	// same. It is a little above the regularisation of an active set.
	likeWeights = 1e-6
	// mostCorrected is the share of the variables up to which a correction pays.
	mostCorrected = 0.6
	// mostCancelled is the factor by which a correction may lower a diagonal entry.
	// The rounding errors stay behind, and pivotGuard has to cover them.
	mostCancelled = 4
	// correctedRows of Cᵀ are gathered for one product.
	correctedRows = 64
)

// commonGram is C diag(weights) Cᵀ, which the first sample to need it forms for all.
type commonGram struct {
	weights []float64
	once    sync.Once
	sum     dense.Matrix
}

// ShareGram lets the problems that are solved one by one with m share the bulk of their normal equations.
func (m *Matrices) ShareGram() {
	if m.sharesGram = m.formulation == normal && m.M > laneOrder; !m.sharesGram {
		return
	}
	for _, g := range [...]*commonGram{&m.allFree, &m.allPinned} {
		g.weights, g.once = dense.Resize(g.weights, m.N), sync.Once{}
		g.sum.Resize(m.M, m.M)
	}
	for j, q := range m.diagonal {
		m.allFree.weights[j], m.allPinned.weights[j] = 0, m.Scale[j]*m.Scale[j]
		if q > negligible {
			m.allFree.weights[j] = 1 / q
		}
	}
}

// loadInto sets f to the sum. The first call forms that, on the workers of f.
func (g *commonGram) loadInto(f *dense.Cholesky, columns dense.Matrix) {
	g.once.Do(func() {
		f.Load(dense.Matrix{})
		f.AddGram(columns, g.weights)
		dense.Copy(g.sum, f.Unfactored())
	})
	f.Load(g.sum)
}

// correction takes a multiple of a commonGram to the CH⁻¹Cᵀ of one sample.
type correction struct {
	variables []int32
	changes   []float64 // to their weights
	gathered  dense.Matrix
}

func (c *correction) reserve(m *Matrices) {
	c.variables, c.changes = resize(c.variables, m.N), resize(c.changes, m.N)
	c.gathered.Resize(correctedRows, m.M)
}

// find lists where the weights are not that multiple of g's, and reports whether that is seldom enough.
func (c *correction) find(weights []float64, multiple float64, g *commonGram) bool {
	c.variables, c.changes = c.variables[:0], c.changes[:0]
	for j, weight := range weights {
		if change := weight - multiple*g.weights[j]; !(math.Abs(change) <= likeWeights*weight) {
			c.variables, c.changes = append(c.variables, int32(j)), append(c.changes, change)
		}
	}
	return float64(len(c.variables)) <= mostCorrected*float64(len(weights))
}

func (c *correction) addTo(f *dense.Cholesky, columns dense.Matrix) {
	for first := 0; first < len(c.variables); first += correctedRows {
		count := min(correctedRows, len(c.variables)-first)
		for k, j := range c.variables[first:][:count] {
			copy(c.gathered.Row(k), columns.Row(int(j)))
		}
		f.AddGram(c.gathered.View(0, 0, count, columns.Cols), c.changes[first:])
	}
}

// loadFromFree tries to load CH⁻¹Cᵀ by taking out the pinned variables. The others
// lose their D, which is regularisation that their Q does not need.
func (s *normalSystem) loadFromFree() bool {
	g, c := &s.allFree, &s.correction
	if !c.find(s.inverse, 1, g) {
		return false
	}
	g.loadInto(&s.schur, s.columns)
	c.addTo(&s.schur, s.columns)
	for i := range s.M {
		if !(g.sum.Row(i)[i] <= mostCancelled*s.schur.Unfactored().Row(i)[i]) {
			return false
		}
	}
	dense.Gather(s.scaled, s.inverse, c.variables, 1, 1)
	copy(s.inverse, g.weights)
	for k, j := range c.variables {
		s.inverse[j] = s.scaled[k]
	}
	return true
}

// loadFromPinned tries to load CH⁻¹Cᵀ by adding the free variables.
func (s *normalSystem) loadFromPinned() bool {
	g, c := &s.allPinned, &s.correction
	least := 1 / largest(dense.MaxAbsQuotient(g.weights, s.inverse))
	if !c.find(s.inverse, least, g) {
		return false
	}
	g.loadInto(&s.schur, s.columns)
	s.schur.Scale(least)
	c.addTo(&s.schur, s.columns)
	return true
}
