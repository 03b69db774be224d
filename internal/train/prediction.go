package train

import (
	"slices"

	"github.com/optlayer/optlayer/internal/files/table"
	"github.com/optlayer/optlayer/ipm"
)

// Prediction is a table with a row for each row of the input.
type Prediction struct {
	Header []string
	Rows   [][]string
	// Failures counts the rows whose problem had no optimal solution.
	Failures int
}

// Add appends a row.
func (p *Prediction) Add(solved bool, cells ...string) {
	if p.Rows = append(p.Rows, cells); !solved {
		p.Failures++
	}
}

// AddSolution appends a row with the status, the given numbers and the
// solution. Unless that is optimal its cells are empty, so that nobody acts on it.
func (p *Prediction) AddSolution(status ipm.Status, given, solution []float64) {
	cells := table.Format(solution)
	if status != ipm.Optimal {
		clear(cells)
	}
	p.Add(status == ipm.Optimal, slices.Concat([]string{string(status)}, table.Format(given), cells)...)
}
