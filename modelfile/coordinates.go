package modelfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// coordinateReader is what CBF and SDPA share. Both declare their sizes and then
// list coefficients by number. Nothing of a declared size is allocated until the
// whole text has been read.
type coordinateReader struct {
	draft
	rest   string
	line   int
	fields []string // of the current line

	declared budget // variables and rows
	// terms has the expressions of all the blocks, one after another, and then the objective.
	// Its column 0 holds the constants, and column j+1 is for variable j.
	terms []entry
}

func newCoordinateReader(text string, options Options) coordinateReader {
	r := coordinateReader{draft: newDraft(options), rest: plainSpaces(text), declared: budget{limit: options.declaredLimit(len(text))}}
	if last := text[strings.LastIndexByte(text, '\n')+1:]; strings.TrimSpace(last) != "" {
		r.warnings.add(1+strings.Count(text, "\n"), "the last line has no ending, so the file may have been cut short", "")
	}
	return r
}

// nextLine returns the next line that is not blank, or "" at the end.
func (r *coordinateReader) nextLine() (line string) {
	for line == "" && r.rest != "" {
		line, r.rest, _ = strings.Cut(r.rest, "\n")
		line = strings.TrimSpace(line)
		r.line++
	}
	return line
}

func (r *coordinateReader) fail(reason string) error { return errorAt(r.line, reason) }

// unexpected reports the current line, which has no fields at the end of the text.
func (r *coordinateReader) unexpected(expected string) error {
	if len(r.fields) == 0 {
		return r.fail("the file ends, so it may have been cut short: expected " + expected)
	}
	return r.fail("found " + quote(strings.Join(r.fields, " ")) + ", expected " + expected)
}

// count reads a whole number from 0.
func (r *coordinateReader) count(field, what string) (int, error) {
	value, err := strconv.Atoi(field)
	if value == math.MaxInt {
		return value, nil // for a limit to refuse
	}
	if err != nil || value < 0 {
		return 0, r.fail("found " + quoteFound(field) + ", expected " + what + " as a whole number")
	}
	return value, nil
}

// index reads the number of one of so many things that count from base, and returns it counted from 0.
func (r *coordinateReader) index(field, what string, base, many int) (int, error) {
	value, err := strconv.Atoi(field)
	switch {
	case many == 0:
		return 0, r.fail(fmt.Sprintf("found the %s %s, but none is declared", what, quoteFound(field)))
	case err != nil || value < base || value-base >= many:
		return 0, r.fail(fmt.Sprintf("the %s is %s, expected a whole number from %d to %d", what, quoteFound(field), base, base+many-1))
	}
	return value - base, nil
}

// position reads a row and a column of a symmetric matrix, as problem.TriangleRow places them.
func (r *coordinateReader) position(fields []string, base, order int) (offset int, factor float64, err error) {
	i, err := r.index(fields[0], "row of the matrix", base, order)
	if err != nil {
		return 0, 0, err
	}
	j, err := r.index(fields[1], "column of the matrix", base, order)
	offset, factor = problem.TriangleRow(i, j)
	return offset, factor, err
}

// declare counts variables or rows.
func (r *coordinateReader) declare(many int) error {
	if err := r.declared.check(many, r.line); err != nil { // or the sum could overflow
		return err
	}
	r.declared.spent += many
	return r.declared.check(r.declared.spent, r.line)
}

// addTerm gives variable j, or constantTerm, a multiple of the field as its coefficient in expression i.
func (r *coordinateReader) addTerm(i, j int, multiple float64, field string) error {
	value, ok := parseNumber(field)
	if !ok || !problem.IsFinite(value) {
		return r.fail("found " + quoteFound(field) + ", expected a finite number such as 1.5 or -2e3")
	}
	r.terms = push(r.terms, newEntry(i, j+1, multiple*value, r.line))
	return r.coefficients.spend(r.line)
}

// addColumn adds a free variable.
func (r *coordinateReader) addColumn(name string, line int) *draftColumn {
	r.columns = push(r.columns, draftColumn{name: name, firstLine: line})
	c := &r.columns[len(r.columns)-1]
	c.setFree(line)
	return c
}

// addBlocks deals the terms out to the blocks and the objective, once the columns are there.
func (r *coordinateReader) addBlocks(blocks []block, names func(b block, first int) []string) error {
	rows, repeat := 0, 0
	for _, b := range blocks {
		rows += b.length()
	}
	terms := merged(r.terms, rows+1, len(r.columns)+1, func(e entry) {
		if repeat == 0 || int(e.line) < repeat {
			repeat = int(e.line)
		}
	})
	if r.terms = nil; repeat > 0 {
		// Some programs add them up and others keep the last, so neither reading is safe.
		return errorAt(repeat, "this entry was given before, expected each once, and one triangle of a symmetric matrix")
	}
	r.rows, r.linear = slices.Grow(r.rows, rows), slices.Grow(r.linear, len(terms))
	first := 0
	for _, b := range blocks {
		own := 0
		for ; own < len(terms) && int(terms[own].i) < first+b.length(); own++ {
			e := &terms[own]
			if e.i, e.j = e.i-int32(first), e.j-1; e.j != constantTerm {
				r.columns[e.j].isUsed = true
			}
		}
		if err := r.addBlock(b, names(b, first), terms[:own]); err != nil {
			return err
		}
		first, terms = first+b.length(), terms[own:]
	}
	for _, e := range terms {
		if j := e.j - 1; j == constantTerm {
			r.constant = e.value
		} else {
			r.columns[j].cost = e.value
		}
	}
	return nil
}
