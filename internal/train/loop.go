package train

import (
	"context"
	"fmt"
	"math/rand/v2"
)

// Plan says how a set of examples is gone through.
type Plan struct {
	Seed     uint64
	Examples int
	// Batch is the size of every batch, as a graph has only one. The last batch
	// of an epoch is filled up with the examples that began the epoch.
	Batch  int
	Epochs int
}

// StepsPerEpoch returns the number of batches that cover the examples.
func (p Plan) StepsPerEpoch() int { return (p.Examples + p.Batch - 1) / p.Batch }

// Step trains on the examples with the given indices and returns their mean loss.
type Step func(batch []int) (loss float64, err error)

// Run takes the plan's steps until one fails or the context ends, and returns the mean loss of each finished epoch.
func Run(ctx context.Context, plan Plan, step Step, progress *Progress) (losses []float64, err error) {
	progress.start(plan)
	defer progress.stop()
	steps, batch := plan.StepsPerEpoch(), make([]int, plan.Batch)
	for epoch := 1; epoch <= plan.Epochs; epoch++ {
		order := rand.New(rand.NewPCG(plan.Seed, uint64(epoch))).Perm(plan.Examples)
		total := 0.0
		for s := range steps {
			if err := ctx.Err(); err != nil {
				return losses, err
			}
			for k := range batch {
				batch[k] = order[(s*plan.Batch+k)%plan.Examples]
			}
			loss, err := step(batch)
			if err != nil {
				return losses, fmt.Errorf("epoch %d, step %d: %w", epoch, s+1, err)
			}
			total += loss
			progress.step(epoch, loss)
		}
		losses = append(losses, total/float64(steps))
		progress.epoch(epoch, losses[epoch-1])
	}
	return losses, nil
}

// NewRand returns the generator for a run's data and starting point. No epoch uses its stream.
func NewRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }
