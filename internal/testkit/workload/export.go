package workload

import (
	"errors"
	"fmt"
	"slices"

	"codeberg.org/sbinet/npyio/npz"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
)

// Export writes a batch as an .npz file. Each block is a two-dimensional array
// with one row if it is shared and otherwise one for each sample; a matrix is
// written in full, its rows end to end.
func Export(path string, p *batch.Problem) (err error) {
	file, err := npz.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	flatten := func(matrices []mat.Matrix) (rows [][]float64) {
		for _, m := range matrices {
			rows = append(rows, qptest.Flatten(m))
		}
		return rows
	}
	for _, block := range []struct {
		name string
		rows [][]float64
	}{
		{"Q", flatten(p.Q)}, {"c", p.C}, {"A", flatten(p.A)}, {"b", p.B}, {"G", flatten(p.G)},
		{"h", p.H}, {"h_lower", p.HLower}, {"l", p.L}, {"u", p.U},
	} {
		if len(block.rows) == 0 {
			continue
		}
		array := mat.NewDense(len(block.rows), len(block.rows[0]), slices.Concat(block.rows...))
		if err := file.Write(block.name+".npy", array); err != nil {
			return fmt.Errorf("writing %s: %w", block.name, err)
		}
	}
	return nil
}
