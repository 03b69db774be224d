package problem

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// Shape checks that the sizes of the blocks agree.
func (c Checker) Shape(p *Problem) error {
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
	return First(checkColumns("A", p.A, n), checkColumns("G", p.G, n), c.lengths(p, Rows(p.A), Rows(p.G)), checkCones(p.Cones, Rows(p.G)))
}

func (c Checker) lengths(p *Problem, equalities, inequalities int) error {
	n := len(p.C)
	if inequalities > 0 && len(p.H)+len(p.HLower) == 0 {
		return c.lengthError("h", 0, inequalities, "row of G")
	}
	if len(p.B) != equalities {
		return c.lengthError("b", len(p.B), equalities, "row of A")
	}
	return First(
		c.Length("d", len(p.D), equalities, "row of A"),
		c.Length("h", len(p.H), inequalities, "row of G"),
		c.Length("h_lower", len(p.HLower), inequalities, "row of G"),
		c.Length("l", len(p.L), n, "variable"),
		c.Length("u", len(p.U), n, "variable"),
	)
}

// Vectors checks the values of every block but the matrices, which are
// checked as they are read. The shape must be right.
func (c Checker) Vectors(p *Problem) error {
	return First(
		CheckFinite("c", p.C),
		CheckFinite("b", p.B),
		CheckFinite("d", p.D),
		CheckNumber("constant", p.Constant),
		p.checkConeLimits(),
		c.interval("h_lower", "h", p.HLower, p.H),
		c.interval("l", "u", p.L, p.U),
	)
}

// Upstream checks that o is finite and fits a problem of the given form.
func (c Checker) Upstream(o *Outputs, form *Form) error {
	return First(
		c.vector("upstream x", o.X, form.Variables, "variable"),
		c.vector("upstream y", o.Y, form.A.Rows, "row of A"),
		c.vector("upstream z", o.Z, form.G.Rows, "row of G"),
		c.vector("upstream zl", o.ZL, form.Variables, "variable"),
		c.vector("upstream zu", o.ZU, form.Variables, "variable"),
		CheckNumber("upstream objective", o.Objective),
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

// CheckTerm checks what a separable term has given at x.
func CheckTerm(j int, x, value, slope, curvature float64) error {
	switch {
	case curvature < 0:
		return &InputError{Block: "separable", Err: ErrNotConvex,
			Reason: fmt.Sprintf("term %d has the curvature %g at %g, expected 0 or more", j, curvature, x)}
	case math.IsNaN(value+slope+curvature) && IsFinite(x):
		return &InputError{Block: "separable",
			Reason: fmt.Sprintf("term %d gives %g, %g and %g at %g, expected numbers throughout its domain", j, value, slope, curvature, x)}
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

// Length checks that a list is absent or has want entries, one for each of something.
func (c Checker) Length(block string, got, want int, each string) error {
	if got == 0 || got == want {
		return nil
	}
	return c.lengthError(block, got, want, each)
}

func (c Checker) vector(block string, v []float64, want int, each string) error {
	if len(v) == 0 {
		return nil
	}
	return First(c.Length(block, len(v), want, each), CheckFinite(block, v))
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

func (c Checker) lengthError(block string, got, want int, each string) error {
	return &InputError{Block: block, Reason: c.Wording.WrongLength(got, want, each)}
}

func entryError(block string, i int, reason string) error {
	return &InputError{Block: block, Reason: fmt.Sprintf("entry %d %s", i, reason)}
}

func checkColumns(block string, m mat.Matrix, n int) error {
	if rows, cols := Dims(m); rows < 0 {
		return &InputError{Block: block, Reason: fmt.Sprintf("has %d rows, expected 0 or more", rows)}
	} else if rows > 0 && cols != n {
		return &InputError{Block: block, Reason: fmt.Sprintf("has %d columns, expected %d to match c", cols, n)}
	}
	return nil
}

func (c Checker) interval(lowerBlock, upperBlock string, lower, upper []float64) error {
	for i, v := range lower {
		if !(v <= math.MaxFloat64) {
			other := math.Inf(1)
			if len(upper) > 0 {
				other = upper[i]
			}
			return entryError(lowerBlock, i, c.Wording.Unmeetable(v, other))
		}
	}
	for i, v := range upper {
		if !(v >= -math.MaxFloat64) {
			return entryError(upperBlock, i, c.Wording.Unmeetable(math.Inf(-1), v))
		}
		if len(lower) > 0 && lower[i] > v {
			return entryError(lowerBlock, i, c.Wording.Crossed(lower[i], v, upperBlock))
		}
	}
	return nil
}
