package sudoku

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/optlayer/optlayer/internal/files/table"
)

// ReadFile reads a CSV file with a column of puzzles and a column of solutions,
// and enough rows to train on. With a size of zero the first puzzle decides.
func ReadFile(path string, size Size) ([]Example, error) {
	examples, err := readFile(path, layout{size: size, solved: true})
	if err == nil && len(examples) < holdOut {
		return nil, fmt.Errorf("%s: has %d boards, expected at least %d so that a tenth can be held out", path, len(examples), holdOut)
	}
	return examples, err
}

func readFile(path string, l layout) ([]Example, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	examples, err := l.read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return examples, nil
}

// layout is what is expected of a file, and where it was found.
type layout struct {
	size   Size
	solved bool // whether solutions are needed

	linesAbove       int
	delimiter        rune
	puzzle, solution int // columns
}

func (l layout) read(r io.Reader) ([]Example, error) {
	text, err := table.ReadText(r)
	if err != nil {
		return nil, err
	}
	if text, err = l.skipTitle(text); err != nil {
		return nil, err
	}
	var examples []Example
	for reader := table.NewReader(text, l.delimiter); ; {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return examples, nil
		}
		if err != nil {
			return nil, err
		}
		// Files that were joined repeat their header.
		if table.Clean(fields); table.IsBlank(fields) || l.takeHeader(fields) {
			continue
		}
		example, bad := l.example(fields)
		if bad != nil {
			line, _ := reader.FieldPos(0)
			bad.Row = l.linesAbove + line
			return nil, bad
		}
		examples, l.size = append(examples, example), example.Puzzle.Size()
	}
}

// skipTitle returns the text from the header on or, without one, from the first line that holds boards.
func (l *layout) skipTitle(text string) (string, error) {
	for line := range strings.Lines(text) {
		suspect := false
		for _, l.delimiter = range ",;\t| " {
			fields, _ := table.NewReader(line, l.delimiter).Read() // a title need not be CSV
			table.Clean(fields)
			if (l.delimiter != ' ' || len(fields) == 2) && l.takeHeader(fields) {
				return text, nil
			}
			boards := boardColumns(fields)
			if len(boards) >= 2 || len(boards) == 1 && !l.solved {
				l.puzzle, l.solution = boards[0], boards[min(1, len(boards)-1)]
				return text, nil
			}
			suspect = suspect || len(boards) == 1 && l.delimiter != ' ' || twoNumbers.MatchString(line)
		}
		// A damaged first row must not pass for a title.
		if suspect {
			return "", &table.Error{Row: l.linesAbove + 1, Reason: fmt.Sprintf("is %.60q, expected a header or %s", strings.TrimSpace(line), l.expected())}
		}
		text = text[len(line):]
		if l.linesAbove++; l.linesAbove == table.MaxTitleLines {
			break
		}
	}
	return "", fmt.Errorf("has no boards, expected rows with %s", l.expected())
}

func (l *layout) expected() string {
	if l.solved {
		return "a puzzle and a solution of " + l.size.expectedCells() + " cells each"
	}
	return "a puzzle of " + l.size.expectedCells() + " cells"
}

func (s Size) expectedCells() string {
	if s == 0 {
		return fmt.Sprintf("%d or %d", Small.cells(), Large.cells())
	}
	return fmt.Sprint(s.cells())
}

var (
	puzzleName   = regexp.MustCompile(`^(?i:puzzles?|quiz|quizzes|questions?)$`)
	solutionName = regexp.MustCompile(`^(?i:solutions?|answers?)$`)

	// boardLike also matches a board with a mistake in it.
	boardLike = regexp.MustCompile(`^[0-9.]*[^0-9.]?[0-9.]*$`)
	// twoNumbers is a line that is no title, although it holds no board.
	twoNumbers = regexp.MustCompile(`^[0-9.]+[,;\t|] *[0-9.]+\s*$`)
	// swallowedRow is a field that has run on over a line with a board.
	swallowedRow = regexp.MustCompile(`\n.*[0-9]{16}`)
	// formatted is a board written with an exponent, with decimals or in groups of thousands.
	formatted = regexp.MustCompile(`^\d[.,]?\d*[eE]\+?\d+$|^(\d{16}|\d{81})[.,]0+$|^\d{1,3}([^\d.]\d{3}){5,}$`)
	// unpadded is a puzzle that may have lost its leading zeros.
	unpadded = regexp.MustCompile(`^[1-9]\d*0\d*$`)
)

