package kkt

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/optlayer/optlayer/internal/linalg/sparse"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// maxEntries bounds a factor at 4 GiB, some thirty times the largest in the public test sets.
const maxEntries = 1 << 29

// Analyses remembers the latest symbolic analyses, so that the samples of a
// batch and the steps of a training run pay for one. It is safe for concurrent use.
type Analyses struct {
	hessian, newton latestAnalysis
}

type latestAnalysis struct {
	sync.Mutex
	pattern  sparse.Pattern
	positive int
	analysis *sparse.Analysis
}

func (l *latestAnalysis) analyse(ctx context.Context, lower *sparse.Pattern, positive int) (*sparse.Analysis, error) {
	l.Lock()
	defer l.Unlock()
	if l.analysis != nil && l.positive == positive && samePattern(&l.pattern, lower) {
		return l.analysis, nil
	}
	pattern := sparse.Pattern{Rows: lower.Rows, Cols: lower.Cols, Start: slices.Clone(lower.Start), Index: slices.Clone(lower.Index)}
	analysis, err := sparse.Analyse(ctx, &pattern, positive, maxEntries)
	if errors.Is(err, sparse.ErrTooLarge) {
		return nil, &problem.InputError{Block: "problem", Reason: err.Error(), Err: problem.ErrTooLarge}
	}
	if err == nil {
		l.pattern, l.positive, l.analysis = pattern, positive, analysis
	}
	return analysis, err
}
