package kkt

import (
	"context"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// freeRegularisation is δ, in units, on the rows of A, which may be dependent. A sparse
	// factor may take it for a pivot, and then has errors of the rounding unit over δ.
	freeRegularisation = 1e-10
	// unlimited is the E of a row of G that takes no part.
	unlimited = 1e100
	// keptFloats, 32 MiB, bounds the rows that are kept from one sample for the next.
	keptFloats = 1 << 22
)

// Compliance is the system of a definite Q under Ax = b alone, and its answers to
// forces on some entries: variables, and then all rows of G. The matrix M of those
// answers is found row by row as it is asked for, unless a formulation can give it whole.
// No row depends on what was asked before.
type Compliance struct {
	// Entries numbers the variables from 0 and the rows of C from N.
	Entries []int32

	matrices  *Matrices
	variables int // among the entries
	system    System
	diagonal  []float64

	rows        [][]float64 // nil until found
	blocks      [][]float64 // their storage, of which used are in use
	used        int
	table, half dense.Matrix
	work, image []float64
}

// Prepare factors the system of m, for forces on the given variables.
func (c *Compliance) Prepare(ctx context.Context, m *Matrices, variables []int32, workers int) error {
	c.matrices, c.variables, c.system = m, len(variables), m.System(c.system)
	c.Entries = append(c.Entries[:0], variables...)
	for row := m.Equalities; row < m.M; row++ {
		c.Entries = append(c.Entries, int32(m.N+row))
	}
	c.rows, c.used = slices.Grow(c.rows[:0], len(c.Entries))[:len(c.Entries)], 0
	clear(c.rows)

	c.diagonal, c.work = dense.Resize(c.diagonal, len(m.Scale)), dense.Resize(c.work, len(m.Scale))
	d, e := m.split(c.diagonal)
	_, scale := m.split(m.Scale)
	delta, out := dense.Splat(freeRegularisation/m.Curvature[0]), dense.Splat(unlimited)
	clear(d)
	dense.ScaleInverseSquare(e, &delta, scale)
	dense.Fill(e[m.Equalities*m.Width:], &out)
	return c.system.Factor(ctx, c.diagonal, workers)
}

// Solve overwrites forces on the variables, followed by b, with x and y. It has a place for each row of G too.
func (c *Compliance) Solve(v []float64) {
	m := c.matrices
	clear(v[(m.N+m.Equalities)*m.Width:])
	if q := c.factorOfQ(); q != nil && m.Equalities == 0 {
		q.Forward(v)
		q.Backward(v)
		return
	}
	c.system.Solve(v)
}

// factorOfQ returns it, if the system holds one. Without A, a solve needs no more.
func (c *Compliance) factorOfQ() *dense.Cholesky {
	switch system := c.system.(type) {
	case *condensedSystem:
		return &system.hessian
	case *factoredSystem:
		return system.factor
	}
	return nil
}

// Trim forgets the rows that it has solved for, if they have outgrown their room.
func (c *Compliance) Trim() {
	if c.used*c.matrices.Width*len(c.Entries) > keptFloats {
		clear(c.rows)
		c.used = 0
	}
}

// Row returns row i of M, padded with zeros. Where one solve finds several, the others
// are those of the worst entries that are out, and then the neighbours.
func (c *Compliance) Row(i int, worst *dense.Worst) []float64 {
	if c.rows[i] == nil {
		c.find(i, worst)
	}
	return c.rows[i]
}

// Inflation returns how many times further a force moves the first variable than
// it would with the others fixed. That is large if a full Q is ill-conditioned.
func (c *Compliance) Inflation() float64 {
	m := c.matrices
	if m.q.stored() == 0 {
		return 1
	}
	clear(c.work)
	c.work[0] = 1
	c.Solve(c.work)
	return max(1, c.work[0]*m.diagonal[0])
}

func (c *Compliance) find(i int, worst *dense.Worst) {
	if c.matrices.isTabulable() {
		c.tabulate()
		return
	}
	wanted := append(make([]int, 0, dense.Lanes), i)
	want := func(i int) {
		if len(wanted) < c.matrices.Width && c.rows[i] == nil && !slices.Contains(wanted, i) {
			wanted = append(wanted, i)
		}
	}
	for lane := range dense.Lanes {
		if excess := worst.InLane(lane); excess > 0 {
			want(excess.Element())
		}
	}
	for next := 1; next < len(c.rows) && len(wanted) < c.matrices.Width; next++ {
		want((i + next) % len(c.rows))
	}
	c.solveForRows(wanted)
}

// solveForRows puts a unit force on one entry in each lane.
func (c *Compliance) solveForRows(wanted []int) {
	m, count := c.matrices, len(c.Entries)
	c.image = dense.Resize(c.image, count*m.Width)
	x, y := m.split(c.work)
	clear(c.work)
	for lane, i := range wanted {
		c.work[int(c.Entries[i])*m.Width+lane] = 1
	}
	if count > c.variables {
		m.AddMulCT(x, y)
	}
	clear(y)
	c.Solve(c.work)
	if count > c.variables {
		m.MulC(y, x)
	}
	dense.Gather(c.image, c.work, c.Entries, 1, m.Width)

	block := dense.Matrix{Rows: m.Width, Cols: count, Stride: dense.Padded(count)}
	block.Data = c.newBlock(block.Rows * block.Stride)
	dense.Transpose(block, dense.Matrix{Rows: count, Cols: m.Width, Stride: m.Width, Data: c.image})
	for lane, i := range wanted {
		c.rows[i] = block.Data[lane*block.Stride:][:block.Stride]
	}
}

func (c *Compliance) newBlock(length int) []float64 {
	if c.used == len(c.blocks) {
		c.blocks = append(c.blocks, nil)
	}
	block := &c.blocks[c.used]
	c.used, *block = c.used+1, dense.Resize(*block, length)
	clear(*block)
	return *block
}

// isTabulable reports whether matrix products can make M from what the system holds.
func (m *Matrices) isTabulable() bool {
	return m.Width == 1 && (m.formulation == factored && m.Equalities == 0 || m.formulation == normal && m.Equalities == m.M)
}

func (c *Compliance) tabulate() {
	m, count := c.matrices, len(c.Entries)
	c.table.Resize(count, count)
	clear(c.table.Data)
	switch system := c.system.(type) {
	case *factoredSystem: // M = GQ⁻¹Gᵀ
		dense.Transpose(c.table, m.gram)
		for i := range count {
			copy(c.table.Row(i)[i:], m.gram.Row(i)[i:])
		}
	case *normalSystem: // M = Q⁻¹ − VᵀV, where V = U⁻ᵀAQ⁻¹ and UᵀU = AQ⁻¹Aᵀ
		c.half.Resize(m.M, count)
		for i := range m.M {
			to, from := c.half.Row(i), m.c.full.Row(i)
			for k, j := range c.Entries {
				to[k] = from[j] * system.inverse[j]
			}
		}
		system.schur.ForwardMatrix(c.half)
		dense.MulTransAddTo(c.table, -1, c.half, c.half)
		for k, j := range c.Entries {
			c.table.Row(k)[k] += system.inverse[j]
		}
	}
	for i := range c.rows {
		c.rows[i] = c.table.Data[i*c.table.Stride:][:dense.Padded(count)]
	}
}
