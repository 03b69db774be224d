package costs

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/files/table"
	"github.com/optlayer/optlayer/internal/train"
)

// Predict gives the predicted costs, in the model file's own sense, and the exact decision for each row of features.
func Predict(ctx context.Context, c *train.Checkpoint, source table.Source, progress *train.Progress) (*train.Prediction, error) {
	s, err := load(c)
	if err != nil {
		return nil, err
	}
	features, err := table.ReadColumns(source, s.featureNames)
	if err != nil {
		return nil, err
	}
	costs, err := s.predict(train.CopyOf(features))
	if err != nil {
		return nil, err
	}
	decisions, err := decide(ctx, &s.model.Problem, costs, s.unit, progress)
	if err != nil {
		return nil, err
	}
	prediction := &train.Prediction{Header: []string{"status"}}
	for _, prefix := range []string{"cost:", "x:"} {
		for _, name := range s.model.Columns {
			prediction.Header = append(prediction.Header, prefix+name)
		}
	}
	floats.Scale(sense(s.model), costs.Data)
	for i, d := range decisions {
		prediction.AddSolution(d.status, costs.Row(i), d.x)
	}
	return prediction, nil
}