// takeHeader takes the columns from the fields, if they are a header.
func (l *layout) takeHeader(fields []string) bool {
	puzzle, solution := slices.IndexFunc(fields, puzzleName.MatchString), slices.IndexFunc(fields, solutionName.MatchString)
	if puzzle < 0 || solution < 0 && l.solved || len(boardColumns(fields)) > 0 {
		return false
	}
	l.puzzle, l.solution = puzzle, solution
	return true
}

func boardColumns(fields []string) (columns []int) {
	for k, field := range fields {
		if len(field) >= Small.cells()-int(Small) && boardLike.MatchString(field) || formatted.MatchString(field) {
			columns = append(columns, k)
		}
	}
	return columns
}

// example reads a row. It checks no rule of the game, which is for the model to find.
func (l *layout) example(fields []string) (e Example, _ *table.Error) {
	if slices.ContainsFunc(fields, swallowedRow.MatchString) {
		return e, &table.Error{Reason: "has a quote that runs into the next row, expected it to be closed"}
	}
	var err error
	if e.Puzzle, err = parseColumn(fields, l.puzzle, l.size); err != nil {
		return e, &table.Error{Column: "puzzle", Reason: err.Error()}
	}
	if !l.solved {
		return e, nil
	}
	if e.Solution, err = parseColumn(fields, l.solution, e.Puzzle.Size()); err == nil {
		err = e.check()
	}
	if err != nil {
		return e, &table.Error{Column: "solution", Reason: err.Error()}
	}
	return e, nil
}

func (e Example) check() error {
	for cell, digit := range []byte(e.Solution) {
		if digit == blank {
			return fmt.Errorf("has a blank in cell %d, expected a digit from 1 to %d", cell+1, e.Solution.Size())
		}
		if clue := e.Puzzle[cell]; clue != blank && clue != digit {
			return fmt.Errorf("has %c in cell %d, expected the puzzle's clue %c", digit, cell+1, clue)
		}
	}
	return nil
}

func parseColumn(fields []string, column int, size Size) (Board, error) {
	if column >= len(fields) {
		return "", fmt.Errorf("is missing, expected it in column %d", column+1)
	}
	const advice = "save the column as text"
	field := fields[column]
	text := []rune(field)
	if size == 0 && (len(text) == Small.cells() || len(text) == Large.cells()) {
		size = Size(math.Sqrt(float64(len(text))))
	}
	switch {
	case formatted.MatchString(field):
		return "", fmt.Errorf("%.40q was formatted as a number, expected %s digits: %s", field, size.expectedCells(), advice)
	case (size == 0 || len(text) < size.cells()) && len(text) != Small.cells() && unpadded.MatchString(field):
		return "", fmt.Errorf("%.40q has %d cells, expected %s: if a spreadsheet dropped leading zeros, %s", field, len(text), size.expectedCells(), advice)
	case size == 0 || len(text) != size.cells():
		return "", fmt.Errorf("%.40q has %d cells, expected %s", field, len(text), size.expectedCells())
	}
	for cell, r := range text {
		if r != '.' && (r < blank || r > blank+rune(size)) {
			return "", fmt.Errorf("has %q in cell %d, expected a digit from 1 to %d, or 0 or . for a blank", r, cell+1, size)
		}
	}
	return Board(strings.ReplaceAll(field, ".", string(blank))), nil
}
