package sudoku

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/optlayer/optlayer/internal/textfile"
)

// maxTextSize is room for over a million boards, a hundred times the paper's set.
const maxTextSize = 64 << 20

// maxLineSize is far above two boards and any notes beside them, and bounds the fields of a row.
const maxLineSize = 64 << 10

// LineError reports a line of a data file that cannot be used.
type LineError struct {
	Line   int
	Reason string
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Reason) }

// ReadFile reads a CSV file with a column of puzzles and a column of solutions, and enough rows to train on.
func ReadFile(path string) ([]Example, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	examples, err := read(file)
	if err == nil && len(examples) < holdOut {
		err = fmt.Errorf("has %d boards, expected at least %d so that a tenth can be held out", len(examples), holdOut)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return examples, nil
}

func read(r io.Reader) ([]Example, error) {
	text, err := readText(r)
	if err != nil {
		return nil, err
	}
	table, err := findTable(text)
	if err != nil {
		return nil, err
	}
	var examples []Example
	for reader := newCSVReader(table.text, table.delimiter); ; {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return examples, nil
		}
		if err != nil {
			return nil, err
		}
		if clean(fields); isBlank(fields) {
			continue
		}
		// Files that were joined repeat their header.
		if puzzle, solution, ok := headerColumns(fields); ok {
			table.puzzle, table.solution = puzzle, solution
			continue
		}
		example, err := table.example(fields)
		if err != nil {
			line, _ := reader.FieldPos(0)
			return nil, &LineError{table.linesAbove + line, err.Error()}
		}
		examples = append(examples, example)
	}
}

// readText returns the text in UTF-8, with each line ended by \n and comments made blank.
func readText(r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(textfile.NewReader(r), maxTextSize+1))
	if err != nil {
		return "", err
	}
	if len(data) > maxTextSize {
		return "", fmt.Errorf("is too large, expected at most %d MiB of text", maxTextSize>>20)
	}
	text := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(string(data))
	text = strings.TrimRight(text, "\x1a") // the end-of-file mark of DOS
	number := 0
	for line := range strings.Lines(text) {
		number++
		if strings.ContainsRune(line, 0) {
			return "", &LineError{number, "is not text, expected CSV: unpack an archive, or save a workbook as CSV"}
		}
		if len(line) > maxLineSize {
			return "", &LineError{number, fmt.Sprintf("has %d bytes, expected at most %d", len(line), maxLineSize)}
		}
	}
	return comment.ReplaceAllString(text, ""), nil
}

// table is the part of a file below any title.
type table struct {
	text             string
	linesAbove       int
	delimiter        rune
	puzzle, solution int // columns
}

// maxTitleLines is more than any title, and ends the search early in a file of something else.
const maxTitleLines = 1000

// findTable looks for the header or, without one, for the first line that holds boards.
func findTable(text string) (table, error) {
	t := table{text: text}
	for line := range strings.Lines(text) {
		suspect := false
		for _, t.delimiter = range ",;\t| " {
			fields, _ := newCSVReader(line, t.delimiter).Read() // a title need not be CSV
			clean(fields)
			var ok bool
			if t.puzzle, t.solution, ok = headerColumns(fields); ok && (t.delimiter != ' ' || len(fields) == 2) {
				return t, nil
			}
			boards := boardColumns(fields)
			if len(boards) >= 2 {
				t.puzzle, t.solution = boards[0], boards[1]
				return t, nil
			}
			suspect = suspect || len(boards) == 1 && t.delimiter != ' ' || twoNumbers.MatchString(line)
		}
		// A damaged first row must not pass for a title.
		if suspect {
			return t, &LineError{t.linesAbove + 1, fmt.Sprintf("is %.60q, expected a header or a puzzle and a solution of %d cells each", strings.TrimSpace(line), cells)}
		}
		t.text = t.text[len(line):]
		if t.linesAbove++; t.linesAbove == maxTitleLines {
			break
		}
	}
	return t, fmt.Errorf("has no boards, expected the columns puzzle and solution, with %d digits in each", cells)
}

func newCSVReader(text string, delimiter rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = delimiter
	reader.FieldsPerRecord, reader.LazyQuotes = -1, true
	reader.TrimLeadingSpace = delimiter != '\t'
	return reader
}

