package sudoku

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"strings"
)

const (
	// generated is the size of the data sets of OptNet and SATNet. It is far below the
	// 85,632 minimal 4×4 puzzles that exist, so a new one is soon found.
	generated = 10_000
	// A 9×9 puzzle has as many clues as one of SATNet's.
	fewestClues, mostClues = 31, 42
)

// generate returns count different puzzles with one solution each, or fewer if the context ends.
// A 4×4 puzzle would lose its uniqueness with any clue removed.
func generate(ctx context.Context, rng *rand.Rand, size Size, count int) []Example {
	examples, seen := make([]Example, 0, count), make(map[Board]bool, count)
	for len(examples) < count && ctx.Err() == nil {
		wanted := 0
		if size == Large {
			wanted = fewestClues + rng.IntN(mostClues-fewestClues+1)
		}
		if e := newExample(rng, size, wanted); !seen[e.Puzzle] {
			seen[e.Puzzle] = true
			examples = append(examples, e)
		}
	}
	return examples
}

// newExample fills a board at random, and removes clues until the wanted number is left or none can go.
func newExample(rng *rand.Rand, size Size, wanted int) Example {
	g := newGrid(Board(strings.Repeat(string(blank), size.cells())))
	var solution Board
	g.search(rng, func() bool {
		solution = Board(g.digits)
		return false
	})
	g, clues := newGrid(solution), size.cells()
	for _, cell := range rng.Perm(size.cells()) {
		if clues == wanted {
			break
		}
		if g.toggle(cell, solution[cell]); g.countSolutions(2) == 1 {
			clues--
		} else {
			g.toggle(cell, solution[cell])
		}
	}
	return Example{Board(g.digits), solution}
}

// grid is a board being filled by the rules.
type grid struct {
	size   Size
	digits []byte
	groups [][3]uint8        // the row, column and box of each cell, as indices of used
	used   [3 * Large]uint16 // a bit for each digit
}

func newGrid(b Board) *grid {
	side, box := int(b.Size()), b.Size().box()
	g := &grid{size: b.Size(), digits: []byte(strings.Repeat(string(blank), len(b)))}
	for cell := range len(b) {
		row, column := cell/side, cell%side
		g.groups = append(g.groups, [3]uint8{uint8(row), uint8(side + column), uint8(2*side + row/box*box + column/box)})
		if b[cell] != blank {
			g.toggle(cell, b[cell])
		}
	}
	return g
}

// toggle writes the digit into a blank cell, or erases it.
func (g *grid) toggle(cell int, digit byte) {
	g.digits[cell] ^= digit ^ blank
	for _, group := range g.groups[cell] {
		g.used[group] ^= 1 << (digit - '1')
	}
}

// tightest returns the blank cell that allows the fewest digits, and those digits. On a full board the cell is −1.
func (g *grid) tightest() (cell int, allowed uint16) {
	cell, fewest := -1, int(g.size)+1
	for k := 0; k < len(g.digits) && fewest > 1; k++ {
		if g.digits[k] != blank {
			continue
		}
		in := g.groups[k]
		free := ^(g.used[in[0]] | g.used[in[1]] | g.used[in[2]]) & (1<<g.size - 1)
		if count := bits.OnesCount16(free); count < fewest {
			cell, allowed, fewest = k, free, count
		}
	}
	return cell, allowed
}

// search visits each way to fill the grid until visit returns false, in random order if rng is set.
func (g *grid) search(rng *rand.Rand, visit func() (more bool)) (more bool) {
	cell, allowed := g.tightest()
	if cell < 0 {
		return visit()
	}
	for more = true; more && allowed != 0; {
		rest := allowed
		if rng != nil {
			for range rng.IntN(bits.OnesCount16(allowed)) {
				rest &= rest - 1
			}
		}
		bit := bits.TrailingZeros16(rest)
		allowed &^= 1 << bit
		g.toggle(cell, '1'+byte(bit))
		more = g.search(rng, visit)
		g.toggle(cell, '1'+byte(bit))
	}
	return more
}

func (g *grid) countSolutions(limit int) (count int) {
	g.search(nil, func() bool {
		count++
		return count < limit
	})
	return count
}
