package kkt

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// ruizPasses each halve the logarithm of the imbalance that is left.
	ruizPasses = 10
	// balanced is how far from 1 the largest entry of a row or column may stay.
	balanced = 2
)

// equilibrate finds Ruiz's scaling: factors that bring the largest entry of
// every row and column of [Q Cᵀ; C 0] near 1, with Q measured against its
// typical diagonal entry so that the units of the objective do not matter.
//
// The matrices themselves are left alone. Elimination without pivoting commutes
// with diagonal scaling, so the factors are only needed as a unit of measure.
func (m *Matrices) equilibrate() {
	m.Scale, m.norms = resize(m.Scale, m.N+m.M), resize(m.norms, m.N+m.M)
	one := dense.Splat(1)
	dense.Fill(m.Scale, &one)
	for pass := 0; ; pass++ {
		m.measureConstraints()
		m.measureCurvature()
		if pass == 0 {
			m.findEmptyRows()
		}
		// An operator does not show its entries, so it keeps the caller's units.
		if pass == ruizPasses || len(m.implicit) > 0 || !m.rescale() {
			return
		}
	}
}

// measureConstraints sets m.norms to the largest scaled entry of C in each column and row.
func (m *Matrices) measureConstraints() {
	columnScale, rowScale := m.split(m.Scale)
	columns, rows := m.split(m.norms)
	clear(m.norms)
	switch c := m.c; {
	case c.isFull:
		dense.RaisePeaks(columns, rows, c.full, columnScale, rowScale)
	case c.rowStrips.Arranged() && c.columnStrips.Arranged():
		c.rowStrips.MaxAbs(rows, columnScale)
		c.columnStrips.MaxAbs(columns, rowScale)
	default:
		c.byRow.measure(rows, columns, rowScale, columnScale)
	}
	dense.Mul(m.norms, m.norms, m.Scale)
}

// measure finds the largest entry of each row with the columns scaled, and of each column with the rows scaled.
func (c *compressed) measure(rows, columns, rowScale, columnScale []float64) {
	for i, scale := range rowScale {
		index, values := c.row(i)
		var most uint64 // the bits of a magnitude order as it does, and compare without a branch
		for k, j := range index {
			v := math.Abs(values[k])
			columns[j] = math.Float64frombits(max(math.Float64bits(columns[j]), math.Float64bits(v*scale)))
			most = max(most, math.Float64bits(v*columnScale[j]))
		}
		rows[i] = math.Float64frombits(most)
	}
}

// measureCurvature adds Q to the column norms. Its diagonal is enough, since no
// entry of a convex Q exceeds the geometric mean of its two diagonal entries.
func (m *Matrices) measureCurvature() {
	var logarithms, count float64
	for j, q := range m.diagonal {
		if q > 0 {
			logarithms += roughLog2(q * m.Scale[j] * m.Scale[j])
			count++
		}
	}
	if count == 0 {
		m.Curvature = dense.Scalar{}
		return
	}
	typical := math.Exp2(logarithms / count)
	m.Curvature = dense.Splat(typical)
	for j, q := range m.diagonal {
		m.norms[j] = max(m.norms[j], q*m.Scale[j]*m.Scale[j]/typical)
	}
}

func (m *Matrices) findEmptyRows() {
	m.EmptyRows = m.EmptyRows[:0]
	for i, norm := range m.norms[m.N:] {
		if norm == 0 && len(m.implicit) == 0 {
			m.EmptyRows = append(m.EmptyRows, int32(i))
		}
	}
}

// rescale takes one step towards balance, and reports whether one was needed.
func (m *Matrices) rescale() (needed bool) {
	for k, norm := range m.norms {
		if norm == 0 {
			m.norms[k] = 1
		} else if norm > balanced || norm < 1.0/balanced {
			needed = true
		}
	}
	if needed {
		dense.Sqrt(m.norms, m.norms)
		dense.Div(m.Scale, m.Scale, m.norms)
	}
	return needed
}

// roughLog2 returns log₂v to within 0.09, read off the bits of a positive v.
func roughLog2(v float64) float64 {
	return float64(int64(math.Float64bits(v)))/(1<<52) - 1023
}
