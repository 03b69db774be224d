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
	if status := s.statusOf(sample); status != ipm.Optimal {
		return diff.Degeneracy{}, &SampleError{Sample: sample, Err: fmt.Errorf("the status is %s: %w", status, diff.ErrNotOptimal)}
	}
	if s.hasCones {
		d, err := s.workers[0].conic().Diagnose(ctx, &s.members[sample].cones.instance, &s.analyses)
		return diff.Degeneracy(d), err
	}
	in, lane := s.instanceOf(sample)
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
		if s.statusOf(i) == ipm.Optimal && !s.isVerified(i) {
			s.unverified = append(s.unverified, i)
		}
	}
}

func (s *Solver) statusOf(sample int) ipm.Status {
	if s.hasCones {
		return s.members[sample].cones.instance.Status()
	}
	in, lane := s.instanceOf(sample)
	return in.Status(lane)
}

func (s *Solver) isVerified(sample int) bool {
	if s.hasCones {
		return s.members[sample].cones.instance.Verified()
	}
	in, lane := s.instanceOf(sample)
	return in.Verified(lane)
}
