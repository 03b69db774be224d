package sudoku

import (
	"math/rand/v2"
	"slices"
)

// generated is the size of the paper's data set. It is far below the 85,632
// minimal puzzles that exist, so a new one is soon found.
const generated = 10_000

// generate returns count different puzzles. Each has one solution, and would lose that with any clue removed.
func generate(rng *rand.Rand, count int) []Example {
	solutions := completions(Board{}, 0, nil)
	examples := make([]Example, 0, count)
	seen := make(map[Board]bool, count)
	for len(examples) < count {
		solution := solutions[rng.IntN(len(solutions))]
		puzzle := solution
		for _, cell := range rng.Perm(cells) {
			puzzle[cell] = 0
			if len(completions(puzzle, 0, nil)) > 1 {
				puzzle[cell] = solution[cell]
			}
		}
		if !seen[puzzle] {
			seen[puzzle] = true
			examples = append(examples, Example{puzzle, solution})
		}
	}
	return examples
}

// completions appends to found every way of filling the blanks from the given cell on.
func completions(b Board, from int, found []Board) []Board {
	blank := slices.Index(b[from:], 0)
	if blank < 0 {
		return append(found, b)
	}
	cell := from + blank
	for digit := uint8(1); digit <= side; digit++ {
		if b[cell] = 0; b.allows(cell, digit) {
			b[cell] = digit
			found = completions(b, cell+1, found)
		}
	}
	return found
}

// allows reports whether the digit is new to the cell's row, column and box.
func (b *Board) allows(cell int, digit uint8) bool {
	row, column := cell/side, cell%side
	corner := (row-row%box)*side + column - column%box
	for k := range side {
		if b[row*side+k] == digit || b[k*side+column] == digit || b[corner+k/box*side+k%box] == digit {
			return false
		}
	}
	return true
}
