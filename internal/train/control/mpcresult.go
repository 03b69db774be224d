package control

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/layer"
)

// MPCResult is the outcome of the mode [MPC], and its summary.json.
type MPCResult struct {
	train.Summary
	Mode Mode `json:"mode"`

	// The weights are those of the inputs and then of the states, with a geometric mean of 1.
	Weights       []float64 `json:"weights"`
	ExpertWeights []float64 `json:"weights_expert"`
	// WeightError is the largest relative error of a weight.
	WeightError float64 `json:"weight_error"`
	// The action errors are root mean squares in fresh states, in units of u_max.
	ActionError          float64 `json:"action_error"`
	UntrainedActionError float64 `json:"action_error_untrained"`

	names []string
}

func (r *MPCResult) test(trained, expert mpc, settings layer.Settings) error {
	plant := trained.plant
	r.Weights, r.ExpertWeights, r.names = trained.weights(), expert.weights(), slices.Concat(plant.inputNames(), plant.stateNames())
	for k, weight := range r.Weights {
		r.WeightError = max(r.WeightError, math.Abs(weight/r.ExpertWeights[k]-1))
	}
	fresh, err := expert.demonstrate(train.NewRand(r.Seed, train.ForTest), demonstrated, settings)
	if err != nil {
		return err
	}
	if r.ActionError, err = fresh.errorOf(trained, settings); err != nil {
		return err
	}
	r.UntrainedActionError, err = fresh.errorOf(newMPC(plant), settings)
	return err
}

func (d demonstrations) errorOf(c mpc, settings layer.Settings) (float64, error) {
	actions, err := actOnce(c, c.plant, d.states, settings)
	squares := 0.0
	for k, u := range actions.Data {
		miss := (u - d.actions.Data[k]) / c.plant.limits[k%c.plant.inputs()]
		squares += miss * miss
	}
	return math.Sqrt(squares / float64(len(d.actions.Data))), err
}

// Text lists the weights.
func (r *MPCResult) Text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n%-8s%10s%10s\n", "Weight", "expert", "learned")
	for k, name := range r.names {
		fmt.Fprintf(&text, "%-8s%10.4f%10.4f\n", name, r.ExpertWeights[k], r.Weights[k])
	}
	fmt.Fprintf(&text, "\nLargest relative error of a weight: %.2g\n", r.WeightError)
	fmt.Fprintf(&text, "Error of the action in fresh states: %.2g of u_max, from %.2g untrained\n", r.ActionError, r.UntrainedActionError)
	return text.String()
}

// Figure sets the learned weights against the expert's.
func (r *MPCResult) Figure() figure.Figure {
	p := figure.NewPlot("Cost weights recovered from an expert's actions", "", "weight")
	figure.AddMarks(p, "start", figure.Series(0, slices.Repeat([]float64{1}, len(r.names))), figure.Neutral, draw.PlusGlyph{}, 3)
	figure.AddMarks(p, "expert", figure.Series(0, r.ExpertWeights), figure.Baseline, draw.RingGlyph{}, 5)
	figure.AddMarks(p, "learned", figure.Series(0, r.Weights), figure.Learned, draw.CircleGlyph{}, 3)
	p.NominalX(r.names...)
	p.Y.Min = 0
	figure.MakeRoomForLegend(p)
	return figure.Row(p)
}
