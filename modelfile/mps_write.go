package modelfile

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// fixedNumberWidth is the longest number that other programs read in fixed MPS.
const fixedNumberWidth = 12

// WriteMPS writes the model as free MPS, with a QUADOBJ section if it has a Q.
// The fields stand in the columns of fixed MPS wherever they fit.
//
// Names, order and numbers read back exactly. A name, a row or a constant that
// GLPK would misread is restated, with a comment from which [Read] restores it. Q
// reads back as its symmetric part, and MPS has no place for Upstream. For a model
// that is not consistent, that has cones or that MPS cannot hold, it writes nothing
// and returns an *ipm.InputError.
func WriteMPS(w io.Writer, model *Model) error {
	m, err := asInFile(model)
	if err != nil {
		return err
	}
	if len(m.Problem.Cones) > 0 {
		return fault("cones", fmt.Sprintf("the model has %d, counting quadratic constraints, expected none for writing MPS; JSON holds them", len(m.Problem.Cones)))
	}
	if err := checkMPSNames(m); err != nil {
		return err
	}
	rows, err := mpsRowsOf(m)
	if err != nil {
		return err
	}
	m, notes := withStandIns(*m)
	out := mpsWriter{Model: m}
	out.text.WriteString(strings.TrimSpace("NAME          "+m.Name) + "\n" + notes)
	if m.Problem.Constant != 0 && m.Problem.Q == nil {
		out.constantColumn = newNamer(m.Columns).name("CONSTANT")
		out.text.WriteString(noteLine(constantNote, out.constantColumn, m.ObjectiveName))
	}
	if m.Maximise {
		out.text.WriteString("OBJSENSE\n    MAX\n")
	}
	out.writeRows(rows)
	out.writeColumns()
	out.writeSides(rows)
	out.writeBounds()
	out.writeQuadratic()
	out.text.WriteString("ENDATA\n")
	_, err = out.text.WriteTo(w)
	return err
}

type mpsWriter struct {
	*Model
	text bytes.Buffer
	// header waits for the first record of its section, so that an empty one is left out.
	header string
	// constantColumn is fixed at 1 and costs an LP's constant, since programs
	// disagree on the sign of the objective's RHS entry. Those that read a Q agree.
	constantColumn string
}

func (w *mpsWriter) record(kind, first, second, number string) {
	if w.header != "" {
		w.text.WriteString(w.header + "\n")
		w.header = ""
	}
	line := fmt.Sprintf(" %-2s %-8s  %-8s  %s", kind, first, second, number)
	w.text.WriteString(strings.TrimRight(line, " ") + "\n")
}

func (w *mpsWriter) writeRows(rows []mpsRow) {
	w.header = "ROWS"
	w.record("N", w.ObjectiveName, "", "")
	for k, row := range rows {
		if row.noted != "" {
			w.text.WriteString(noteLine(kindNote, w.Rows[k].Name, string(row.noted)))
		}
		w.record(row.letter, w.Rows[k].Name, "", "")
	}
}

func (w *mpsWriter) writeColumns() {
	var equalities, inequalities []int // positions in Rows
	for k, row := range w.Rows {
		if row.Kind == Equal {
			equalities = append(equalities, k)
		} else {
			inequalities = append(inequalities, k)
		}
	}
	var transposed []entry
	gather := func(block mat.Matrix, positions []int) {
		for e := range problem.Entries(block) {
			transposed = append(transposed, newEntry(e.Column, positions[e.Row], e.Value, 0))
		}
	}
	gather(w.Problem.A, equalities)
	gather(w.Problem.G, inequalities)
	rest := merged(transposed, len(w.Columns), len(w.Rows), nil)

	w.header = "COLUMNS"
	for j, name := range w.Columns {
		// A column exists only through its entries, so an empty one states its zero cost.
		if cost := w.Problem.C[j]; cost != 0 || len(rest) == 0 || int(rest[0].i) != j {
			w.record("", name, w.ObjectiveName, mpsNumber(cost))
		}
		for ; len(rest) > 0 && int(rest[0].i) == j; rest = rest[1:] {
			w.record("", name, w.Rows[rest[0].j].Name, mpsNumber(rest[0].value))
		}
	}
	if w.constantColumn != "" {
		w.record("", w.constantColumn, w.ObjectiveName, mpsNumber(w.Problem.Constant))
	}
}

func (w *mpsWriter) writeSides(rows []mpsRow) {
	w.text.WriteString("RHS\n") // some readers need it even when it is empty
	if w.Problem.Constant != 0 && w.constantColumn == "" {
		w.record("", "RHS", w.ObjectiveName, mpsNumber(-w.Problem.Constant))
	}
	for k, row := range rows {
		if row.rhs != 0 {
			w.record("", "RHS", w.Rows[k].Name, mpsNumber(row.rhs))
		}
	}
	w.header = "RANGES"
	for k, row := range rows {
		if row.width != "" {
			w.record("", "RNG", w.Rows[k].Name, row.width)
		}
	}
}

func (w *mpsWriter) writeBounds() {
	w.header = "BOUNDS"
	for j, name := range w.Columns {
		lower, upper := sides(w.Problem.L, w.Problem.U, j)
		switch {
		case lower == upper:
			w.record("FX", "BND", name, mpsNumber(lower))
			continue
		case !problem.IsFinite(lower) && !problem.IsFinite(upper):
			w.record("FR", "BND", name, "")
		case !problem.IsFinite(lower):
			w.record("MI", "BND", name, "")
		case lower != 0:
			w.record("LO", "BND", name, mpsNumber(lower))
		}
		if problem.IsFinite(upper) {
			w.record("UP", "BND", name, mpsNumber(upper))
		}
	}
	if w.constantColumn != "" {
		w.record("FX", "BND", w.constantColumn, "1")
	}
}

func (w *mpsWriter) writeQuadratic() {
	var q []entry
	for e := range problem.Entries(w.Problem.Q) {
		q = append(q, newEntry(e.Row, e.Column, e.Value, 0))
	}
	w.header = "QUADOBJ"
	for _, e := range upperTriangle(q, len(w.Columns)) {
		w.record("", w.Columns[e.i], w.Columns[e.j], mpsNumber(e.value))
	}
}

// mpsNumber returns the exact text of a value, in the width of a fixed field if some spelling fits.
func mpsNumber(value float64) string {
	text := formatNumber(value)
	if len(text) <= fixedNumberWidth {
		return text
	}
	plain := strconv.FormatFloat(value, 'f', -1, 64)
	if -1 < value && value < 1 {
		plain = strings.Replace(plain, "0.", ".", 1)
	}
	if len(plain) <= fixedNumberWidth {
		return plain
	}
	return text
}
