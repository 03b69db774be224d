package problem

import "gonum.org/v1/gonum/mat"

// Form is what a gradient needs to know of a problem: the sizes, which blocks
// were given and how each matrix was stored. It holds none of the values.
type Form struct {
	Variables          int
	Q, A, G            MatrixForm
	D, H, HLower, L, U bool
}

// MatrixForm is the size and storage of a matrix. Rows is 0 if it is absent.
type MatrixForm struct {
	Rows, Cols         int
	Diagonal, Operator bool
	Pattern            Sparse // nil unless it was sparse
}

// Form returns the form of p.
func (p *Problem) Form() Form {
	return Form{
		Variables: len(p.C), Q: FormOf(p.Q), A: FormOf(p.A), G: FormOf(p.G),
		D: len(p.D) > 0, H: len(p.H) > 0, HLower: len(p.HLower) > 0, L: len(p.L) > 0, U: len(p.U) > 0,
	}
}

// FormOf returns the form of m.
func FormOf(m mat.Matrix) (form MatrixForm) {
	if form.Rows, form.Cols = Dims(m); form.Rows > 0 {
		form.Pattern, _ = m.(Sparse)
		_, form.Operator = m.(Operator)
		_, form.Diagonal = m.(mat.Diagonal)
	}
	return form
}

// IsBounded reports whether anything but Q and C weighs on a variable: a finite bound, or a separable term.
func (p *Problem) IsBounded() bool {
	for _, l := range p.L {
		if l > -Infinity {
			return true
		}
	}
	for _, u := range p.U {
		if u < Infinity {
			return true
		}
	}
	return p.Separable != nil
}

// CheckStart checks that s can be the starting guess for a problem of the given form.
func (s *Solution) CheckStart(form *Form) error {
	if len(s.X) == 0 {
		return arguments.lengthError("start x", 0, form.Variables, "variable")
	}
	return First(
		CheckVector("start x", s.X, form.Variables, "variable"),
		CheckVector("start y", s.Y, form.A.Rows, "row of A"),
		CheckVector("start z", s.Z, form.G.Rows, "row of G"),
		CheckVector("start zl", s.ZL, form.Variables, "variable"),
		CheckVector("start zu", s.ZU, form.Variables, "variable"),
	)
}
