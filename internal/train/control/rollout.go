package control

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/optlayer/optlayer/internal/train"
)

const (
	// rolloutBatch is enough to hide the cost of running a graph.
	rolloutBatch = 1000
	// shownRollouts is enough to show the spread, and few enough to follow by eye.
	shownRollouts = 12
	// maxState keeps the variance of the cost, a fourth power, finite.
	maxState = 1e70
)

var errOverflow = errors.New("the state overflows: u_max is too small to hold this plant against its noise")

// trial is what a controller did in the test.
type trial struct {
	costs     []float64                // the mean stage cost of each rollout
	stageCost []float64                // the mean over the rollouts, at each step
	shown     [shownRollouts][]float64 // ‖x‖ at each step of the first rollouts
}

// mean returns the mean cost and its standard error.
func (t trial) mean() (cost, standardError float64) {
	cost, deviation := stat.MeanStdDev(t.costs, nil)
	return cost, stat.StdErr(deviation, float64(len(t.costs)))
}

// simulate runs fresh rollouts. A seed gives every controller the same noise.
func (p *Plant) simulate(ctx context.Context, act actor, rollouts int, seed uint64, progress *train.Progress) (trial, error) {
	rng, batch := train.NewRand(seed, train.ForTest), min(rollouts, rolloutBatch)
	states, noise := train.Zeros(batch, p.states()), train.Zeros(batch, p.states())
	t := trial{costs: make([]float64, rollouts), stageCost: make([]float64, rolloutSteps)}
	for costs := range slices.Chunk(t.costs, batch) {
		states.FillNormal(rng, p.deviation())
		for step := range rolloutSteps {
			if !(floats.Norm(states.Data, 2) < maxState) {
				return t, errOverflow
			}
			actions, err := act(states)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return t, err
			}
			for k := range costs {
				x, u := states.Row(k), actions.Row(k)
				cost := floats.Dot(x, x) + floats.Dot(u, u)
				costs[k] += cost / rolloutSteps
				t.stageCost[step] += cost / float64(rollouts)
				if k < shownRollouts && len(t.shown[k]) < rolloutSteps {
					t.shown[k] = append(t.shown[k], floats.Norm(x, 2))
				}
			}
			x := states.Matrix()
			x.Add(product(x, p.a.T()), product(actions.Matrix(), p.b.T()))
			noise.FillNormal(rng, p.deviation())
			floats.Add(states.Data, noise.Data)
		}
		progress.Advance(len(costs))
	}
	return t, nil
}
