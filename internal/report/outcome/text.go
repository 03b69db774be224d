package outcome

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/files/textfile"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// WriteText writes the result for a person to read.
func (r *Result) WriteText(w io.Writer) error {
	buffered := bufio.NewWriter(w)
	out := page{tabwriter.NewWriter(buffered, 0, 0, 2, ' ', 0)}
	r.printSummary(out)
	switch s := &r.Solution; {
	case s.Status == ipm.Infeasible:
		r.printConflict(out)
	case s.Status == ipm.Unbounded:
		r.printRay(out)
	case len(s.X) > 0:
		r.printPoint(out)
	}
	if r.Gradient != nil {
		r.printGradient(out)
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return buffered.Flush()
}

// page aligns tables. An error in writing stays in the buffer below, to be met when that is flushed.
type page struct{ *tabwriter.Writer }

func (p page) line(cells ...string) { fmt.Fprintln(p, strings.Join(cells, "\t")) }

func (p page) heading(cells ...string) {
	p.line()
	p.line(cells...)
}

func (p page) number(name string, value float64) { p.line(textfile.Printable(name), NumberText(value)) }

// between prints a value, the sides that it should lie between, and their multipliers.
func (p page) between(c constraint, value float64, multipliers ...float64) {
	d := DigitsAt(value, c.lower, c.upper)
	cells := []string{textfile.Printable(c.name), d.Text(value), d.Text(c.lower), d.Text(c.upper)}
	for _, multiplier := range multipliers {
		if math.IsNaN(multiplier) {
			cells = append(cells, "none")
		} else {
			cells = append(cells, NumberText(multiplier))
		}
	}
	p.line(cells...)
}

func (r *Result) printSummary(out page) {
	m, s := r.Model, &r.Solution
	if m.Name != "" {
		out.line("Model", textfile.Printable(m.Name))
	}
	out.line("Status", string(s.Status))
	if !math.IsNaN(s.Objective) && s.Status != ipm.Infeasible {
		sense := "minimised"
		if m.Maximise {
			sense = "maximised"
		}
		out.line("Objective", NumberText(s.Objective)+" ("+sense+")")
	}
	out.line("Iterations", fmt.Sprintf("%d in %.3g s", s.Iterations, r.Elapsed.Seconds()))
	if r.isVertex() {
		out.line("Vertex", "verified, with an optimal basis")
	}
}

func (r *Result) printPoint(out page) {
	m, s := r.Model, &r.Solution
	if s.Status != ipm.Optimal {
		out.heading("This is the best point that was met. It need not be feasible.")
	}
	out.heading("Variable", "Value", "Lower", "Upper", "zl", "zu")
	for j, c := range boundsOf(m) {
		out.between(c, s.X[j], s.ZL[j], s.ZU[j])
	}
	rows := rowsOf(m)
	if len(m.QuadraticRows) > 0 || slices.ContainsFunc(rows, func(c constraint) bool { return !c.inCone }) {
		out.heading("Row", "Activity", "Lower", "Upper", "Multiplier")
	}
	multipliers := rowValues(m, s.Y, s.Z)
	for k, c := range rows {
		if !c.inCone {
			out.between(c, c.activity(s.X), multipliers[k])
		}
	}
	for _, q := range m.QuadraticRows {
		out.between(sidesOf(&q), q.Activity(s.X), q.Multiplier(s))
	}
	cones := slices.DeleteFunc(conesOf(m, rows), func(c cone) bool { return c.quadratic != nil })
	if len(cones) > 0 {
		out.heading("Cone", "Kind", "Size", "Margin", "Multiplier")
	}
	for _, c := range cones {
		out.line(textfile.Printable(c.name), c.kindText(), strconv.Itoa(c.Size), NumberText(c.margin(s.X)), NumberText(c.weight(s.Z)))
	}
}

func (r *Result) printConflict(out page) {
	rows, bounds, cones := conflict(r.Model, r.Solution.Certificate)
	out.heading("These cannot all hold. Times their multipliers, they add up to 0 <= -1.")
	if len(cones) > 0 {
		out.line("A cone or a quadratic row has a vector of multipliers, which --json prints.")
	}
	printSides := func(title string, sides []side) {
		if len(sides) > 0 {
			out.heading(title, "Must be", "Multiplier")
		}
		for _, s := range sides {
			out.line(textfile.Printable(s.name), string(s.kind)+" "+exactDigits.Text(s.value), NumberText(s.multiplier))
		}
	}
	printSides("Row", rows)
	printSides("Bound on", bounds)
	if len(cones) > 0 {
		out.heading("Cone or quadratic row", "Must be")
	}
	for _, c := range cones {
		out.line(textfile.Printable(c.name), c.requirement())
	}
}

func (r *Result) printRay(out page) {
	ray := r.Solution.Certificate.Ray
	out.heading("Each step in this direction keeps every constraint and improves the objective by 1.")
	out.heading("Variable", "Direction")
	for _, j := range rayColumns(ray) {
		out.number(r.Model.Columns[j], ray[j])
	}
}

func (r *Result) printGradient(out page) {
	g, columns := r.Gradient, r.Model.Columns
	equalities, inequalities := rowNames(r.Model)
	printVector := func(block string, names []string, values []float64) {
		if len(values) > 0 {
			out.heading("Entry of "+block, "Gradient")
		}
		for k, value := range values {
			out.number(names[k], value)
		}
	}
	printMatrix := func(block string, names []string, values mat.Matrix) {
		if values != nil {
			out.heading("Entry of "+block, "Column", "Gradient (where not 0)")
		}
		for e := range problem.Entries(values) {
			if e.Value != 0 {
				out.line(textfile.Printable(names[e.Row]), textfile.Printable(columns[e.Column]), NumberText(e.Value))
			}
		}
	}
	printMatrix("Q", columns, g.Q)
	printVector("c", columns, g.C)
	printMatrix("A", equalities, g.A)
	printVector("b", equalities, g.B)
	printMatrix("G", inequalities, g.G)
	printVector("h", inequalities, g.H)
	printVector("h_lower", inequalities, g.HLower)
	printVector("l", columns, g.L)
	printVector("u", columns, g.U)
}
