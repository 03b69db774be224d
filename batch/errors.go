package batch

import (
	"errors"
	"fmt"
	"slices"

	"github.com/optlayer/optlayer/ipm"
)

// SampleError names the first sample that has bad input or no optimal solution.
type SampleError struct {
	// Sample counts from 0.
	Sample int
	// Status is that of the sample's solve. It is empty if Err is set.
	Status ipm.Status
	// Err is an [*ipm.InputError], or another reason that is not a status.
	Err error
}

func (e *SampleError) Error() string {
	if e.Err != nil {
		return fmt.Sprintf("sample %d: %v", e.Sample, e.Err)
	}
	return fmt.Sprintf("sample %d: the status is %s, expected optimal", e.Sample, e.Status)
}

// Unwrap returns Err.
func (e *SampleError) Unwrap() error { return e.Err }

// blame attributes bad input to a sample, unless it is in a shared block and
// so was already there in the first.
func (c census) blame(sample int, err error) error {
	if err == nil {
		return nil
	}
	var input *ipm.InputError
	if !errors.As(err, &input) {
		return err
	}
	if k := slices.Index(blockNames[:], input.Block); sample == 0 && (input.Block == "cones" || k >= 0 && c.perSample&(1<<k) == 0) {
		return err
	}
	return &SampleError{Sample: sample, Err: err}
}
