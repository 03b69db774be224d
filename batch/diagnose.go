package batch

import (
	"context"
	"fmt"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/solver/problem"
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
	var d problem.Degeneracy
	var err error
	switch m, w := &s.members[sample], s.workers[0]; {
	case m.inLanes:
		d, err = w.lanes.Diagnose(ctx, &s.groups[sample/s.taskSize].instance, sample%s.taskSize)
	case m.alone.instance.Status(0) == ipm.Optimal:
		d, err = w.single.Diagnose(ctx, &m.alone.instance, 0)
	default:
		err = &SampleError{Sample: sample, Err: fmt.Errorf("the status is %s: %w", m.alone.instance.Status(0), diff.ErrNotOptimal)}
	}
	return diff.Degeneracy(d), err
}
