package modelfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/optlayer/optlayer/internal/files/sense"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// draft is a model as every reader but that of JSON gathers it: rows and columns by
// name, and the objective in the file's own sense.
type draft struct {
	name, objectiveName string
	maximise            bool
	constant            float64

	rows        []draftRow
	columns     []draftColumn
	rowIndex    map[string]int
	columnIndex map[string]int
	linear      []entry    // by position in rows and columns
	quadratic   []entry    // a matrix whose symmetric part is Q
	cones       []ipm.Cone // by position in rows

	rowSquares    map[int][]entry // the M of a row's ½xᵀMx, by position in rows
	namedCones    []namedCone
	quadraticRows []QuadraticRow

	relax                 bool
	limits                limits
	warnsOfRepeats        bool // whether a coefficient that is given again is suspect
	coefficients          budget
	warnings, unsupported remarks
}

type draftRow struct {
	name         string
	kind         RowKind
	lower, upper float64
	line         int // where a side was last set
}

type draftColumn struct {
	name               string
	cost               float64
	lower, upper       float64
	hasLower, hasUpper bool
	isBinary           bool // in an LP file
	isUsed             bool // in the objective or a row
	firstLine          int
	line               int // where a bound was last set, or the column began
	integerLine        int // 0 if continuous
}

func newDraft(options Options) draft {
	limits := options.limits()
	return draft{
		relax: options.Relax, limits: limits, coefficients: budget{limit: limits.terms},
		rowIndex: map[string]int{}, columnIndex: map[string]int{}, rowSquares: map[int][]entry{},
	}
}

// column returns the index of the named column, adding it with the bounds [0, ∞) if it is new.
func (d *draft) column(name string, line int) (int, error) {
	if j, ok := d.columnIndex[name]; ok {
		return j, nil
	}
	j := len(d.columns)
	if err := cmp.Or(d.limits.name.check(len(name), line), d.limits.variables.check(j+1, line)); err != nil {
		return 0, err
	}
	name = strings.Clone(name) // or the model would keep the whole text alive
	d.columnIndex[name] = j
	d.columns = push(d.columns, draftColumn{name: name, upper: math.Inf(1), firstLine: line, line: line})
	return j, nil
}

// warnOfUnused notes the variables that were given nothing but bounds or a type.
func (d *draft) warnOfUnused(text string) {
	for _, c := range d.columns {
		if !c.isUsed {
			d.warnings.add(c.firstLine, text, c.name)
		}
	}
}

// claimRowName gives a name, which may be empty, its index.
func (d *draft) claimRowName(name string, index, line int) error {
	if _, taken := d.rowIndex[name]; taken {
		return errorAt(line, "a second row is named "+quote(name)+", expected each name once")
	}
	if name != "" {
		d.rowIndex[name] = index
	}
	return cmp.Or(d.limits.name.check(len(name), line), d.limits.rows.check(max(len(d.rows), len(d.rowIndex)-1), line))
}

// addRow adds a row whose right-hand side is zero.
func (d *draft) addRow(name string, kind RowKind, line int) error {
	row := draftRow{name: strings.Clone(name), kind: kind, lower: math.Inf(-1), upper: math.Inf(1)}
	row.setSide(kind, 0, line)
	d.rows = push(d.rows, row)
	return d.claimRowName(row.name, len(d.rows)-1, line)
}

// setSide states that the row is equal to, at most or at least the value.
func (r *draftRow) setSide(kind RowKind, value float64, line int) {
	if kind != AtMost {
		r.lower = asBound(value)
	}
	if kind != AtLeast {
		r.upper = asBound(value)
	}
	r.line = line
}

// setBound states that the variable is equal to, at most or at least the value.
func (c *draftColumn) setBound(kind RowKind, value float64, line int) {
	if kind != AtMost {
		c.lower, c.hasLower = asBound(value), true
	}
	if kind != AtLeast {
		c.upper, c.hasUpper = asBound(value), true
	}
	c.line = line
}

func (c *draftColumn) setFree(line int) {
	c.setBound(AtLeast, math.Inf(-1), line)
	c.setBound(AtMost, math.Inf(1), line)
}

// warnIfReplaced notes a finite bound that a later one has overruled.
func (d *draft) warnIfReplaced(before, after draftColumn) {
	if before.hasLower && problem.IsFinite(before.lower) && before.lower != after.lower ||
		before.hasUpper && problem.IsFinite(before.upper) && before.upper != after.upper {
		d.warnings.add(after.line, "a later bound replaces an earlier one", after.name)
	}
}

func (d *draft) warnOfRepeat(e entry) {
	if d.warnsOfRepeats {
		d.warnings.add(int(e.line), "coefficients that are given twice are added up, in the columns", d.columns[e.j].name)
	}
}

