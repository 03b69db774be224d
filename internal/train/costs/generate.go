package costs

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/files/table"
	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// The generated task.
const (
	gridSide          = 5
	generatedFeatures = 5
	// degree makes the costs far from linear in the features, which is where least squares goes wrong.
	degree = 6
	// generatedRows leaves 1,000 for the test.
	generatedRows = 5000
)

// Generate returns a task of finding the shortest path across a grid. It is read as a user's files are.
func Generate(seed uint64, ignore []string) (*Input, error) {
	grid := shortestPath()
	header := slices.Concat(table.Numbered("f", generatedFeatures), grid.Columns)
	var modelText, dataText bytes.Buffer
	if err := errors.Join(modelfile.WriteMPS(&modelText, grid), table.Write(&dataText, header, drawRows(seed, len(grid.Columns)))); err != nil {
		return nil, err
	}
	generated := map[string][]byte{train.GeneratedModelName: modelText.Bytes(), train.GeneratedDataName: dataText.Bytes()}
	files := Files{Data: table.Source{Path: train.GeneratedDataName}, Ignore: ignore}
	model, err := modelfile.Read(&modelText, train.GeneratedModelName, modelfile.Options{})
	if err != nil {
		return nil, err
	}
	t, err := table.Parse(&dataText, files.Data, model.Columns)
	if err != nil {
		return nil, err
	}
	in, err := newInput(model, t, files)
	if err != nil {
		return nil, err
	}
	in.generated = generated
	return in, nil
}

// shortestPath sends a unit of flow from the north-west corner to the south-east, along edges that lead east or south.
func shortestPath() *modelfile.Model {
	const nodes, edges = gridSide * gridSide, 2 * gridSide * (gridSide - 1)
	balance, supply := mat.NewDense(nodes, edges, nil), make([]float64, nodes)
	supply[0], supply[nodes-1] = 1, -1
	var names []string
	for node := range nodes {
		row, column := node/gridSide+1, node%gridSide+1
		connect := func(direction string, to int) {
			balance.Set(node, len(names), 1)
			balance.Set(to, len(names), -1)
			names = append(names, fmt.Sprintf("%s%d%d", direction, row, column))
		}
		if column < gridSide {
			connect("east", node+1)
		}
		if row < gridSide {
			connect("south", node+gridSide)
		}
	}
	problem := ipm.Problem{C: slices.Repeat([]float64{1}, edges), A: balance, B: supply, L: make([]float64, edges)}
	return &modelfile.Model{Name: "grid", Problem: problem, Columns: names}
}

// drawRows returns normal features f, and costs ((Bf/√5 + 3)⁶ + 1)/3.5⁶ times noise
// that is uniform on (0.5, 1.5). The entries of B are 0 or 1 with equal chance.
func drawRows(seed uint64, edges int) [][]string {
	rng := train.NewRand(seed, train.ForData)
	b, features := train.Zeros(edges, generatedFeatures), train.Zeros(generatedRows, generatedFeatures)
	for k := range b.Data {
		b.Data[k] = float64(rng.IntN(2))
	}
	features.FillNormal(rng, 1)
	cells := make([][]string, generatedRows)
	for i := range cells {
		row := slices.Clone(features.Row(i))
		for edge := range edges {
			signal := floats.Dot(b.Row(edge), features.Row(i))/math.Sqrt(generatedFeatures) + 3
			row = append(row, (math.Pow(signal, degree)+1)/math.Pow(3.5, degree)*(0.5+rng.Float64()))
		}
		cells[i] = table.Format(row)
	}
	return cells
}
