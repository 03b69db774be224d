package table

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Source names a file and how its numbers are written.
type Source struct {
	Path    string
	Decimal Decimal
}

// Table is a header and the rows below it.
type Table struct {
	// Names has one entry for each column; a column without a name has "".
	Names []string

	source    Source
	delimiter rune
	headerRow int
	rows      []row
}

type row struct {
	number int
	cells  []string // one for each column
}

// Read reads the table whose header is the line with most of the expected names. Every error begins with the path.
func Read(source Source, expected []string) (*Table, error) {
	file, err := os.Open(source.Path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Parse(file, source, expected)
}

// Parse is like Read for a file that is already open.
func Parse(r io.Reader, source Source, expected []string) (*Table, error) {
	t := &Table{source: source}
	text, err := ReadText(r)
	if err == nil {
		text, err = t.findHeader(text, expected)
	}
	if err == nil {
		err = t.readRows(text)
	}
	return t, t.wrap(err)
}

func (t *Table) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", t.source.Path, err)
}

// fold gives one spelling to names that a person would call the same.
func fold(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFC.String(name)), " "))
}

// findHeader returns the text from the header on.
func (t *Table) findHeader(text string, expected []string) (fromHeader string, err error) {
	known := map[string]bool{}
	for _, name := range expected {
		known[fold(name)] = true
	}
	most, number := 0, 0
	for line := range strings.Lines(text) {
		if number++; number > MaxTitleLines || most >= len(known) {
			break
		}
		for _, delimiter := range ",;\t|" {
			fields, _ := NewReader(line, delimiter).Read() // a title need not be CSV
			Clean(fields)
			found := map[string]bool{}
			for _, field := range fields {
				if name := fold(field); known[name] {
					found[name] = true
				}
			}
			if len(found) > most {
				most, fromHeader, t.delimiter, t.headerRow = len(found), text, delimiter, number
			}
		}
		text = text[len(line):]
	}
	if most == 0 {
		return "", fmt.Errorf("has no header, expected a row of column names, separated by commas, semicolons or tabs, with some of %s", List(expected))
	}
	return fromHeader, nil
}

// total labels the row of sums that a spreadsheet may have below the data.
var total = regexp.MustCompile(`^(?i:(grand |sub)?totals?|sum|summe|gesamt|average|mean):?$`)

func (t *Table) readRows(text string) error {
	reader := NewReader(text, t.delimiter)
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		Clean(cells)
		line, _ := reader.FieldPos(0)
		if t.Names == nil {
			t.Names = cells
		} else if !IsBlank(cells) && !slices.Equal(cells, t.Names) { // files that were joined repeat their header
			if err := t.addRow(t.headerRow+line-1, cells); err != nil {
				return err
			}
		}
	}
	if len(t.rows) == 0 {
		return errors.New("has no rows below its header")
	}
	if last := t.rows[len(t.rows)-1]; total.MatchString(last.cells[0]) {
		return &Error{Row: last.number, Reason: fmt.Sprintf("begins with %q, expected data: delete a row of totals", last.cells[0])}
	}
	return nil
}

func (t *Table) addRow(number int, cells []string) error {
	width := len(t.Names)
	if len(cells) > width && !IsBlank(cells[width:]) {
		return &Error{Row: number, Reason: fmt.Sprintf("has %d cells, expected the header's %d: a cell with %q in it needs quotes", len(cells), width, t.delimiter)}
	}
	for _, cell := range cells {
		if _, below, ok := strings.Cut(cell, "\n"); ok && strings.Count(below, string(t.delimiter)) >= width-1 {
			return &Error{Row: number, Reason: "has a quote that runs into the next row, expected it to be closed"}
		}
	}
	// Cells that are left out are empty, which is an error only if they are needed.
	cells = append(cells, make([]string, max(0, width-len(cells)))...)
	t.rows = append(t.rows, row{number, cells[:width]})
	return nil
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.rows) }

// RowNumbers returns the line of the file on which each row begins.
func (t *Table) RowNumbers() []int {
	numbers := make([]int, len(t.rows))
	for k, r := range t.rows {
		numbers[k] = r.number
	}
	return numbers
}

// Absent is the column of a name that the table lacks.
const Absent = -1

// Find returns the column of each name, or [Absent]. Case and spacing count only between names that differ in nothing else.
func (t *Table) Find(names []string) ([]int, error) {
	rivals, alike := map[string]int{}, map[string][]int{}
	for _, name := range names {
		rivals[fold(name)]++
	}
	for column, name := range t.Names {
		alike[fold(name)] = append(alike[fold(name)], column)
	}
	columns := slices.Repeat([]int{Absent}, len(names))
	for k, name := range names {
		found := alike[fold(name)]
		exact := slices.DeleteFunc(slices.Clone(found), func(column int) bool { return t.Names[column] != name })
		if len(exact) > 0 || rivals[fold(name)] > 1 {
			found = exact
		}
		if len(found) > 1 {
			return nil, t.wrap(&Error{t.headerRow, name, fmt.Sprintf("is the name of columns %d and %d, expected it once", found[0]+1, found[1]+1)})
		}
		if len(found) == 1 {
			columns[k] = found[0]
		}
	}
	return columns, nil
}

// List joins names for a message, leaving out the end of a long list.
func List(names []string) string {
	const shown = 12 // about a line
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
