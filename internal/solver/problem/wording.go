package problem

import (
	"fmt"
	"math"
)

// Wording gives the reasons for the faults that a model file puts in its own words.
type Wording interface {
	// WrongLength is for a list that should have one entry for each of something.
	WrongLength(got, want int, each string) string
	// Unmeetable is for a pair of bounds of which one is NaN, or the infinity of the other's side.
	Unmeetable(lower, upper float64) string
	// Crossed is for a lower bound above its upper one.
	Crossed(lower, upper float64, upperBlock string) string
}

// Checker holds the rules for a problem's blocks, and states a fault in some wording.
type Checker struct{ Wording Wording }

// arguments checks what a caller passes in Go.
var arguments = Checker{argumentWording{}}

type argumentWording struct{}

func (argumentWording) WrongLength(got, want int, each string) string {
	return fmt.Sprintf("has %d entries, expected %d: one for each %s", got, want, each)
}

func (argumentWording) Unmeetable(lower, upper float64) string {
	if lower <= math.MaxFloat64 {
		return fmt.Sprintf("is %g, expected a number or +Inf", upper)
	}
	return fmt.Sprintf("is %g, expected a number or -Inf", lower)
}

func (argumentWording) Crossed(lower, upper float64, upperBlock string) string {
	return fmt.Sprintf("is %g, expected at most %s's %g", lower, upperBlock, upper)
}

// CheckShape is [Checker.Shape] for a caller's arguments.
func (p *Problem) CheckShape() error { return arguments.Shape(p) }

// CheckLengths checks the sizes of the vectors against c and the rows of A and G.
func (p *Problem) CheckLengths(equalities, inequalities int) error {
	return arguments.lengths(p, equalities, inequalities)
}

// CheckVectors is [Checker.Vectors] for a caller's arguments.
func (p *Problem) CheckVectors() error { return arguments.Vectors(p) }

// Check is [Checker.Upstream] for a caller's arguments.
func (o *Outputs) Check(form *Form) error { return arguments.Upstream(o, form) }

// CheckVector checks that v is absent, or finite with want entries, one for each of something.
func CheckVector(block string, v []float64, want int, each string) error {
	return arguments.vector(block, v, want, each)
}
