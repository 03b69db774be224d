package problem

import (
	"fmt"
	"math"
)

// ConeKind names a cone.
type ConeKind string

// The kinds; package ipm documents them.
const (
	SecondOrder  ConeKind = "second_order"
	Semidefinite ConeKind = "semidefinite"
)

// MaxOrder bounds a semidefinite cone. One of this order takes over a gigabyte, and seconds for an iteration.
const MaxOrder = 2000

// Cone puts a run of rows of G in a cone; package ipm documents it.
type Cone struct {
	Kind      ConeKind
	Row, Size int
}

// Rows returns how many rows of G the cone takes.
func (c Cone) Rows() int {
	if c.Kind == Semidefinite {
		return c.Size * (c.Size + 1) / 2
	}
	return c.Size
}

// TriangleRow returns which of a semidefinite cone's rows holds entry (i, j) of
// its matrix, and the factor by which it holds it.
func TriangleRow(i, j int) (row int, factor float64) {
	if i == j {
		return i * (i + 3) / 2, 1
	}
	i, j = max(i, j), min(i, j)
	return i*(i+1)/2 + j, math.Sqrt2
}

// checkCones checks that the cones take rows that G has, each once.
func checkCones(cones []Cone, rows int) error {
	free := 0
	for k, c := range cones {
		reason, cause := "", error(nil)
		switch {
		case c.Kind != SecondOrder && c.Kind != Semidefinite:
			reason = fmt.Sprintf("has the kind %q, expected %q or %q", c.Kind, SecondOrder, Semidefinite)
		case c.Size < 1:
			reason = fmt.Sprintf("has the size %d, expected 1 or more", c.Size)
		case c.Kind == Semidefinite && c.Size > MaxOrder:
			reason, cause = fmt.Sprintf("is semidefinite of order %d, expected at most %d", c.Size, MaxOrder), ErrTooLarge
		case c.Row < free:
			reason = fmt.Sprintf("starts at row %d, expected %d or later: cones are in the order of their rows, and share none", c.Row, free)
		case c.Rows() > rows-c.Row:
			reason = fmt.Sprintf("takes %d rows from row %d on, expected it to fit in the %d rows of G", c.Rows(), c.Row, rows)
		default:
			free = c.Row + c.Rows()
			continue
		}
		return &InputError{Block: "cones", Reason: fmt.Sprintf("entry %d %s", k, reason), Err: cause}
	}
	return nil
}

// checkConeLimits checks that each row in a cone has an h, and no other limit.
func (p *Problem) checkConeLimits() error {
	for k, c := range p.Cones {
		if len(p.H) == 0 {
			return &InputError{Block: "h", Reason: "is absent, expected it for the rows in cones"}
		}
		for i := c.Row; i < c.Row+c.Rows(); i++ {
			if !(math.Abs(p.H[i]) < Infinity) {
				return entryError("h", i, fmt.Sprintf("is %g, expected a number below %g in magnitude: its row is in cone %d", p.H[i], Infinity, k))
			}
			if len(p.HLower) > 0 && p.HLower[i] > -Infinity {
				return entryError("h_lower", i, fmt.Sprintf("is %g, expected no limit: its row is in cone %d", p.HLower[i], k))
			}
		}
	}
	return nil
}

// CheckFactorable refuses cones in a matrix-free solve, which an operator implies.
func (p *Problem) CheckFactorable(matrixFree bool) error {
	if matrixFree || FormOf(p.A).Operator || FormOf(p.G).Operator {
		return p.RefuseCones("a matrix-free solve")
	}
	return nil
}

// RefuseCones returns an error if p has cones, to which an option cannot apply.
func (p *Problem) RefuseCones(option string) error {
	if len(p.Cones) == 0 {
		return nil
	}
	return &InputError{Block: "cones", Reason: fmt.Sprintf("the problem has %d, expected none with %s", len(p.Cones), option)}
}
