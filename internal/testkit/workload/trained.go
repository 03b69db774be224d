package workload

import (
	_ "embed"
	"encoding/json"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
)

// trained holds what `train sudoku --seed 1` learns, to seven digits, and the first puzzles that it trains on.
//
//go:embed trained.json
var trained []byte

// TrainedSudoku4 is the layer for 4×4 boards at the end of its training. Its
// solutions are nearly degenerate, as those of the true rules are exactly.
func TrainedSudoku4(_ *rand.Rand, samples int) *batch.Problem {
	var layer struct {
		Rules    [][]float64
		Feasible []float64
		Puzzles  []string
	}
	if err := json.Unmarshal(trained, &layer); err != nil {
		panic(err) // the file is part of this package
	}
	n := len(layer.Feasible)
	p := sudoku(mat.NewDense(len(layer.Rules), n, slices.Concat(layer.Rules...)), layer.Feasible)
	for i := range samples {
		c := make([]float64, n)
		for cell, digit := range layer.Puzzles[i%len(layer.Puzzles)] {
			if '1' <= digit && digit <= '4' {
				c[4*cell+int(digit-'1')] = -1
			}
		}
		p.C = append(p.C, c)
	}
	return p
}
