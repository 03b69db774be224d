package sudoku

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// Size is the number of cells along the edge of a board, and of digits.
type Size int

// The sizes that have a recipe.
const (
	Small Size = 4
	Large Size = 9
)

func (s Size) box() int   { return int(math.Sqrt(float64(s))) }
func (s Size) cells() int { return int(s * s) }

// variables counts one for each digit in each cell.
func (s Size) variables() int { return int(s * s * s) }

const blank = '0'

// Board holds the digits row by row, with 0 for a blank.
type Board string

// Example is a puzzle with its solution.
type Example struct{ Puzzle, Solution Board }

// Size returns the length of the board's edge.
func (b Board) Size() Size { return Size(math.Sqrt(float64(len(b)))) }

func (b Board) blanks() int { return strings.Count(string(b), string(blank)) }

// Lines draws the board, with a dot for a blank. The lines are equally long.
func (b Board) Lines() []string {
	side, box := int(b.Size()), b.Size().box()
	var lines []string
	for row := range side {
		var line []string
		for column, digit := range b[row*side : (row+1)*side] {
			if column > 0 && column%box == 0 {
				line = append(line, "|")
			}
			line = append(line, string(".123456789"[digit-blank]))
		}
		if row > 0 && row%box == 0 {
			lines = append(lines, rule(lines[0]))
		}
		lines = append(lines, strings.Join(line, " "))
	}
	return lines
}

// rule returns the horizontal rule that goes under a line of cells.
func rule(line string) string {
	return strings.Map(func(r rune) rune {
		if r == '|' {
			return '+'
		}
		return '-'
	}, line)
}

// encode writes the board one-hot, with weight for a one.
func (b Board) encode(x []float64, weight float64) {
	clear(x)
	side := int(b.Size())
	for cell, digit := range b {
		if digit != blank {
			x[cell*side+int(digit-'1')] = weight
		}
	}
}

// decode gives each cell the digit with the largest entry of x. Its confidence is that entry's lead over the next.
func (s Size) decode(x []float64) (b Board, confidence []float64) {
	digits, confidence := make([]byte, s.cells()), make([]float64, s.cells())
	for cell := range digits {
		entries := x[cell*int(s) : (cell+1)*int(s)]
		best, next := floats.MaxIdx(entries), 0.0
		for k, entry := range entries {
			if k != best {
				next = max(next, entry)
			}
		}
		digits[cell], confidence[cell] = '1'+byte(best), entries[best]-next
	}
	return Board(digits), confidence
}
