package modelfile

import (
	"fmt"
	"math"
	"strconv"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// domain is a set in which a file puts a run of variables or of affine expressions s.
type domain int

const (
	freeDomain domain = iota
	nonNegative
	nonPositive
	zeroDomain
	quadraticCone    // s₀ ≥ ‖(s₁, …)‖
	rotatedCone      // 2s₀s₁ ≥ ‖(s₂, …)‖² with s₀, s₁ ≥ 0
	semidefiniteCone // s is the lower triangle of the matrix, scaled as ipm.Semidefinite says
)

// constantTerm is the column of an entry that is the constant of its expression.
const constantTerm = -1

// block is a run of variables or expressions in one domain.
type block struct {
	name   string
	domain domain
	size   int // the order of a matrix
	line   int
}

// newBlock checks the size of a cone, and makes one that is a half-line an ordinary inequality.
func newBlock(name string, in domain, size, line int) (block, error) {
	switch {
	case in == rotatedCone && size < 2:
		return block{}, errorAt(line, fmt.Sprintf("a rotated cone has the size %d, expected 2 or more", size))
	case size < 1:
		return block{}, errorAt(line, "a cone has the size 0, expected 1 or more")
	case in == semidefiniteCone && size > problem.MaxOrder:
		reason := fmt.Sprintf("a semidefinite matrix has the order %d, expected at most %d", size, problem.MaxOrder)
		return block{}, &ReadError{Line: line, Reason: reason, Err: &ipm.InputError{Block: "cones", Reason: reason, Err: ipm.ErrTooLarge}}
	case in >= quadraticCone && size == 1:
		in = nonNegative
	}
	return block{name, in, size, line}, nil
}

func (b block) isCone() bool { return b.domain >= quadraticCone }

func (b block) cone(row int) ipm.Cone {
	if b.domain == semidefiniteCone {
		return ipm.Cone{Kind: ipm.Semidefinite, Row: row, Size: b.size}
	}
	return ipm.Cone{Kind: ipm.SecondOrder, Row: row, Size: b.size}
}

// length returns the number of its variables or expressions.
func (b block) length() int { return b.cone(0).Rows() }

// memberNames returns name[k] for each member or, for a matrix, name[i,j], counted from base.
func (b block) memberNames(base int) []string {
	names := make([]string, 0, b.length())
	for i := range b.size {
		start := b.name + "[" + strconv.Itoa(base+i)
		if b.domain != semidefiniteCone {
			names = append(names, start+"]")
			continue
		}
		for j := range i + 1 {
			names = append(names, start+","+strconv.Itoa(base+j)+"]")
		}
	}
	return names
}

// kind returns how a member of a block that is no cone compares with zero.
func (b block) kind() RowKind {
	switch b.domain {
	case nonNegative:
		return AtLeast
	case zeroDomain:
		return Equal
	}
	return AtMost
}

// addBlock adds a row for each name. The terms are those of the block's
// expressions, which count from 0.
func (d *draft) addBlock(b block, names []string, terms []entry) error {
	first := len(d.rows)
	if err := d.limits.rows.check(first+len(names), b.line); err != nil {
		return err
	}
	for _, name := range names {
		d.rows = push(d.rows, draftRow{name: name, kind: b.kind(), lower: math.Inf(-1), upper: math.Inf(1), line: b.line})
	}
	if b.domain == rotatedCone {
		terms = unrotated(terms)
	}
	sign := 1.0
	if b.isCone() {
		sign, d.cones = -1, append(d.cones, b.cone(first)) // s = h − Gx
	}
	sides := make([]float64, len(names))
	for _, e := range terms {
		if e.j != constantTerm {
			d.linear = push(d.linear, entry{sign * e.value, int32(first) + e.i, e.j, e.line})
		} else if sides[e.i] -= sign * e.value; b.isCone() && !(math.Abs(sides[e.i]) < problem.Infinity) {
			return errorAt(int(e.line), fmt.Sprintf("the cone %s has the constant %g, expected one below %g in magnitude",
				quote(b.name), sides[e.i], problem.Infinity))
		}
	}
	for k, side := range sides {
		if b.domain != freeDomain {
			d.rows[first+k].setSide(b.kind(), side, b.line)
		}
	}
	return nil
}

// unrotated replaces s₀ and s₁ by their sum and difference over √2, whose squares differ by 2s₀s₁.
func unrotated(terms []entry) []entry {
	turned := make([]entry, 0, len(terms)+2)
	for _, e := range terms {
		if e.i > 1 {
			turned = append(turned, e)
			continue
		}
		sum := entry{e.value / math.Sqrt2, 0, e.j, e.line}
		difference := entry{sum.value, 1, e.j, e.line}
		if e.i == 1 {
			difference.value = -sum.value
		}
		turned = append(turned, sum, difference)
	}
	return turned
}

// fillCones follows fillRows, which has given each row its place in G.
func (d *draft) fillCones(m *Model) error {
	for _, cone := range d.cones {
		cone.Row = m.Rows[cone.Row].Index
		m.Problem.Cones = append(m.Problem.Cones, cone)
	}
	m.QuadraticRows = d.quadraticRows
	for k := range m.QuadraticRows {
		m.QuadraticRows[k].Cone = m.Problem.Cones[k] // theirs come first
	}
	return nil
}
