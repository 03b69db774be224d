package train

import (
	"fmt"
	"math"
	"math/rand/v2"
)

const (
	// maxBatch keeps the solver's memory, which grows with the batch, within a few gigabytes.
	maxBatch = 10_000
	// maxEpochs is days of training, and keeps the count of steps from overflowing.
	maxEpochs = 1_000_000
)

// Options steers a run of any task.
type Options struct {
	Seed uint64 `json:"seed"`
	// Epochs of zero leaves their number to the task.
	Epochs int     `json:"epochs"`
	Batch  int     `json:"batch"`
	Rate   float64 `json:"rate"`
	// Smoothing is the layer's, in the units that the task documents.
	Smoothing float64 `json:"smoothing"`
}

// OptionError reports an option that is out of range.
type OptionError struct{ Name, Value, Expected string }

func (e *OptionError) Error() string {
	return fmt.Sprintf("--%s is %s, expected %s", e.Name, e.Value, e.Expected)
}

// Check returns an [*OptionError] for the first option that is out of range.
func (o Options) Check() error {
	switch {
	case o.Epochs < 0 || o.Epochs > maxEpochs:
		return &OptionError{"epochs", fmt.Sprint(o.Epochs), fmt.Sprintf("1 to %d, or 0 for the default", maxEpochs)}
	case o.Batch < 1 || o.Batch > maxBatch:
		return &OptionError{"batch", fmt.Sprint(o.Batch), fmt.Sprintf("1 to %d", maxBatch)}
	case !(o.Rate > 0) || math.IsInf(o.Rate, 1):
		return &OptionError{"rate", fmt.Sprint(o.Rate), "a finite positive number"}
	case !(o.Smoothing >= 0) || math.IsInf(o.Smoothing, 1):
		return &OptionError{"smoothing", fmt.Sprint(o.Smoothing), "a finite number that is not negative"}
	}
	return nil
}

// For fits the options to a number of examples: no batch is larger, and unless
// the epochs are given there are just enough to take the given steps.
func (o Options) For(examples, steps int) Options {
	o.Batch = min(o.Batch, examples)
	if o.Epochs == 0 {
		o.Epochs = ceilDiv(steps, ceilDiv(examples, o.Batch))
	}
	return o
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// Purpose keeps apart the random numbers that one seed gives to different uses.
type Purpose uint64

// The uses of a seed. Changing their values changes every run.
const (
	ForData Purpose = iota
	ForStart
	ForTest
	forEpoch
	forStep
)

// purposeShift leaves the low bits of a stream's number to count epochs or steps.
const purposeShift = 56

// NewRand returns the seed's generator for one purpose.
func NewRand(seed uint64, purpose Purpose) *rand.Rand { return numberedRand(seed, purpose, 0) }

func numberedRand(seed uint64, purpose Purpose, number int) *rand.Rand {
	return rand.New(rand.NewPCG(seed, uint64(purpose)<<purposeShift|uint64(number)))
}
