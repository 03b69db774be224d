package conic

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// polishTries bounds the polishing of one solve, and further is the cut in μ before each but the first.
	polishTries, further = 3, 1e-3
	// manyRefinements in one step show that the factor is losing its digits.
	manyRefinements = 5
	// A smoothed point is exact within this multiple of the allowance, with products that are off by at most
	// centralMiss, and residuals that add at most centralDoubt of the smoothing to the gap.
	centralAllowance, centralMiss, centralDoubt = 100, 1e-8, 0.1
)

// Solver is what one goroutine needs to work on instances. The zero value is ready.
type Solver struct {
	program
	cones     cones
	system    system
	residuals residuals
	stepper   stepper
	run       run

	point, trial     point
	bestError        float64
	slackSize        float64 // at the solution
	kept             result  // while another solve tries to better it
	wanted           []boost
	goalMu           float64
	ignoresSmoothing bool // when the run only asks if there is an optimum

	reported int // the last iteration that was
	shown    []float64

	linearised linearised
}

// attach fits the solver to an instance.
func (s *Solver) attach(ctx context.Context, in *Instance, analyses *kkt.Analyses) error {
	s.linearised.of = nil
	if f := &s.form; f.fit(in) {
		s.cones.fit(f)
		s.residuals.fit(f)
		s.stepper.fit(f)
		for _, pt := range [...]*point{&s.point, &s.trial, &s.run.marks[0], &s.run.marks[1]} {
			pt.resize(f)
		}
		s.load(in)
		if err := s.system.fit(ctx, &s.program, &s.cones, analyses); err != nil {
			f.source = Matrices{}
			return err
		}
	}
	s.load(in)
	return nil
}

// Solve solves an instance, and writes its solution to out, reusing the vectors there. If the context
// ends, its error comes with the best point so far. After any other error out has no status.
func (s *Solver) Solve(ctx context.Context, in *Instance, settings engine.Settings, analyses *kkt.Analyses, out *problem.Solution) error {
	in.settings, s.reported, s.phi.fault = settings.WithDefaults(), -1, nil
	in.restart(0)
	in.mask()
	defer func() { in.settings.Start[0], in.settings.Progress = nil, nil }()
	if err := s.attach(ctx, in, analyses); err != nil {
		out.Status = ""
		return err
	}
	err := s.solve(ctx, analyses)
	if err == nil && !s.masksHold() {
		in.unmask()
		in.masksFailed = true
		in.restart(in.iterations)
		if err = s.attach(ctx, in, analyses); err != nil {
			out.Status = ""
			return err
		}
		err = s.solve(ctx, analyses)
	}
	if s.phi.fault != nil {
		in.status, out.Status = "", ""
		return s.phi.fault
	}
	if err != nil {
		in.status, in.certificate = problem.Limit, nil
	}
	s.write(out)
	return err
}

func (s *Solver) solve(ctx context.Context, analyses *kkt.Analyses) error {
	s.in.solution.resize(&s.form)
	s.in.earlier.resize(&s.form)
	s.bestError, s.ignoresSmoothing = math.Inf(1), false
	end, err := s.solveBothWays(ctx)
	if err == nil {
		end, err = s.solveBalanced(ctx, analyses, end)
	}
	wasCentring, hadGrown := s.run.centring, s.stepper.tau < suspicious
	if err == nil && end != refuted {
		end, err = s.solveNearby(ctx, end)
	}
	switch {
	case err != nil:
		return err
	case s.bestError <= s.in.settings.Tolerance:
		s.in.status, s.in.certificate = problem.Optimal, nil
		return nil
	case end == stalled && wasCentring:
		s.ignoresSmoothing = true
		s.begin(true)
		end, err = s.iterate(ctx, (*Solver).isOptimal)
		hadGrown = s.stepper.tau < suspicious
	}
	if err == nil && (s.in.status == problem.Unbounded || end == stalled && hadGrown) {
		end, err = s.testFeasibility(ctx)
	}
	if s.in.status == "" {
		if s.in.status = problem.Inaccurate; end == exhausted {
			s.in.status = problem.Limit
		}
	}
	return err
}

// solveBothWays runs the iteration with and without the embedding, until one does not stall.
// Semidefinite programs do best with the steps of their own lengths that only the latter has.
func (s *Solver) solveBothWays(ctx context.Context) (ending, error) {
	embedded := len(s.cones.semidefinite) == 0
	s.slackSize = s.primalUnit
	s.begin(embedded)
	s.in.solution.set(&s.point)
	if done, err := s.solveFromStart(ctx); done || err != nil {
		return reached, err
	}
	end, err := s.attempt(ctx)
	if err == nil && (end == stalled || end == reached) && s.bestError > s.in.settings.Tolerance {
		s.begin(!embedded)
		end, err = s.attempt(ctx)
	}
	return end, err
}

// solveFromStart reports whether the caller's guess leads straight to an exact point without a kink.
func (s *Solver) solveFromStart(ctx context.Context) (bool, error) {
	start := s.in.settings.Start[0]
	if start == nil || s.in.settings.Smoothing > 0 {
		return false, nil
	}
	s.trial.guess(&s.program, start)
	if _, err := s.polish(ctx, math.Inf(1)); err != nil || s.in.exact && !s.in.tied {
		return err == nil, err
	}
	s.bestError, s.slackSize, s.in.exact, s.in.tied = math.Inf(1), s.primalUnit, false, false
	return false, nil
}

// attempt takes a run to its end.
func (s *Solver) attempt(ctx context.Context) (ending, error) {
	if s.in.settings.Smoothing > 0 {
		return s.solveSmoothed(ctx)
	}
	return s.solveExactly(ctx)
}

// solveExactly iterates to the tolerance, and on from there for as long as polishing fails.
func (s *Solver) solveExactly(ctx context.Context) (end ending, err error) {
	goal := (*Solver).isOptimal
	for range polishTries {
		before := s.bestError
		if end, err = s.iterate(ctx, goal); err != nil || end == refuted {
			break
		}
		from, worst := &s.in.solution, s.bestError
		if end == reached && s.residuals.worst() < worst { // polishing also removes drift
			from, worst = &s.point, s.residuals.worst()
		}
		if worst >= before || worst > math.Sqrt(s.in.settings.Tolerance) {
			break
		}
		s.trial.set(from)
		if exact, err := s.polish(ctx, worst); err != nil || exact || end != reached || s.isStrained() {
			return end, err
		}
		goal, s.goalMu = (*Solver).isFurther, further*s.run.mu
	}
	return end, err
}

func (s *Solver) isOptimal() bool { return s.residuals.worst() <= s.in.settings.Tolerance }
func (s *Solver) isFurther() bool { return s.run.mu <= s.goalMu || s.isStrained() }

// isStrained reports whether the factor is so inexact that further steps would cost much and gain little.
func (s *Solver) isStrained() bool {
	return s.system.wantsSharp || s.stepper.refinements > manyRefinements
}

func (s *Solver) solveSmoothed(ctx context.Context) (ending, error) {
	end, err := s.iterate(ctx, (*Solver).isCentral)
	if end == reached {
		s.keep(&s.point, s.residuals.worst())
		s.in.exact = !s.residuals.hasRunOff(&s.program, &s.point)
	}
	return end, err
}

func (s *Solver) isCentral() bool {
	r, pt := &s.residuals, &s.point
	return s.isOptimal() && r.gap <= centralMiss && r.gapOfResiduals(pt) <= centralDoubt*s.in.settings.Smoothing &&
		r.exactness(&s.system.allowance, &s.program, pt) <= centralAllowance
}
