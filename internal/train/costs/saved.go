package costs

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// The entries of a checkpoint.
const (
	linearName, interceptName = "linear", "intercept"
	hiddenName, outputName    = "hidden", "output"
	// keptPrefix marks the weights that predict. The parameters are those of the last step.
	keptPrefix     = "kept_"
	validationName = "validation_regrets"
	longName       = "long_form"
	itemsName      = "items"

	featureMeanName, featureDeviationName = "feature_mean", "feature_deviation"
	costMeanName, costDeviationName       = "cost_mean", "cost_deviation"
	unitName                              = "objective_unit"
	problemName, featuresName             = "problem", "features"
)

// save puts into the job all that a prediction needs, so that a checkpoint stands alone.
func (h *History) save(p *predictor, job *train.Job) error {
	var problem strings.Builder
	features, err := json.Marshal(h.featureNames)
	err = errors.Join(err, modelfile.WriteJSON(&problem, h.model))
	job.Texts = map[string]string{problemName: problem.String(), featuresName: string(features)}
	items := make([]float64, len(h.items))
	for k, j := range h.items {
		items[k] = float64(j)
	}
	job.Data = train.Numbers(h.features.Data, h.costs.Data, numbersOf(&h.model.Problem), items)
	job.Constants = map[string]train.Array{
		featureMeanName: p.features.mean, featureDeviationName: p.features.deviation,
		costMeanName: p.costs.mean, costDeviationName: p.costs.deviation,
		unitName: train.Vector([]float64{h.unit}),
	}
	if !h.long.isSet() {
		return err
	}
	long, longErr := json.Marshal(h.long)
	job.Texts[longName], job.Constants[itemsName] = string(long), train.Vector(items)
	return errors.Join(err, longErr)
}

// isValidated reports whether a run keeps its best candidate. One that began in format version 1 keeps its last step.
func isValidated(c *train.Checkpoint) bool {
	return c.HasConstant(validationName) || c.HasConstant(keptPrefix+linearName)
}

// numbersOf lists the problem's vectors, and the positions and values of the entries of its matrices.
func numbersOf(p *ipm.Problem) []float64 {
	numbers := slices.Concat(p.B, p.H, p.HLower, p.L, p.U, []float64{p.Constant})
	for _, m := range []mat.Matrix{p.Q, p.A, p.G} {
		if sparse, ok := m.(*ipm.Sparse); ok {
			i, j, values := sparse.Entries()
			for k, v := range values {
				numbers = append(numbers, float64(i[k]), float64(j[k]), v)
			}
		} else if m != nil {
			numbers = append(numbers, train.CopyOf(m).Data...)
		}
	}
	return numbers
}

// saved is what a checkpoint holds.
type saved struct {
	predictor
	model        *modelfile.Model
	featureNames []string
	unit         float64
	long         LongForm
}

func load(c *train.Checkpoint) (s saved, err error) {
	problem, names := c.Text(problemName), c.Text(featuresName)
	if err := c.Err(); err != nil {
		return s, err
	}
	if len(names) > maxNamesSize {
		return s, c.Damaged(errors.New(featuresName + " is longer than any header"))
	}
	s.model, err = modelfile.Read(strings.NewReader(problem), problemName, modelfile.Options{})
	if err = errors.Join(err, json.Unmarshal([]byte(names), &s.featureNames)); err != nil {
		return s, c.Damaged(err)
	}
	if len(s.model.Problem.Cones) > 0 {
		return s, c.Damaged(errors.New(problemName + " has cones, which no run saves"))
	}
	features, variables := len(s.featureNames), len(s.model.Columns)
	s.features = scaling{c.Constant(featureMeanName, features), c.Constant(featureDeviationName, features)}
	s.costs = scaling{c.Constant(costMeanName, variables), c.Constant(costDeviationName, variables)}
	s.unit = c.Constant(unitName, 1).Data[0]
	if c.HasConstant(itemsName) || c.HasParameter(interceptName) {
		if err := s.loadLongForm(c); err != nil {
			return s, err
		}
	}
	s.loadWeights(c)
	if c.Err() == nil && len(s.hidden.Data) > 0 && s.hidden.Shape[1] > maxHidden {
		return s, c.Damaged(fmt.Errorf("%s has %d units, expected at most %d", hiddenName, s.hidden.Shape[1], maxHidden))
	}
	if c.Err() == nil && features == 0 {
		return s, c.Damaged(errors.New(featuresName + " is empty"))
	}
	if c.Err() == nil && s.unit <= 0 {
		return s, c.Damaged(errors.New(unitName + " is not positive"))
	}
	return s, c.Err()
}

func (s *saved) loadLongForm(c *train.Checkpoint) error {
	items, names := c.Constant(itemsName, train.AnyLength).Data, c.Text(longName)
	if err := c.Err(); err != nil {
		return err
	}
	if len(names) > maxNamesSize || json.Unmarshal([]byte(names), &s.long) != nil || slices.Contains(s.long.names(), "") {
		return c.Damaged(errors.New(longName + " does not name three columns"))
	}
	variables := len(s.model.Columns)
	for k, item := range items {
		if item != math.Trunc(item) || item < 0 || item >= float64(variables) || k > 0 && item <= items[k-1] {
			return c.Damaged(errors.New(itemsName + " is not a rising list of the variables' indices"))
		}
		s.items = append(s.items, int(item))
	}
	if !canSpread(len(items), variables) {
		return c.Damaged(fmt.Errorf("it has %d items among %d variables, expected a product of at most %d", len(items), variables, maxNumbers))
	}
	return nil
}

// loadWeights reads those that predict.
func (s *saved) loadWeights(c *train.Checkpoint) {
	read, inputs := c.Parameter, len(s.featureNames)+1
	if isValidated(c) {
		read = func(name string, shape ...int) train.Array { return c.Constant(keptPrefix+name, shape...) }
	}
	s.linear = read(linearName, inputs, s.outputs())
	if s.items != nil {
		s.intercept = read(interceptName, 1, len(s.items))
	}
	if c.HasParameter(hiddenName) || c.HasParameter(outputName) {
		s.hidden = read(hiddenName, inputs, train.AnyLength)
		s.output = read(outputName, s.hidden.Shape[1], s.outputs())
	}
}
