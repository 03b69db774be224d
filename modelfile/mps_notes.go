package modelfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Where WriteMPS must restate a part of the model for other programs, it leaves a
// note: a comment from which the reader restores it. No note changes the problem.
const (
	nameNote     = "* optlayer name "     // the stand-in, then the name
	kindNote     = "* optlayer kind "     // a ranged or free row, then its RowKind
	constantNote = "* optlayer constant " // a column fixed at 1, then the objective whose constant is its cost
)

func noteLine(note, subject, value string) string {
	return fmt.Sprintf("%s%q %q\n", note, subject, value)
}

// parseNote returns the two strings of a comment, if it is such a note.
func parseNote(line, note string) (subject, value string, ok bool) {
	rest, ok := strings.CutPrefix(line, note)
	if !ok {
		return "", "", false
	}
	quoted, _ := strconv.QuotedPrefix(rest)
	subject, _ = strconv.Unquote(quoted)
	value, _ = strconv.Unquote(strings.TrimSpace(rest[len(quoted):]))
	return subject, value, subject != "" && value != ""
}

// standIn is a name in the file, and the one that it stands for.
type standIn struct{ written, meant string }

func (r *mpsReader) readComment(line string) error {
	if strings.HasPrefix(line, "*SENSE:Max") { // as PuLP writes
		r.senseComment = r.line
	}
	if row, kind, ok := parseNote(line, kindNote); ok && (RowKind(kind) == AtMost || RowKind(kind) == AtLeast) {
		r.notedKinds[row] = RowKind(kind)
	}
	if column, _, ok := parseNote(line, constantNote); ok {
		r.constantColumn = column
	}
	if written, meant, ok := parseNote(line, nameNote); ok && utf8.ValidString(meant) {
		r.standIns = append(r.standIns, standIn{written, strings.Clone(meant)})
		return r.limits.name.check(len(meant), r.line)
	}
	return nil
}

// applyNotes passes over those that an edit of the file has outdated.
func (r *mpsReader) applyNotes() {
	r.restoreConstant()
	for name, kind := range r.notedKinds {
		if i, ok := r.rowIndex[name]; ok && i >= 0 {
			if row := &r.rows[i]; row.kind != Equal && problem.IsFinite(row.lower) == problem.IsFinite(row.upper) {
				row.kind = kind
			}
		}
	}
	for _, s := range r.standIns {
		if j, ok := s.rename(r.columnIndex); ok {
			r.columns[j].name = s.meant
		}
		if i, ok := s.rename(r.rowIndex); ok && i >= 0 {
			r.rows[i].name = s.meant
		} else if ok && i == objectiveRow {
			r.objectiveName = s.meant
		}
		if r.name == s.written {
			r.name = s.meant
		}
	}
}

// restoreConstant takes back the column that stands for the objective's constant.
func (r *mpsReader) restoreConstant() {
	j, ok := r.columnIndex[r.constantColumn]
	if !ok || j != len(r.columns)-1 || j == 0 {
		return
	}
	c, isIn := r.columns[j], func(e entry) bool { return int(e.j) == j }
	if c.lower == 1 && c.upper == 1 && len(r.squares)+len(r.namedCones) == 0 && !slices.ContainsFunc(r.linear, isIn) {
		r.constant += c.cost
		r.columns = r.columns[:j]
		delete(r.columnIndex, c.name)
	}
}

// rename moves an index to the name that is meant, unless that is taken.
func (s standIn) rename(index map[string]int) (k int, ok bool) {
	k, ok = index[s.written]
	if _, taken := index[s.meant]; taken || !ok {
		return 0, false
	}
	delete(index, s.written)
	index[s.meant] = k
	return k, true
}
