package sudoku

import (
	"strings"

	"gonum.org/v1/gonum/floats"
)

const (
	box       = 2         // cells along the edge of a box
	side      = box * box // cells along the edge of a board, and the number of digits
	cells     = side * side
	variables = cells * side // one for each digit in each cell
)

// Board holds the cells row by row, with 0 for a blank.
type Board [cells]uint8

// Example is a puzzle with its solution.
type Example struct{ Puzzle, Solution Board }

// Lines draws the board, with a dot for a blank. The lines are equally long.
func (b Board) Lines() []string {
	var lines []string
	for row := range side {
		var line []string
		for column, digit := range b[row*side : (row+1)*side] {
			if column > 0 && column%box == 0 {
				line = append(line, "|")
			}
			line = append(line, string(".123456789"[digit]))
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
	clear(x[:variables])
	for cell, digit := range b {
		if digit > 0 {
			x[cell*side+int(digit)-1] = weight
		}
	}
}

// decode gives each cell the digit with the largest entry of x.
func decode(x []float64) Board {
	var b Board
	for cell := range b {
		b[cell] = uint8(floats.MaxIdx(x[cell*side:(cell+1)*side])) + 1
	}
	return b
}
