package sudoku

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/train"
)

// curvature is Q's diagonal: enough for a unique answer, too little to outweigh a clue.
const curvature = 0.1

// recipe is how boards of one size are learned and solved.
type recipe struct {
	options         train.Options
	steps, halfLife int
	// rows is the rank of the true rules. More rows would cut off solutions, and fewer let others in.
	rows       int
	drawA      func(*rand.Rand) float64
	startW     float64
	clueWeight float64
	tolerance  float64
	// With showSolution the model is trained on whole solutions as clues, of weight
	// curvature. Its answer is then the feasible point nearest to the solution, and
	// the loss is zero exactly if the constraints admit every solution.
	showSolution bool
}

var recipes = map[Size]recipe{
	// OptNet's, with a little smoothing, which ends at a lower loss. The steps are about three times what it needs.
	Small: {
		options: train.Options{Seed: 1, Batch: 150, Rate: 0.1, Smoothing: 1e-4},
		steps:   360, rows: 40, drawA: (*rand.Rand).Float64, clueWeight: 1,
	},
	Large: {
		options: train.Options{Seed: 1, Batch: 32, Rate: 0.2},
		steps:   1000, halfLife: 500, rows: 249, drawA: (*rand.Rand).NormFloat64, startW: -math.Log(9),
		clueWeight: 10, tolerance: 1e-5, showSolution: true,
	},
}

// Check returns a [*train.OptionError] unless the size has a recipe.
func (s Size) Check() error {
	if _, ok := recipes[s]; !ok {
		return &train.OptionError{Name: "size", Value: fmt.Sprint(s), Expected: "4 or 9"}
	}
	return nil
}

// DefaultOptions returns the options that suit the size.
func DefaultOptions(size Size) train.Options { return recipes[size].options }
