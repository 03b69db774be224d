package problem

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// CheckShape checks that the sizes of the blocks agree.
func (p *Problem) CheckShape() error {
	if p == nil {
		return &InputError{Block: "problem", Reason: "is nil, expected at least c"}
	}
	n := len(p.C)
	if n == 0 {
		return &InputError{Block: "c", Reason: "is empty, expected one entry for each variable"}
	}
	if rows, cols := Dims(p.Q); rows|cols != 0 && (rows != n || cols != n) {
		return &InputError{Block: "Q", Reason: fmt.Sprintf("is %d×%d, expected %d×%d to match c", rows, cols, n, n)}
	}
	if FormOf(p.Q).Operator {
		return &InputError{Block: "Q", Reason: "is an operator, expected a matrix with entries"}
	}
	return First(checkColumns("A", p.A, n), checkColumns("G", p.G, n), p.CheckLengths(Rows(p.A), Rows(p.G)))
}

// CheckLengths checks the sizes of the vectors against c and the rows of A and G.
func (p *Problem) CheckLengths(equalities, inequalities int) error {
	n := len(p.C)
	if inequalities > 0 && len(p.H)+len(p.HLower) == 0 {
		return lengthError("h", 0, inequalities, "row of G")
	}
	if len(p.B) != equalities {
		return lengthError("b", len(p.B), equalities, "row of A")
	}
	return First(
		CheckLength("d", p.D, equalities, "row of A"),
		CheckLength("h", p.H, inequalities, "row of G"),
		CheckLength("h_lower", p.HLower, inequalities, "row of G"),
		CheckLength("l", p.L, n, "variable"),
		CheckLength("u", p.U, n, "variable"),
	)
}

// CheckVectors checks the values of every block but the matrices, which are
// checked as they are read. The shape must be right.
func (p *Problem) CheckVectors() error {
	return First(
		CheckFinite("c", p.C),
		CheckFinite("b", p.B),
		CheckFinite("d", p.D),
		CheckNumber("constant", p.Constant),
		checkInterval("h_lower", "h", p.HLower, p.H),
		checkInterval("l", "u", p.L, p.U),
	)
}

// CheckDomain checks that each variable has room in the domain of the separable term, if there is one.
func (p *Problem) CheckDomain() error {
	if p.Separable == nil {
		return nil
	}
	if isNilPointer(reflect.ValueOf(p.Separable)) {
		return &InputError{Block: "separable", Reason: "is a nil pointer, expected a function or a nil interface"}
	}
	for j := range p.C {
		lower, upper := p.Separable.Domain(j)
		if !(lower <= upper && lower < Infinity && upper > -Infinity) || len(p.L) > 0 && p.L[j] > upper || len(p.U) > 0 && p.U[j] < lower {
			return &InputError{Block: "separable",
				Reason: fmt.Sprintf("term %d has the domain [%g, %g], expected an interval that meets the variable's bounds", j, lower, upper)}
		}
	}
	return nil
}

// First returns the first error that is not nil.
func First(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// CheckLength checks that v is absent or has want entries, one for each of something.
func CheckLength(block string, v []float64, want int, each string) error {
	if len(v) == 0 || len(v) == want {
		return nil
	}
	return lengthError(block, len(v), want, each)
}

// CheckVector checks both the length and the values of v.
func CheckVector(block string, v []float64, want int, each string) error {
	if len(v) == 0 {
		return nil
	}
	return First(CheckLength(block, v, want, each), CheckFinite(block, v))
}

// CheckFinite checks that v is free of NaN and infinity.
func CheckFinite(block string, v []float64) error {
	if dense.AllFinite(v) {
		return nil
	}
	for i, value := range v {
		if !IsFinite(value) {
			return &InputError{Block: block, Reason: fmt.Sprintf("entry %d is %g, expected a finite number", i, value)}
		}
	}
	return nil
}

// CheckNumber checks that v is neither NaN nor infinite.
func CheckNumber(block string, v float64) error {
	if IsFinite(v) {
		return nil
	}
	return &InputError{Block: block, Reason: fmt.Sprintf("is %g, expected a finite number", v)}
}

// CheckMatrix checks that m is free of NaN and infinity.
func CheckMatrix(block string, m mat.Matrix) (err error) {
	EachEntry(m, func(i, j int, v float64) {
		if err == nil && !IsFinite(v) {
			err = &InputError{Block: block, Reason: fmt.Sprintf("entry (%d, %d) is %g, expected a finite number", i, j, v)}
		}
	})
	return err
}

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func lengthError(block string, got, want int, each string) error {
	return &InputError{Block: block, Reason: fmt.Sprintf("has %d entries, expected %d: one for each %s", got, want, each)}
}

func checkColumns(block string, m mat.Matrix, n int) error {
	if rows, cols := Dims(m); rows < 0 {
		return &InputError{Block: block, Reason: fmt.Sprintf("has %d rows, expected 0 or more", rows)}
	} else if rows > 0 && cols != n {
		return &InputError{Block: block, Reason: fmt.Sprintf("has %d columns, expected %d to match c", cols, n)}
	}
	return nil
}

func checkInterval(lowerBlock, upperBlock string, lower, upper []float64) error {
	for i, v := range lower {
		if !(v <= math.MaxFloat64) {
			return &InputError{Block: lowerBlock, Reason: fmt.Sprintf("entry %d is %g, expected a number or -Inf", i, v)}
		}
	}
	for i, v := range upper {
		if !(v >= -math.MaxFloat64) {
			return &InputError{Block: upperBlock, Reason: fmt.Sprintf("entry %d is %g, expected a number or +Inf", i, v)}
		}
		if len(lower) > 0 && lower[i] > v {
			return &InputError{Block: lowerBlock,
				Reason: fmt.Sprintf("entry %d is %g, expected at most %s's %g", i, lower[i], upperBlock, v)}
		}
	}
	return nil
}