// finish returns the model, given the outcome of parsing. It works on a copy,
// so that the reader, and with it the text, can be freed meanwhile.
func (d draft) finish(parseErr error) (*Model, remarks, error) {
	// A refusal comes first, since mending the syntax would not help.
	if err := d.unsupported.refusal(); err != nil {
		return nil, nil, err
	}
	if parseErr != nil {
		return nil, nil, parseErr
	}
	if err := d.addNamedCones(); err != nil {
		return nil, nil, err
	}
	if err := d.relaxIntegers(); err != nil {
		return nil, nil, err
	}
	d.name, d.objectiveName, d.rowIndex, d.columnIndex = strings.Clone(d.name), strings.Clone(d.objectiveName), nil, nil
	m := &Model{Name: d.name, ObjectiveName: d.objectiveName, Maximise: d.maximise}
	for _, fill := range []func(*Model) error{d.fillColumns, d.fillRows, d.fillCones, d.fillConstraints, d.fillObjective} {
		if err := fill(m); err != nil {
			return nil, nil, err
		}
	}
	return m, d.warnings, nil
}

func (d *draft) relaxIntegers() error {
	var refused remarks
	for _, c := range d.columns {
		switch {
		case c.integerLine == 0:
		case d.relax:
			d.warnings.add(c.integerLine, "integer variables are relaxed to continuous ones", c.name)
		default:
			refused.add(c.integerLine, "cannot solve a model with integer variables", c.name)
		}
	}
	if len(refused) > 0 {
		return &ReadError{Line: refused[0].line, Reason: refused[0].String(), Err: ErrInteger}
	}
	return nil
}

func (d *draft) fillColumns(m *Model) error {
	n := len(d.columns)
	if n == 0 {
		return errorAt(0, "the model has no variables, expected at least one")
	}
	p := &m.Problem
	m.Columns, p.L, p.U = make([]string, n), make([]float64, n), make([]float64, n)
	for j, c := range d.columns {
		if fault := intervalFault(c.lower, c.upper); fault != "" {
			if !c.hasLower {
				fault += " (the lower bound is 0 unless one is given)"
			}
			return errorAt(c.line, "variable "+quote(c.name)+" "+fault)
		}
		m.Columns[j], p.L[j], p.U[j] = c.name, c.lower, c.upper
	}
	return nil
}

func (d *draft) fillRows(m *Model) error {
	p := &m.Problem
	m.Rows = slices.Grow(m.Rows, len(d.rows))
	for _, r := range d.rows {
		if fault := intervalFault(r.lower, r.upper); fault != "" {
			return errorAt(r.line, "row "+quote(r.name)+" "+fault)
		}
		if r.kind == Equal {
			m.Rows = append(m.Rows, Row{r.name, r.kind, len(p.B)})
			p.B = append(p.B, r.upper)
		} else {
			m.Rows = append(m.Rows, Row{r.name, r.kind, len(p.H)})
			p.HLower, p.H = append(p.HLower, r.lower), append(p.H, r.upper)
		}
	}
	return nil
}

// fillConstraints deals the coefficients out to A and G.
func (d *draft) fillConstraints(m *Model) (err error) {
	p, n := &m.Problem, len(d.columns)
	for k, e := range d.linear {
		row := m.Rows[e.i]
		if d.linear[k].i = int32(row.Index); row.Kind != Equal {
			d.linear[k].i += int32(len(p.B)) // G goes below A
		}
	}
	all := merged(d.linear, len(d.rows), n, d.warnOfRepeat)
	d.linear = nil
	inA := 0
	for k, e := range all {
		if int(e.i) < len(p.B) {
			inA++
		} else {
			all[k].i -= int32(len(p.B))
		}
	}
	if len(p.B) > 0 {
		if p.A, err = sparseOf(all[:inA], len(p.B), n); err != nil {
			return err
		}
	}
	if len(p.H) > 0 {
		p.G, err = sparseOf(all[inA:], len(p.H), n)
	}
	return err
}

func (d *draft) fillObjective(m *Model) (err error) {
	p, n := &m.Problem, len(d.columns)
	if p.Constant = sense.Term(d.maximise, d.constant); !problem.IsFinite(p.Constant) {
		return errorAt(0, "the objective's constant is infinite, expected a finite number")
	}
	p.C = make([]float64, n)
	for j, c := range d.columns {
		if p.C[j] = sense.Term(d.maximise, c.cost); !problem.IsFinite(c.cost) {
			return errorAt(c.line, "the cost of "+quote(c.name)+" overflows, expected a finite number")
		}
	}
	if len(d.quadratic) == 0 {
		return nil
	}
	q := upperTriangle(d.quadratic, n)
	d.quadratic = nil
	for k := range q {
		q[k].value = sense.Term(d.maximise, q[k].value)
	}
	p.Q, err = symmetricOf(q, n)
	return err
}

// intervalFault says why no number lies between the bounds, or returns "".
func intervalFault(lower, upper float64) string {
	switch {
	case lower > upper:
		return fmt.Sprintf("has the lower bound %g above its upper bound %g", lower, upper)
	case math.IsNaN(lower) || math.IsNaN(upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1):
		return fmt.Sprintf("must lie between %g and %g, expected bounds that a finite value can meet", lower, upper)
	}
	return ""
}
