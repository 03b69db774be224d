package costs

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/internal/train"
)

// collinear is the relative singular value below which features repeat each other, up to the digits that a file keeps.
const collinear = 1e-7

// predictor maps a row of features to costs. With z the standardised features
// and a final 1, the standardised costs are z·linear + tanh(z·hidden)·output.
type predictor struct {
	features, costs scaling
	linear          train.Array
	// hidden and output are empty in a linear model.
	hidden, output train.Array
}

// fitLeastSquares returns the linear predictor with the least squared error, and of those the smallest.
func fitLeastSquares(features, costs train.Array) (*predictor, error) {
	p := &predictor{features: newScaling(features), costs: newScaling(costs)}
	var svd mat.SVD
	if !svd.Factorize(p.inputs(features).Matrix(), mat.SVDThin) {
		return nil, errors.New("least squares failed: the features are too large")
	}
	p.linear = train.Zeros(features.Shape[1]+1, costs.Shape[1])
	svd.SolveTo(p.linear.Matrix(), p.costs.standardise(costs).Matrix(), svd.Rank(collinear))
	return p, nil
}

// withHidden returns a copy with a hidden layer, if units is not zero. It predicts the same until it is trained.
func (p *predictor) withHidden(units int, rng *rand.Rand) *predictor {
	wider := &predictor{features: p.features, costs: p.costs, linear: train.CopyOf(p.linear.Matrix())}
	if inputs := p.linear.Shape[0]; units > 0 {
		wider.hidden, wider.output = train.Zeros(inputs, units), train.Zeros(units, p.linear.Shape[1])
		wider.hidden.FillNormal(rng, 1/math.Sqrt(float64(inputs)))
	}
	return wider
}

// inputs returns z for each row of features.
func (p *predictor) inputs(features train.Array) train.Array {
	z := train.Zeros(features.Shape[0], features.Shape[1]+1)
	z.Matrix().Copy(p.features.standardise(features).Matrix())
	for i := range z.Shape[0] {
		z.Row(i)[features.Shape[1]] = 1
	}
	return z
}

// build adds the costs of a batch of inputs z to their graph, in the given unit.
func (p *predictor) build(z *gorgonia.Node, unit float64) (costs *gorgonia.Node, learned gorgonia.Nodes) {
	g, must := z.Graph(), gorgonia.Must
	linear := p.linear.Node(g, linearName)
	standard, learned := must(gorgonia.Mul(z, linear)), gorgonia.Nodes{linear}
	if len(p.hidden.Data) > 0 {
		hidden, output := p.hidden.Node(g, hiddenName), p.output.Node(g, outputName)
		activity := must(gorgonia.Tanh(must(gorgonia.Mul(z, hidden))))
		standard, learned = must(gorgonia.Add(standard, must(gorgonia.Mul(activity, output)))), append(learned, hidden, output)
	}
	// Repeating the rows spares Gorgonia's broadcasting, which is wrong on some shapes.
	repeated := func(row train.Array, name string) *gorgonia.Node {
		data := slices.Repeat(row.Data, z.Shape()[0])
		floats.Scale(1/unit, data)
		return train.Array{Shape: []int{z.Shape()[0], len(row.Data)}, Data: data}.Node(g, name)
	}
	varying := must(gorgonia.HadamardProd(standard, repeated(p.costs.deviation, "deviation")))
	return must(gorgonia.Add(varying, repeated(p.costs.mean, "mean"))), learned
}

// predict returns the costs for each row of features.
func (p *predictor) predict(features train.Array) (train.Array, error) {
	g := gorgonia.NewGraph()
	costs, _ := p.build(p.inputs(features).Node(g, "z"), 1)
	var value gorgonia.Value
	gorgonia.Read(costs, &value)
	machine := gorgonia.NewTapeMachine(g)
	defer machine.Close()
	if err := train.Evaluate(machine); err != nil {
		return train.Array{}, err
	}
	return train.Array{Shape: costs.Shape().Clone(), Data: slices.Clone(value.(*tensor.Dense).Float64s())}, nil
}