// clean strips the spaces, and the marks with which spreadsheets keep digits as text: '0123 and ="0123".
func clean(fields []string) {
	for k, field := range fields {
		fields[k] = strings.TrimFunc(field, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`'="`, r) })
	}
}

func isBlank(fields []string) bool { return strings.Join(fields, "") == "" }

var (
	puzzleName   = regexp.MustCompile(`^(?i:puzzles?|quiz|quizzes|questions?)$`)
	solutionName = regexp.MustCompile(`^(?i:solutions?|answers?)$`)

	// comment needs its space, or a row that starts with #N/A would be lost.
	comment = regexp.MustCompile(`(?m)^#( .*)?$`)
	// boardLike also matches a board with a mistake in it.
	boardLike = regexp.MustCompile(`^[0-9.]*[^0-9.]?[0-9.]*$`)
	// twoNumbers is a line that is no title, although it holds no board.
	twoNumbers = regexp.MustCompile(`^[0-9.]+[,;\t|] *[0-9.]+\s*$`)
	// swallowedRow is a field that has run on over a line with a board.
	swallowedRow = regexp.MustCompile(`\n.*[0-9]{16}`)
	// formatted is a board written with an exponent, with decimals or in groups of thousands.
	formatted = regexp.MustCompile(`^\d[.,]?\d*[eE]\+?\d+$|^\d{16}[.,]0+$|^\d(\D\d{3}){5}$`)
	// unpadded is a puzzle that may have lost its leading zeros.
	unpadded = regexp.MustCompile(`^[1-9]\d*0\d*$`)
)

func headerColumns(fields []string) (puzzle, solution int, ok bool) {
	puzzle = slices.IndexFunc(fields, puzzleName.MatchString)
	solution = slices.IndexFunc(fields, solutionName.MatchString)
	return puzzle, solution, puzzle >= 0 && solution >= 0
}

func boardColumns(fields []string) (columns []int) {
	for k, field := range fields {
		if len(field) >= cells-side && boardLike.MatchString(field) || formatted.MatchString(field) {
			columns = append(columns, k)
		}
	}
	return columns
}

// example reads a row. It checks no rule of the game, which is for the model to find.
func (t table) example(fields []string) (e Example, err error) {
	if slices.ContainsFunc(fields, swallowedRow.MatchString) {
		return e, errors.New("has a quote that runs into the next row, expected it to be closed")
	}
	if need := max(t.puzzle, t.solution) + 1; len(fields) < need {
		return e, fmt.Errorf("ends after column %d, expected the puzzle in column %d and the solution in column %d", len(fields), t.puzzle+1, t.solution+1)
	}
	if e.Puzzle, err = parseBoard(fields[t.puzzle]); err != nil {
		return e, fmt.Errorf("puzzle %w", err)
	}
	if e.Solution, err = parseBoard(fields[t.solution]); err != nil {
		return e, fmt.Errorf("solution %w", err)
	}
	for cell, digit := range e.Solution {
		if digit == 0 {
			return e, fmt.Errorf("solution %q has a blank in cell %d, expected a digit from 1 to %d", fields[t.solution], cell+1, side)
		}
		if clue := e.Puzzle[cell]; clue != 0 && clue != digit {
			return e, fmt.Errorf("solution %q has %d in cell %d, expected the puzzle's clue %d", fields[t.solution], digit, cell+1, clue)
		}
	}
	return e, nil
}

func parseBoard(field string) (b Board, err error) {
	const advice = "save the column as text"
	text := []rune(field)
	switch {
	case formatted.MatchString(field):
		return b, fmt.Errorf("%.40q was formatted as a number, expected %d digits: %s", field, cells, advice)
	case len(text) < cells && unpadded.MatchString(field):
		return b, fmt.Errorf("%q has %d cells, expected %d: if a spreadsheet dropped leading zeros, %s", field, len(text), cells, advice)
	case len(text) != cells:
		return b, fmt.Errorf("%.40q has %d cells, expected %d for a %d×%[4]d board", field, len(text), cells, side)
	}
	for cell, r := range text {
		switch {
		case r == '.':
		case r >= '0' && r <= '0'+side:
			b[cell] = uint8(r - '0')
		default:
			return b, fmt.Errorf("%q has %q in cell %d, expected a digit from 1 to %d, or 0 or . for a blank", field, r, cell+1, side)
		}
	}
	return b, nil
}
