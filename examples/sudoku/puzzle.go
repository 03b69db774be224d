package main

import (
	"math/rand/v2"
	"slices"
)

// board holds the cells row by row, with 0 for a blank.
type board [16]int

// solvedBoards are all 288 of them. Only this file knows the rules.
var solvedBoards = fill(board{}, 0)

// fill returns every way to complete a board that is filled up to the given cell.
func fill(b board, cell int) (boards []board) {
	if cell == len(b) {
		return []board{b}
	}
	for b[cell] = 1; b[cell] <= 4; b[cell]++ {
		clash := false
		for other := range cell {
			sameBox := other/8 == cell/8 && other%4/2 == cell%4/2
			clash = clash || b[other] == b[cell] && (other/4 == cell/4 || other%4 == cell%4 || sameBox)
		}
		if !clash {
			boards = append(boards, fill(b, cell+1)...)
		}
	}
	return boards
}

// newPuzzle writes a random puzzle and its solution, one-hot. It reveals cells until only one board fits.
func newPuzzle(rng *rand.Rand, puzzle, solution []float64) {
	clear(puzzle)
	clear(solution)
	chosen, fitting := solvedBoards[rng.IntN(len(solvedBoards))], slices.Clone(solvedBoards)
	for _, cell := range rng.Perm(len(chosen)) {
		solution[4*cell+chosen[cell]-1] = 1
		if len(fitting) > 1 {
			puzzle[4*cell+chosen[cell]-1] = 1
			fitting = slices.DeleteFunc(fitting, func(b board) bool { return b[cell] != chosen[cell] })
		}
	}
}

// digits gives each cell the digit with the largest entry of x, if one is positive.
func digits(x []float64) (b board) {
	for cell := range b {
		if entries := x[4*cell : 4*cell+4]; slices.Max(entries) > 0 {
			b[cell] = slices.Index(entries, slices.Max(entries)) + 1
		}
	}
	return b
}
