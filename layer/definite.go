package layer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// PositiveDefinite returns the node LLᵀ + floor·I, a learnable Q whose
// eigenvalues are at least floor ≥ 0 whatever the factor L is. The factor has
// the shape (variables, k) or (samples, variables, k), for any k.
//
// In float32 the diagonal is raised by the rounding errors of its row, so that
// the bound holds for the rounded matrix too.
func PositiveDefinite(factor *gorgonia.Node, floor float64) (_ *gorgonia.Node, err error) {
	defer recoverInto(&err)
	if factor == nil {
		return nil, inputError("factor", "is nil, expected a node")
	}
	if err := checkNode("factor", factor, 2, "variables, k"); err != nil {
		return nil, err
	}
	if !(floor >= 0) || math.IsInf(floor, 1) {
		return nil, inputError("floor", "is %v, expected a finite number that is not negative", floor)
	}
	g := gram{dtype: factor.Dtype(), factorShape: factor.Shape(), shape: factor.Shape(), floor: floor}
	last := len(g.shape) - 1
	g.n, g.k = g.shape[last-1], g.shape[last]
	g.shape[last] = g.n
	return (&op{name: "positive definite", dtype: g.dtype, shape: g.shape, do: g.forward, symDiff: g.addReverse, doDiff: g.reverseInto}).apply(factor)
}

// gram is the map from L to LLᵀ + floor·I, sample by sample.
type gram struct {
	dtype              tensor.Dtype
	factorShape, shape tensor.Shape
	n, k               int
	floor              float64
}

func (g gram) forward(inputs []gorgonia.Value) (gorgonia.Value, error) {
	factors, err := loadSamples("factor", inputs[0], g.factorShape)
	if err != nil {
		return nil, err
	}
	var q mat.Dense
	return newValue("Q", g.dtype, g.shape, rows{len(factors), func(sample int) []float64 {
		l := mat.NewDense(g.n, g.k, factors[sample])
		q.Mul(l, l.T())
		for i := range g.n {
			row := q.RawRowView(i)
			row[i] += g.floor
			if g.dtype == tensor.Float32 {
				row[i] = coverRounding(row, i)
			}
		}
		return q.RawMatrix().Data
	}})
}

// coverRounding returns the float32 to store at row[diagonal] so that the change
// that rounding makes to the matrix is diagonally dominant, hence semidefinite.
func coverRounding(row []float64, diagonal int) float64 {
	least := row[diagonal]
	for j, v := range row {
		if j != diagonal {
			least += math.Abs(v - float64(float32(v)))
		}
	}
	rounded := float32(least)
	if float64(rounded) < least {
		rounded = math.Nextafter32(rounded, float32(math.Inf(1)))
	}
	return float64(rounded)
}

// reverse returns (D + Dᵀ)L, where D is the loss's gradient in Q.
func (g gram) reverse(factor, grad gorgonia.Value) (rows, error) {
	factors, err := loadSamples("factor", factor, g.factorShape)
	if err != nil {
		return rows{}, err
	}
	grads, err := loadSamples("gradient in Q", grad, g.shape)
	var sum, product mat.Dense
	return rows{len(factors), func(sample int) []float64 {
		d := mat.NewDense(g.n, g.n, grads[sample])
		sum.Add(d, d.T())
		product.Mul(&sum, mat.NewDense(g.n, g.k, factors[sample]))
		return product.RawMatrix().Data
	}}, err
}

const factorGradient = "gradient in factor"

func (g gram) addReverse(inputs gorgonia.Nodes, grad *gorgonia.Node) (gorgonia.Nodes, error) {
	node, err := (&op{name: factorGradient, dtype: g.dtype, shape: g.factorShape, do: func(values []gorgonia.Value) (gorgonia.Value, error) {
		gradient, err := g.reverse(values[0], values[1])
		if err != nil {
			return nil, err
		}
		return newValue(factorGradient, g.dtype, g.factorShape, gradient)
	}}).apply(inputs[0], grad)
	return gorgonia.Nodes{node}, err
}

func (g gram) reverseInto(inputs gorgonia.Nodes, grad gorgonia.Value) error {
	gradient, err := g.reverse(inputs[0].Value(), grad)
	if err != nil {
		return err
	}
	return addToGradient(factorGradient, inputs[0], gradient)
}

// loadSamples returns the entries of each matrix in a value of two or three axes.
func loadSamples(name string, value gorgonia.Value, shape tensor.Shape) ([][]float64, error) {
	all := make([]float64, shape.TotalSize())
	err := load(name, all, value, shape)
	return slices.Collect(slices.Chunk(all, shape[len(shape)-2:].TotalSize())), err
}
