package batch

import (
	"context"
	"fmt"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

// Diagnose tells whether the solution of one sample of the last batch is degenerate.
func (s *Solver) Diagnose(ctx context.Context, sample int) (diff.Degeneracy, error) {
	if !s.isSolved {
		return diff.Degeneracy{}, errUnsolved
	}
	if sample < 0 || sample >= s.samples {
		return diff.Degeneracy{}, &ipm.InputError{Block: "sample", Reason: fmt.Sprintf("is %d, expected 0 to %d", sample, s.samples-1)}
	}
	in, lane := s.instanceOf(sample)
	if status := in.Status(lane); status != ipm.Optimal {
		return diff.Degeneracy{}, &SampleError{Sample: sample, Err: fmt.Errorf("the status is %s: %w", status, diff.ErrNotOptimal)}
	}
	solver := &s.workers[0].single
	if s.members[sample].inLanes {
		solver = &s.workers[0].lanes
	}
	d, err := solver.Diagnose(ctx, in, lane)
	return diff.Degeneracy(d), err
}

// Unverified lists the optimal samples whose gradient in the last Reverse was
// not verified, in the sense of [diff.Verified]. It costs nothing. The list
// belongs to s, and is emptied by its next Solve or Reverse.
func (s *Solver) Unverified() []int { return orNil(s.unverified) }

func (s *Solver) listUnverified() {
	for i := range s.members {
		if in, lane := s.instanceOf(i); in.Status(lane) == ipm.Optimal && !in.Verified(lane) {
			s.unverified = append(s.unverified, i)
		}
	}
}
