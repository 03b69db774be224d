package conic

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// smallSupport is the most variables on which a second-order cone is eliminated. Their clique is then no larger than its rows.
const smallSupport = 8

// sparseSystem factors the quasi-definite matrix of the variables, the equalities, the general
// inequalities and the rows of the large second-order cones. Such a cone's Θ is a diagonal
// plus two terms of rank one, and each term gets a row: the first among the variables, the second at the end.
type sparseSystem struct {
	y        *system
	matrix   kkt.Assembly
	large    []largeCone
	rows     []int32 // the side in each row of the matrix that has one, after the positive rows
	positive int
	constant int // the entries that come first, and never change
	hasQ     bool

	spare   dense.Matrix
	scratch []float64
}

type largeCone struct {
	*cone.SecondOrder
	row int // its first, in the matrix
}

// plan chooses the blocks to keep. It returns the number of entries that the
// matrix would have, and the most variables that an eliminated block ties together.
func (s *sparseSystem) plan(y *system) (entries, clique float64) {
	s.y, s.large, s.rows = y, s.large[:0], s.rows[:0]
	keep := func(from, to int) {
		for k := from; k < to; k++ {
			columns, _ := y.f.Row(k)
			s.rows, entries = append(s.rows, int32(k)), entries+float64(len(columns))
		}
	}
	keep(0, y.equalities)
	for i := range y.cones.blocks {
		if b := &y.cones.blocks[i]; b.Cone == &y.cones.general {
			b.kept = &y.cones.general
			keep(b.from, b.to)
		}
	}
	for i := range y.cones.curved {
		b, support := &y.cones.curved[i], len(y.supports.of(i))
		if c, ok := b.Cone.(*cone.SecondOrder); ok && support > smallSupport {
			b.kept, s.large = c, append(s.large, largeCone{c, len(s.rows)})
			keep(b.from, b.to)
		} else {
			entries, clique = entries+float64(support)*float64(support-1)/2, max(clique, float64(support))
		}
	}
	s.positive = y.n + len(s.large)
	return entries + float64(y.q.Entries()/2), clique
}

// fit orders the matrix, and returns the work of an iteration.
func (s *sparseSystem) fit(ctx context.Context, y *system, analyses *kkt.Analyses) (work float64, err error) {
	s.listConstant()
	for i := range y.cones.curved {
		b := &y.cones.curved[i]
		if b.kept != nil {
			continue
		}
		y.supports.bind(&y.form, i, b)
		support := y.supports.of(i)
		for p, j := range support {
			for _, other := range support[p+1:] {
				s.matrix.Add(int(j), int(other), 0)
			}
		}
	}
	s.addLarge()
	s.scratch = dense.Resize(s.scratch, len(s.matrix.Diagonal))
	return s.matrix.Analyse(ctx, analyses)
}

func (s *sparseSystem) listConstant() {
	y := s.y
	s.matrix.Begin(s.positive+len(s.rows)+len(s.large), s.positive)
	for i := range y.n {
		columns, values := y.q.Row(i)
		for k := 0; k < len(columns) && int(columns[k]) < i; k++ {
			if y.hasObjective {
				s.matrix.Add(i, int(columns[k]), values[k])
			} else {
				s.matrix.Add(i, int(columns[k]), 0)
			}
		}
	}
	for row, side := range s.rows {
		columns, values := y.f.Row(int(side))
		for k, j := range columns {
			s.matrix.Add(s.positive+row, int(j), values[k])
		}
	}
	s.constant, s.hasQ = s.matrix.Count(), y.hasObjective
}

func (s *sparseSystem) factor(ctx context.Context, diagonal []float64, delta float64) error {
	y := s.y
	if s.hasQ != y.hasObjective {
		s.listConstant()
	}
	s.matrix.Rewind(s.constant)
	signed := s.matrix.Diagonal
	copy(signed, diagonal)
	linear := signed[s.positive:][:y.equalities+y.linear-y.singles]
	clear(linear[:y.equalities])
	dense.Neg(linear[y.equalities:], y.theta[y.singles:y.linear])
	for i := range y.cones.curved {
		if y.cones.curved[i].kept != nil {
			continue
		}
		support, part := y.condense(i, &s.spare)
		for p, j := range support {
			row := part.Row(p)
			signed[j] += row[p]
			for q := p + 1; q < len(support); q++ {
				s.matrix.Add(int(j), int(support[q]), row[q])
			}
		}
	}
	s.addLarge()
	for row := range s.rows {
		signed[s.positive+row] -= delta
	}
	return s.matrix.Factor(ctx, y.in.settings.Workers)
}

func (s *sparseSystem) addLarge() {
	signed := s.matrix.Diagonal
	for i, c := range s.large {
		plus, minus, head := s.y.n+i, s.positive+len(s.rows)+i, s.positive+c.row
		d, u, v, axis := c.LowRank()
		signed[plus], signed[minus] = 1, -1
		fill(signed[head:][:1+len(axis)], -d)
		s.matrix.Add(head, plus, u)
		s.matrix.Add(head, minus, v)
		for k, a := range axis {
			s.matrix.Add(head+1+k, plus, u*a)
			s.matrix.Add(head+1+k, minus, -v*a)
		}
	}
}

func (s *sparseSystem) solve(v *stacked) {
	clear(s.scratch)
	copy(s.scratch, v.x)
	onRows := s.scratch[s.positive:][:len(s.rows)]
	for row, side := range s.rows {
		onRows[row] = v.z[side]
	}
	s.matrix.Solve(s.scratch)
	copy(v.x, s.scratch)
	for row, side := range s.rows {
		v.z[side] = onRows[row]
	}
}
