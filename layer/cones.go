package layer

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// checkCones checks that the cones fit G, and the limits on their rows as far as those are fixed.
// It shows the solver's own checks a problem in which nothing else can be wrong.
func checkCones(cones []ipm.Cone, blocks *[blockKinds]block) error {
	if len(cones) == 0 {
		return nil
	}
	rows := blocks[blockG].rows
	if rows == 0 {
		return inputError("G", "is missing, expected its rows for the cones")
	}
	noEntries, err := ipm.NewSparse(rows, 1, nil, nil, nil)
	if err != nil {
		return err
	}
	outline := problem.Problem{C: []float64{0}, G: noEntries, H: make([]float64, rows), Cones: cones}
	if err := outline.CheckShape(); err != nil {
		return err
	}
	outline.H, outline.HLower = blocks[blockH].fixedOn(cones, 0), blocks[blockHLower].fixedOn(cones, math.Inf(-1))
	return outline.CheckVectors()
}

// fixedOn returns a vector's fixed and shared numbers on the rows of cones, and a harmless one everywhere else.
func (b *block) fixedOn(cones []ipm.Cone, harmless float64) []float64 {
	numbers := slices.Repeat([]float64{harmless}, b.rows)
	if b.form != absent && !b.varies() && b.samples == 0 {
		for _, cone := range cones {
			copy(numbers[cone.Row:cone.Row+cone.Rows()], b.values[cone.Row:])
		}
	}
	return numbers
}
