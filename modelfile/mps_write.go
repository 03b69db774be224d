package modelfile

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// fixedNumberWidth is the longest number that other programs read in fixed MPS.
const fixedNumberWidth = 12

// WriteMPS writes the model as free MPS, with a QUADOBJ section if it has a Q.
// The fields stand in the columns of fixed MPS wherever they fit.
//
// Names, order and numbers read back exactly. Q reads back as its symmetric
// part, and MPS has no place for Upstream. A name may contain spaces only if no
// name is longer than eight characters. For a model that is not consistent or
// that MPS cannot hold, it writes nothing and returns an *ipm.InputError.
func WriteMPS(w io.Writer, model *Model) error {
	m, err := asInFile(model)
	if err != nil {
		return err
	}
	if err := checkMPSNames(m); err != nil {
		return err
	}
	rows, err := mpsRowsOf(m)
	if err != nil {
		return err
	}
	out := mpsWriter{Model: m}
	out.text.WriteString(strings.TrimSpace("NAME          "+m.Name) + "\n")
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

func checkMPSNames(m *Model) error {
	unprintable := func(name string) bool {
		return !utf8.ValidString(name) || strings.ContainsFunc(name, func(c rune) bool { return !unicode.IsPrint(c) })
	}
	if unprintable(strings.ReplaceAll(m.Name, "\t", " ")) {
		return fault("name", "MPS cannot hold "+quote(m.Name)+", expected printable characters")
	}
	var spaced, long string
	for _, name := range slices.Concat(m.Columns, m.rowNames(), []string{m.ObjectiveName}) {
		looksLikeComment := name == "*" || strings.Contains(name, " *") || strings.Contains(name, " $")
		if unprintable(name) || name != strings.TrimSpace(name) || looksLikeComment || strings.EqualFold(name, mpsMarker) {
			return fault("names", "MPS cannot hold the name "+quote(name)+"; JSON can")
		}
		if strings.Contains(name, " ") {
			spaced = name
		}
		if utf8.RuneCountInString(name) > fixedNameWidth {
			long = name
		}
	}
	if spaced != "" && long != "" {
		return fault("names", fmt.Sprintf("the space in %s needs fixed MPS, whose %d characters cannot hold %s; JSON can",
			quote(spaced), fixedNameWidth, quote(long)))
	}
	return nil
}

// mpsRow is a row as MPS states it.
type mpsRow struct {
	name, letter string
	rhs          float64
	width        string // empty without a range
}

func mpsRowsOf(m *Model) ([]mpsRow, error) {
	p := &m.Problem
	rows := make([]mpsRow, len(m.Rows))
	for k, row := range m.Rows {
		if row.Kind == Equal {
			if rows[k] = (mpsRow{name: row.Name, letter: "E", rhs: p.B[row.Index]}); !problem.IsFinite(asBound(rows[k].rhs)) {
				return nil, fault("b", "MPS would read the right-hand side of "+quote(row.Name)+" as infinite")
			}
			continue
		}
		lower, upper := sides(p.HLower, p.H, row.Index)
		rows[k] = mpsRow{name: row.Name, letter: "L", rhs: min(upper, infiniteBound)}
		if problem.IsFinite(lower) && !problem.IsFinite(upper) || row.Kind == AtLeast && problem.IsFinite(lower) == problem.IsFinite(upper) {
			rows[k].letter, rows[k].rhs = "G", max(lower, -infiniteBound)
		}
		if problem.IsFinite(lower) && problem.IsFinite(upper) {
			if rows[k].width = widthBetween(lower, upper); farSide(lower, +1, rows[k].width) != upper {
				return nil, fault("h", "MPS would read the range of "+quote(row.Name)+" as infinite")
			}
		}
	}
	return rows, nil
}

type mpsWriter struct {
	*Model
	text bytes.Buffer
	// header waits for the first record of its section, so that an empty one is left out.
	header string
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
	for _, row := range rows {
		w.record(row.letter, row.name, "", "")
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
			transposed = append(transposed, entry{i: e.Column, j: positions[e.Row], value: e.Value})
		}
	}
	gather(w.Problem.A, equalities)
	gather(w.Problem.G, inequalities)
	rest := merged(transposed, len(w.Columns), nil)

	w.header = "COLUMNS"
	for j, name := range w.Columns {
		// A column exists only through its entries, so an empty one states its zero cost.
		if cost := w.Problem.C[j]; cost != 0 || len(rest) == 0 || rest[0].i != j {
			w.record("", name, w.ObjectiveName, mpsNumber(cost))
		}
		for ; len(rest) > 0 && rest[0].i == j; rest = rest[1:] {
			w.record("", name, w.Rows[rest[0].j].Name, mpsNumber(rest[0].value))
		}
	}
}

func (w *mpsWriter) writeSides(rows []mpsRow) {
	w.text.WriteString("RHS\n") // some readers need it even when it is empty
	if w.Problem.Constant != 0 {
		w.record("", "RHS", w.ObjectiveName, mpsNumber(-w.Problem.Constant))
	}
	for _, row := range rows {
		if row.rhs != 0 {
			w.record("", "RHS", row.name, mpsNumber(row.rhs))
		}
	}
	w.header = "RANGES"
	for _, row := range rows {
		if row.width != "" {
			w.record("", "RNG", row.name, row.width)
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
}

func (w *mpsWriter) writeQuadratic() {
	var q []entry
	for e := range problem.Entries(w.Problem.Q) {
		q = append(q, entry{i: e.Row, j: e.Column, value: e.Value})
	}
	w.header = "QUADOBJ"
	for _, e := range symmetricPart(q, len(w.Columns)) {
		if e.i <= e.j {
			w.record("", w.Columns[e.i], w.Columns[e.j], mpsNumber(e.value))
		}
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
