package engine

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/qp"
)

// attempt is one run of the iteration from a fresh start.
type attempt struct {
	embedded, careful bool
	rho, delta        float64
}

// attempts are tried in order until one ends with a status.
var attempts = [...]attempt{
	{rho: firstRho, delta: firstDelta, careful: careful > 0},
	{embedded: true, careful: true, rho: knob("erho", 1e-10), delta: knob("edelta", 1e-10)},
	{careful: true, rho: 1e-7, delta: 1e-7},
	{embedded: true, careful: true, rho: 1e-13, delta: 1e-13},
}

// Solve solves the instance that was loaded last. At width 1 it always ends
// with a status. Lanes get one plain attempt, and a status only if optimal.
// The only error is the context's.
func (s *Solver) Solve(ctx context.Context, settings Settings) error {
	s.settings, s.outcomes = settings.withDefaults(), [dense.Lanes]outcome{}
	if s.width > 1 {
		if err := s.run(ctx, attempts[0], s.settings.Smoothing); err != nil {
			return err
		}
		return s.polishOptimal(ctx)
	}
	err := s.solveSingle(ctx, s.settings.Smoothing)
	switch {
	case err != nil:
	case s.outcomes[0].status == qp.Unbounded:
		err = s.confirmFeasible(ctx)
	default:
		err = s.polishOptimal(ctx)
	}
	if err != nil {
		s.outcomes[0].status, s.outcomes[0].certificate = qp.Limit, nil
	}
	return err
}

func (s *Solver) solveSingle(ctx context.Context, smoothing float64) (err error) {
	out := &s.outcomes[0]
	clear(s.point.all)
	clear(s.slack)
	dense.Fill(s.active, &one)
	s.save(&s.best)
	s.bestError = math.Inf(1)
	for _, a := range attempts[:int(knobAttempts)] {
		if err = s.run(ctx, a, smoothing); err != nil || out.status != "" {
			break
		}
	}
	if out.status == qp.Optimal {
		return nil
	}
	if out.status == "" {
		out.status = qp.Inaccurate
	}
	s.restore(&s.best, one)
	s.updateResiduals()
	s.measure(smoothing)
	out.objective = s.objective[0]
	return err
}

var knobAttempts = knob("attempts", 4)

// run makes one attempt.
func (s *Solver) run(ctx context.Context, a attempt, smoothing float64) error {
	s.embedded, s.careful, s.rho, s.delta = false, a.careful, a.rho, a.delta
	s.smoothing, s.running = smoothing, s.admitted
	if err := s.startCold(ctx); err != nil {
		return err
	}
	if !a.embedded {
		return s.iterate(ctx)
	}
	// The embedding has no smoothed solution; it only serves to find a certificate then.
	s.smoothing = 0
	s.embed()
	if smoothing > 0 {
		s.bestError = min(s.bestError, 0)
	}
	err := s.iterate(ctx)
	s.embedded = false
	if out := &s.outcomes[0]; smoothing > 0 && out.status == qp.Optimal {
		out.status = ""
	}
	return err
}

// confirmFeasible follows up a ray of descent, which makes a problem unbounded
// only if it has a feasible point. Without c it cannot be unbounded again.
func (s *Solver) confirmFeasible(ctx context.Context) error {
	out := &s.outcomes[0]
	ray := out.certificate
	out.status, out.certificate = "", nil
	cost := s.spare.point.x
	copy(cost, s.data.x)
	clear(s.data.x)
	s.findUnits()
	err := s.solveSingle(ctx, 0)
	if out.status == qp.Optimal {
		out.status, out.certificate = qp.Unbounded, ray
	}
	out.objective -= s.dot(cost, s.point.x)[0]
	return err
}
