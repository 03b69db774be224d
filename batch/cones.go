package batch

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/conic"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// withCones is a sample of a batch that has cones. All such samples are solved one by one.
type withCones struct {
	instance conic.Instance
	matrices *ownMatrices // unless they are shared
}

// conic returns the worker's solver for cones, which problems without them never pay for.
func (w *worker) conic() *conic.Solver {
	if w.cones == nil {
		w.cones = new(conic.Solver)
	}
	return w.cones
}

func (s *Solver) solveWithCones(ctx context.Context, w *worker, i int, p *problem.Problem) error {
	if err := p.CheckFactorable(false); err != nil { // a later sample may have an operator
		return err
	}
	if s.members[i].cones == nil {
		s.members[i].cones = new(withCones)
	}
	c := s.members[i].cones
	matrices := conic.Matrices{Hessian: &s.shared.hessian, Constraints: &s.shared.constraints, Generation: s.batches}
	if !s.sharesMatrices() {
		if c.matrices == nil {
			c.matrices = new(ownMatrices)
		}
		if err := s.loadMatrices(ctx, c.matrices, p, s.perSample); err != nil {
			return err
		}
		matrices.Hessian, matrices.Constraints = s.matricesOf(c.matrices)
	}
	settings := s.engineSettings()
	settings.Start[0], settings.Workers = s.start(i), max(1, s.workerLimit/s.taskCount())
	c.instance.Load(matrices, p)
	return w.conic().Solve(ctx, &c.instance, settings, &s.analyses, (*problem.Solution)(&s.solutions[i]))
}
