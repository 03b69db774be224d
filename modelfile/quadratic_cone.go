package modelfile

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/linalg/sparse"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// cancelled is the share of its terms that rounding leaves of a sum that should vanish.
	cancelled = 1e-14
	// farthestCentre bounds what completing a square may add to both sides of a row, beside
	// their likely size. More would leave too few digits of the row, as for 1e-12·x² + x ≤ 1.
	farthestCentre = 1e8
)

// notConvex is why a quadratic row is refused.
type notConvex string

func (reason notConvex) Error() string { return string(reason) }

const (
	wrongCurvature notConvex = "their matrix is not positive semidefinite under <=, or negative semidefinite under >="
	unknownSign    notConvex = "no bound fixes the sign of t in x^2 - t^2 <= 0, or those of y and z in x^2 - y * z <= 0"
	shiftedCone    notConvex = "a linear part or the right-hand side spoils the form x^2 - t^2 <= 0 or x^2 - y * z <= 0"
)

// inequality is xᵀPx + aᵀx ≤ b, in the few variables that a row has.
type inequality struct {
	columns  []int32 // of the model, in order
	diagonal []float64
	lower    []entry // of P, by position
	a        []float64
	b        float64
	rounding float64 // that completing squares may have left in b
}

func newInequality(q *QuadraticRow) *inequality {
	sign := 1.0
	if q.Kind == AtLeast {
		sign = -1
	}
	var columns []int32
	for _, e := range q.products {
		columns = append(columns, e.i, e.j)
	}
	for _, e := range q.linear {
		columns = append(columns, e.j)
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	place := func(j int32) int32 {
		k, _ := slices.BinarySearch(columns, j)
		return int32(k)
	}
	in := &inequality{columns: columns, diagonal: make([]float64, len(columns)), a: make([]float64, len(columns)), b: sign * q.RHS}
	for _, e := range q.products {
		if e.i == e.j {
			in.diagonal[place(e.i)] = sign * e.value
		} else {
			in.lower = append(in.lower, entry{sign * e.value / 2, place(e.i), place(e.j), e.line})
		}
	}
	for _, e := range q.linear {
		in.a[place(e.j)] = sign * e.value
	}
	return in
}

// coneForm is expressions s with ‖(s₁, …)‖² − s₀² = xᵀPx + aᵀx − b, of which
// s₀ is not negative wherever the row and the bounds hold.
type coneForm struct {
	terms       []entry
	head        []entry // s₀
	reachesApex bool
	size        int
	line        int
	dropped     float64 // see sparse.Root
}

// add appends an expression.
func (f *coneForm) add(terms ...entry) {
	for _, e := range terms {
		if e.value != 0 {
			f.terms = append(f.terms, entry{e.value, int32(f.size), e.j, int32(f.line)})
		}
	}
	if f.size++; f.size == 1 {
		f.head = slices.Clone(f.terms)
	}
}

func term(value float64, column int32) entry { return entry{value: value, j: column} }

// coneOf returns the cone of a quadratic row, or a notConvex.
func (d *draft) coneOf(q *QuadraticRow, line int, allowance *sparse.Allowance) (*coneForm, error) {
	for _, e := range slices.Concat(q.linear, q.products) {
		if err := e.checkFinite(); err != nil {
			return nil, err
		}
	}
	in, form := newInequality(q), &coneForm{line: line}
	hasSigns := in.takeNegativeTerm(form, d.columns)
	root, err := in.root(allowance)
	switch {
	case errors.Is(err, sparse.ErrIndefinite):
		return nil, wrongCurvature
	case err != nil:
		return nil, limit{d.limits.terms.most, "coefficients, or the time for as many, in the factor of the quadratic row " + quote(q.Name)}.exceeded(line)
	}
	form.dropped = root.Dropped
	if form.size == 0 {
		shifts := in.completeSquares(root, farthestCentre*in.likelySize())
		in.addRightSide(form, max(in.likelySize(), in.leastSquares(root, shifts, d.columns)))
		in.addSquares(form, root, shifts)
		return form, nil
	}
	shifts := in.completeSquares(root, math.Inf(1))
	switch isShifted := in.isLinear() || !(in.b <= in.rounding); {
	case isShifted && len(root.Columns) == 0:
		return nil, wrongCurvature
	case isShifted:
		return nil, shiftedCone
	case !hasSigns:
		return nil, unknownSign
	}
	form.balance(in.leastSquares(root, shifts, d.columns)-in.b, d.columns)
	if in.addSquares(form, root, shifts); in.b < 0 {
		form.add(term(math.Sqrt(-in.b), constantTerm))
	}
	form.reachesApex = in.b >= 0
	return form, nil
}

// takeNegativeTerm moves a term −t² or −yz, whose variables are in no other
// product, from P to the start of the form. It reports whether the bounds fix their signs.
func (in *inequality) takeNegativeTerm(form *coneForm, columns []draftColumn) (hasSigns bool) {
	products := make([]int, len(in.columns))
	for _, e := range in.lower {
		products[e.i]++
		products[e.j]++
	}
	for k, square := range in.diagonal {
		if t := in.columns[k]; square < 0 && products[k] == 0 {
			in.diagonal[k] = 0
			form.add(term(columns[t].sign()*math.Sqrt(-square), t))
			return columns[t].sign() != 0
		}
	}
	for k, e := range in.lower {
		y, z := in.columns[e.i], in.columns[e.j]
		signs := columns[y].sign() * columns[z].sign()
		if in.diagonal[e.i] != 0 || in.diagonal[e.j] != 0 || products[e.i]+products[e.j] > 2 || signs*e.value > 0 {
			continue
		}
		// The term is 2·value·yz, and 4yz = (y + z)² − (y − z)².
		weight := math.Sqrt(math.Abs(e.value) / 2)
		first, second := weight*columns[y].sign(), weight*columns[z].sign()
		form.add(term(first, y), term(second, z))
		form.add(term(first, y), term(-second, z))
		in.lower = slices.Delete(in.lower, k, k+1)
		return signs != 0
	}
	return false
}

// sign returns that which the bounds give the variable, or 0.
func (c *draftColumn) sign() float64 {
	switch {
	case c.lower >= 0:
		return 1
	case c.upper <= 0:
		return -1
	}
	return 0
}

func (in *inequality) root(allowance *sparse.Allowance) (*sparse.Root, error) {
	n := len(in.columns)
	lower := sparse.Pattern{Rows: n, Cols: n, Start: make([]int32, n+1), Index: make([]int32, len(in.lower))}
	values := make([]float64, len(in.lower))
	for k, e := range in.lower {
		lower.Start[e.i+1]++
		lower.Index[k], values[k] = e.j, e.value
	}
	for i := range n {
		lower.Start[i+1] += lower.Start[i]
	}
	return sparse.SquareRoot(&lower, values, in.diagonal, allowance)
}

func (in *inequality) isLinear() bool { return floats.Norm(in.a, math.Inf(1)) > 0 }

// completeSquares returns w, and changes a and b so that the row is ‖Lᵀx + w‖² + aᵀx ≤ b.
// No entry of w has a square above most.
func (in *inequality) completeSquares(root *sparse.Root, most float64) []float64 {
	w, masses, mass := make([]float64, len(root.Columns)), make([]float64, len(in.a)), math.Abs(in.b)
	for c, column := range root.Columns {
		shift := in.a[column.Index[0]] / (2 * column.Values[0])
		if shift == 0 || !(shift*shift <= most) || !problem.IsFinite(shift*shift) {
			continue
		}
		w[c], in.b, mass = shift, in.b+shift*shift, mass+shift*shift
		for k, j := range column.Index {
			part := 2 * shift * column.Values[k]
			in.a[j], masses[j] = in.a[j]-part, masses[j]+math.Abs(part)
			if math.Abs(in.a[j]) <= cancelled*masses[j] {
				in.a[j] = 0
			}
		}
	}
	if in.rounding = cancelled * mass; in.b < 0 && -in.b <= in.rounding { // rounding must not empty a set of one point
		in.b = 0
	}
	return w
}

// addRightSide begins the form with expressions whose squares differ by b − aᵀx, which is of about the given size.
func (in *inequality) addRightSide(form *coneForm, size float64) {
	if !in.isLinear() {
		form.add(term(math.Copysign(math.Sqrt(math.Abs(in.b)), in.b), constantTerm)) // no point meets a negative one
		return
	}
	// b − aᵀx is the product of a constant and the rest, which are best of one size.
	constant := math.Sqrt(size)
	for _, sign := range []float64{+1, -1} {
		terms := []entry{term((in.b/constant+sign*constant)/2, constantTerm)}
		for k, a := range in.a {
			terms = append(terms, term(-a/constant/2, in.columns[k]))
		}
		form.add(terms...)
	}
}

// addSquares appends Lᵀx + w.
func (in *inequality) addSquares(form *coneForm, root *sparse.Root, w []float64) {
	var terms []entry
	for c, column := range root.Columns {
		terms = append(terms[:0], term(w[c], constantTerm))
		for k, j := range column.Index {
			terms = append(terms, term(column.Values[k], in.columns[j]))
		}
		form.add(terms...)
	}
}
