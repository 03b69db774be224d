package engine

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// attempt is one run of the iteration from a fresh start.
type attempt struct {
	sprints, embedded, careful bool
	// lenient attempts come after a certificate has had its chance, and allow for rounding in the data.
	lenient bool
	// A doubting attempt gives up on a central point at the first signs that there is none.
	doubting bool
	// A local one, which has no certificate to find, limits δ side by side.
	local          bool
	regularisation float64
}

// Attempts are tried in order until one ends with a status. The embedding
// comes second because it costs a third solve in every iteration, and most
// certificates show in the plain iterates too.
var (
	exactAttempts = []attempt{
		{regularisation: 1e-10, sprints: true},
		{regularisation: 1e-10, careful: true, embedded: true},
		{regularisation: 1e-7, careful: true, lenient: true},
		{regularisation: 1e-13, careful: true, lenient: true, embedded: true},
	}
	firstSmoothAttempt = []attempt{{regularisation: 1e-10, sprints: true, doubting: true}}
	// Neither a central point nor a separable term has a homogeneous form.
	smoothAttempts = []attempt{
		{regularisation: 1e-10, sprints: true, local: true},
		exactAttempts[2],
		{regularisation: 1e-13, careful: true, lenient: true},
	}
	treatedSeparableAttempts = []attempt{{regularisation: 1e-10, local: true}, exactAttempts[2]}
	separableAttempts        = []attempt{{regularisation: 1e-10}, exactAttempts[2]}
)

func (s *Solver) attempts() []attempt {
	switch {
	case s.newton.isInexact():
		s.only[0] = attempt{regularisation: inexactRegularisation(s.settings.Tolerance)}
		return s.only[:]
	case s.program.phi != nil && s.treated:
		return treatedSeparableAttempts
	case s.program.phi != nil:
		return separableAttempts
	case s.settings.Smoothing > 0:
		return smoothAttempts
	}
	return exactAttempts
}

// solveSingle makes attempts until there is a status. Unless that is optimal, it ends on the best iterate.
func (s *Solver) solveSingle(ctx context.Context, attempts []attempt) (err error) {
	out := &s.outcomes[0]
	s.bestError = math.Inf(1)
	if s.isGuided() {
		err = s.try(ctx, attempts[0], true)
	}
	for _, a := range attempts {
		if err != nil || out.status != "" {
			break
		}
		err = s.try(ctx, a, false)
	}
	if out.status == problem.Optimal {
		return nil
	}
	if out.status == "" {
		out.status = problem.Inaccurate
	}
	if math.IsInf(s.bestError, 1) {
		clear(s.best.all)
	}
	s.point.set(&s.best)
	s.measure(0)
	out.objective = s.accuracy.objective[0]
	return err
}

// isGuided reports whether there may be a better start than the cold one.
func (s *Solver) isGuided() bool { return s.settings.Start[0] != nil || s.maySearch() }

// try makes one attempt, from such a start if guided.
func (s *Solver) try(ctx context.Context, a attempt, guided bool) error {
	s.run = run{attempt: a, hasty: guided || s.program.width > 1, running: s.admitted}
	s.regulator = regulator{rho: a.regularisation, delta: a.regularisation, careful: a.careful}
	s.accuracy.setFloors(&s.program)
	switch err := s.start(ctx, guided); {
	case err != nil || none(s.run.running):
		return err
	case a.embedded:
		return s.iterateEmbedded(ctx)
	case s.settings.Sprint && a.sprints:
		if err := s.sprint(ctx); err != nil {
			return err
		}
		if err := s.tryActiveSet(ctx); err != nil || none(s.run.running) {
			return err
		}
	}
	return s.iterate(ctx)
}

// start leaves a centred point in each running lane. A search or a guess often
// has the active set, or nearly, and then ends its lane without an iteration.
func (s *Solver) start(ctx context.Context, guided bool) error {
	p, pt, warm := &s.program, &s.point, guided && s.settings.Start[0] != nil
	if !guided || !s.maySearch() {
		return s.startPlainly(ctx, warm)
	}
	switch begun, err := s.startBySearch(ctx); {
	case err != nil || begun == s.admitted:
		return err
	case p.width == 1 && !warm:
		s.run.running = scalar{} // the next attempt is the cold one, and less hasty
		return nil
	case s.postpone(begun):
		return nil
	case !none(begun):
		tmp := p.borrow()
		defer tmp.release()
		searched := pt.save(tmp)
		defer pt.restore(&searched, begun)
	}
	return s.startPlainly(ctx, warm)
}

// startPlainly starts all lanes without a search: from the caller's guess if warm.
func (s *Solver) startPlainly(ctx context.Context, warm bool) error {
	p, pt, smoothing := &s.program, &s.point, s.settings.Smoothing
	switch {
	case p.phi != nil && warm:
		pt.startFrom(p, s.settings.Start[:])
		pt.moveInside(p, warmMargin, smoothing)
	case p.phi != nil:
		clear(pt.all)
		pt.moveInside(p, 1, smoothing)
	case warm:
		pt.startFrom(p, s.settings.Start[:])
		if err := s.tryActiveSet(ctx); err != nil || none(s.run.running) {
			return err
		}
		pt.recentre(p, &s.residuals, &s.accuracy.floors, s.run.running, smoothing)
	default:
		return pt.startCold(ctx, &s.newton, smoothing)
	}
	return nil
}

// iterateEmbedded runs the homogeneous iteration.
func (s *Solver) iterateEmbedded(ctx context.Context) error {
	s.stepper.embedding.embed(&s.point, &s.program)
	defer func() { s.point.embedded = false }()
	return s.iterate(ctx)
}
