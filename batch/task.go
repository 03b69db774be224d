package batch

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// solveTask solves the samples of a task: in lanes if it can, and whichever
// are left over, and not postponed, one by one.
func (s *Solver) solveTask(ctx context.Context, w *worker, task int) error {
	first, samples := s.samplesOf(task)
	for lane, i := range samples {
		if err := s.admit(&w.problems[lane], i, first+lane); err != nil {
			return s.blame(i, err)
		}
	}
	if s.taskSize > 1 {
		if err := s.solveInLanes(ctx, w, task); err != nil {
			return err
		}
	}
	for lane, i := range samples {
		if m := &s.members[i]; !m.inLanes && !m.postponed {
			if err := s.solveAlone(ctx, w, i, w.problems[lane:lane+1]); err != nil {
				return s.blame(i, err)
			}
		}
	}
	return nil
}

// admit checks sample i and puts it in p, and in a seat.
func (s *Solver) admit(p *problem.Problem, i, seat int) error {
	s.problem.sample(p, i)
	m := &s.members[i]
	m.seat, m.inLanes, m.postponed = seat, false, false
	if !s.sharesMatrices() {
		m.forms = [...]problem.MatrixForm{problem.FormOf(p.Q), problem.FormOf(p.A), problem.FormOf(p.G)}
	}
	if err := s.checkSample(p, &s.form); err != nil || s.start(i) == nil {
		return err
	}
	return s.start(i).CheckStart(&s.form)
}

func (s *Solver) start(i int) *problem.Solution {
	if len(s.settings.Start) == 0 {
		return nil
	}
	return (*problem.Solution)(&s.settings.Start[i])
}

func (s *Solver) solveInLanes(ctx context.Context, w *worker, task int) error {
	first, samples := s.samplesOf(task)
	g, matrices := s.groups[task], &s.sharedLanes
	if !s.sharesMatrices() {
		matrices = &g.matrices
		if fits, err := s.interleave(ctx, w, task); !fits {
			return err
		}
	}
	settings := s.engineSettings()
	if s.sharesMatrices() && first < s.samples {
		settings.Sharing = s.sharing()
	}
	settings.Spare = dense.Lanes - len(samples)
	for lane := range dense.Lanes {
		// Spare lanes repeat the last sample.
		from := min(lane, len(samples)-1)
		if settings.Start[lane] = s.start(samples[from]); from < lane {
			w.problems[lane] = w.problems[from]
		}
	}
	w.lanes.Load(&g.instance, matrices, w.problems[:], settings.Smoothing)
	if err := w.lanes.Solve(ctx, settings); err != nil {
		return err
	}
	var solved [dense.Lanes]*problem.Solution
	for lane, i := range samples {
		m := &s.members[i]
		if m.postponed = g.instance.IsPostponed(lane); g.instance.Status(lane) == ipm.Optimal {
			m.inLanes, solved[lane] = true, (*problem.Solution)(&s.solutions[i])
		}
	}
	w.lanes.Read(&g.instance, solved[:])
	return nil
}

// interleave puts the samples' own matrices into the lanes of their group, if they fit.
func (s *Solver) interleave(ctx context.Context, w *worker, task int) (fits bool, err error) {
	_, samples := s.samplesOf(task)
	var pairs [dense.Lanes]*kkt.Matrices
	for lane := range pairs {
		if lane < len(samples) {
			if err := s.pairOwn(ctx, &w.own[lane], &w.problems[lane]); err != nil {
				return false, s.blame(samples[lane], err)
			}
		}
		pairs[lane] = &w.own[min(lane, len(samples)-1)].pair
	}
	return s.groups[task].matrices.Interleave(ctx, &pairs, &s.analyses)
}

func (s *Solver) solveAlone(ctx context.Context, w *worker, i int, sample []problem.Problem) error {
	if s.hasCones {
		return s.solveWithCones(ctx, w, i, &sample[0])
	}
	if s.members[i].alone == nil {
		s.members[i].alone = new(alone)
	}
	a, matrices := s.members[i].alone, &s.shared.pair
	if !s.sharesMatrices() {
		if a.matrices == nil {
			a.matrices = new(ownMatrices)
		}
		matrices = &a.matrices.pair
		if err := s.pairOwn(ctx, a.matrices, &sample[0]); err != nil {
			return err
		}
		if s.settings.Smoothing == 0 { // else the derivative needs a factor of its own
			matrices.Borrow(&w.loan)
			defer matrices.Repay()
		}
		if err := matrices.Formulate(ctx, s.isBounded(), s.settings.MatrixFree, &s.analyses); err != nil {
			return err
		}
	}
	settings := s.engineSettings()
	settings.Start[0], settings.Workers = s.start(i), max(1, s.workerLimit/s.taskCount())
	if s.taskSize == 1 { // a sample that lanes have left gets a start of another kind
		settings.Sharing = s.sharing()
	}
	w.single.Load(&a.instance, matrices, sample, settings.Smoothing)
	if err := w.single.Solve(ctx, settings); err != nil {
		return err
	}
	w.single.Read(&a.instance, []*problem.Solution{(*problem.Solution)(&s.solutions[i])})
	return nil
}
