package control

import (
	"context"
	"fmt"
	"image/color"
	"strings"

	"gonum.org/v1/plot"

	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/layer"
)

// PolicyResult is the outcome of the mode [Policy], and its summary.json. A cost is the mean of xᵀx + uᵀu.
type PolicyResult struct {
	train.Summary
	Mode     Mode `json:"mode"`
	Rollouts int  `json:"test_rollouts"`

	Cost               float64 `json:"cost"`
	CostError          float64 `json:"cost_standard_error"`
	ClippedLQR         float64 `json:"cost_clipped_lqr"`
	ClippedLQRError    float64 `json:"cost_clipped_lqr_standard_error"`
	Untrained          float64 `json:"cost_untrained"`
	UntrainedCostError float64 `json:"cost_untrained_standard_error"`

	learned, clipped, untrained trial
}

// test compares the trained policy with the one it started from and with clipped LQR.
func (r *PolicyResult) test(ctx context.Context, trained, untrained policy, settings layer.Settings, progress *train.Progress) (err error) {
	plant, trials := trained.plant, []*trial{&r.learned, &r.untrained, &r.clipped}
	var actors []actor
	for _, p := range []policy{trained, untrained} {
		runner, err := newRunner(p, plant, min(r.Rollouts, rolloutBatch), settings)
		if err != nil {
			return err
		}
		defer runner.machine.Close()
		actors = append(actors, runner.act)
	}
	progress.Start("testing", len(trials)*r.Rollouts)
	defer progress.Stop()
	for k, act := range append(actors, plant.clippedLQR()) {
		if *trials[k], err = plant.simulate(ctx, act, r.Rollouts, r.Seed, progress); err != nil {
			return fmt.Errorf("testing: %w", err)
		}
	}
	r.Cost, r.CostError = r.learned.mean()
	r.ClippedLQR, r.ClippedLQRError = r.clipped.mean()
	r.Untrained, r.UntrainedCostError = r.untrained.mean()
	return nil
}

type contender struct {
	name   string
	colour color.Color
	trial
}

func (r *PolicyResult) contenders() []contender {
	return []contender{
		{"untrained policy", figure.Neutral, r.untrained},
		{"clipped LQR", figure.Baseline, r.clipped},
		{"learned policy", figure.Learned, r.learned},
	}
}

// Text gives each controller's cost.
func (r *PolicyResult) Text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "\nMean stage cost ± standard error, over %d fresh rollouts of %d steps\n", r.Rollouts, rolloutSteps)
	for _, c := range r.contenders() {
		cost, standardError := c.mean()
		fmt.Fprintf(&text, "  %-18s%#.4g ± %.2g\n", c.name, cost, standardError)
	}
	return text.String()
}

// Figure shows the mean cost at each step, and the first rollouts of clipped LQR and of the learned policy.
func (r *PolicyResult) Figure() figure.Figure {
	mean := figure.NewPlot(fmt.Sprintf("Mean of %d rollouts", r.Rollouts), "step", "stage cost")
	plots, farthest := []*plot.Plot{mean}, 0.0
	for k, c := range r.contenders() {
		cost, _ := c.mean()
		figure.AddLine(mean, fmt.Sprintf("%s, %#.4g", c.name, cost), figure.Series(0, c.stageCost), c.colour)
		if k == 0 {
			continue
		}
		shown := c.shown[:min(shownRollouts, r.Rollouts)]
		paths := figure.NewPlot(fmt.Sprintf("%d trajectories: %s", len(shown), c.name), "step", "length of the state")
		for _, path := range shown {
			paths.Add(figure.Line(figure.Series(0, path), c.colour, figure.Thin))
		}
		plots, farthest = append(plots, paths), max(farthest, paths.Y.Max)
	}
	for _, paths := range plots[1:] {
		paths.Y.Min, paths.Y.Max = 0, farthest
	}
	mean.Y.Min, mean.Legend.Top = 0, false
	return figure.Row(plots...)
}
