package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// helper solves the problems that tell a solver something about its own, at width 1.
type helper struct {
	Solver
	instance Instance
	doubted  bool          // set by a solution that is not verified
	systems  [2]kkt.System // for the matrices of linear, and for the solver's own
	linear   kkt.Linear
}

func (s *Solver) help() *helper {
	if s.helper == nil {
		s.helper = new(helper)
	}
	return s.helper
}

// related returns the helper, loaded with the sides of s and the given
// matrices. The caller sets its data, and then calls solveRelated.
func (s *Solver) related(m *kkt.Matrices) *Solver {
	h, in, from := &s.help().Solver, &s.helper.instance, &s.program
	p := &in.program
	p.copySides(&from.sides)
	p.matrices, p.constant, p.scratch = m, scalar{}, &h.scratch
	p.isSoft, p.allSoft, p.d, p.give = from.isSoft, from.allSoft, from.d, append(p.give[:0], from.give...)
	in.layOut()
	system := &s.helper.systems[int(indicator(m == from.matrices))]
	*system = m.System(*system)
	in.newton.system, in.newton.workers = *system, s.newton.workers
	h.attach(in)
	h.admitted = one
	return h
}

// solveRelated solves the helper's problem, out of the iterations that s has
// left, and calls finish to verify its active set.
func (s *Solver) solveRelated(ctx context.Context, h *Solver, finish func(*Solver, context.Context) error) (problem.Status, error) {
	out := &s.outcomes[0]
	if h.outcomes[0] = (outcome{}); out.iterations >= s.settings.MaxIterations {
		return problem.Limit, nil
	}
	h.settings = Settings{MaxIterations: s.settings.MaxIterations - out.iterations, Tolerance: max(s.settings.Tolerance, defaultTolerance)}
	h.newton.fitsSolution = false
	h.program.findUnits()
	err := h.solveSingle(ctx, h.attempts())
	if err == nil {
		err = finish(h, ctx)
	}
	out.iterations += h.outcomes[0].iterations
	s.helper.doubted = s.helper.doubted || !h.outcomes[0].verified
	return h.Status(0), err
}
