package conic

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// regularisation is ρ and δ, as shares of a multiplier over a variable and of its inverse.
	regularisation = 1e-8
	// patience is how many iterations may pass without a record.
	patience = 12
	// leastTau is where iterates that grow without giving a certificate are given up.
	leastTau = 1e-60
	// sharpAfter is the error of a step, over its allowance, from which on the factors are sharpened.
	// Until then an inexact one is better: it holds back an x that has nowhere to converge to.
	sharpAfter = 1e3
	// plainStart is the units of a start outside the embedding, which does best from beyond the solution.
	plainStart = 100
)

// ending is why the iteration stopped.
type ending int

const (
	reached ending = iota // its goal
	refuted               // by a certificate
	stalled
	exhausted // its iterations
)

// run is the state of the iteration from one start.
type run struct {
	embedded bool      // whether the steps are in the homogeneous embedding
	centring bool      // whether the steps aim at the smoothing
	scaled   cone.Pair // the point under the cones' scaling, if that is still the last step's
	mu, step float64

	record, recordTau float64
	idle              int

	// Two earlier iterates, of which the first has a μ at least a hundred times the present one.
	marks  [2]point
	markMu float64
}

// begin starts a run.
func (s *Solver) begin(embedded bool) {
	units := 1.0
	if !embedded {
		units = plainStart
	}
	mu := s.point.start(&s.program, &s.cones, units)
	s.stepper.tau, s.stepper.kappa, s.stepper.careful = 1, mu, false
	s.stepper.refinements, s.stepper.leftover, s.system.wantsSharp = 0, 0, false
	clear(s.stepper.aim)
	s.run = run{embedded: embedded, marks: s.run.marks, markMu: mu, record: math.Inf(1), recordTau: 1}
	s.run.marks[0].set(&s.point)
	s.run.marks[1].set(&s.point)
}

// iterate goes on until the goal is reached. An error is the context's, or a fault of the separable term.
func (s *Solver) iterate(ctx context.Context, goal func(*Solver) bool) (ending, error) {
	s.system.onFace = false
	for r := &s.run; ; s.in.iterations++ {
		isInterior := s.cones.scale(s.point.pair(), r.scaled)
		r.scaled = cone.Pair{}
		s.measure(isInterior)
		if err := s.fault(ctx); err != nil {
			return exhausted, err
		}
		switch {
		case !isInterior:
			return stalled, nil
		case goal(s):
			return reached, nil
		case s.isRefuted():
			return refuted, nil
		case s.in.iterations >= s.in.settings.MaxIterations:
			return exhausted, nil
		case r.isStalled(s.residuals.worst(), s.stepper.tau):
			return stalled, nil
		}
		s.system.wantsSharp = s.system.wantsSharp || s.stepper.leftover > sharpAfter
		if err := s.factorInterior(ctx); err != nil {
			return exhausted, err
		}
		s.takeStep()
	}
}

func (s *Solver) fault(ctx context.Context) error { return problem.First(s.phi.fault, ctx.Err()) }

func (s *Solver) factorInterior(ctx context.Context) error {
	s.system.onFace = false
	rho := regularisation * s.dualUnit / (s.primalUnit + largest(s.point.x))
	return s.system.factor(ctx, rho, regularisation*s.primalUnit/(s.dualUnit+largest(s.point.z)))
}

func (s *Solver) takeStep() {
	r, smoothing := &s.run, s.smoothing()
	if !r.centring {
		advance := (*stepper).advancePlainly
		if r.embedded {
			advance = (*stepper).advanceEmbedded
		}
		floor := smoothing
		if floor > 0 && s.residuals.gapOfResiduals(&s.point) > floor*max(1, s.cones.degree) {
			floor = 0 // centring from far outside would jam
		}
		if r.step, r.centring = advance(&s.stepper, &s.system, &s.residuals, &s.point, floor); !r.centring {
			r.scaled = s.stepper.scaled
			return
		}
		r.record, r.idle = math.Inf(1), 0
	}
	r.step = s.stepper.centre(&s.system, &s.residuals, &s.point, smoothing)
}

// smoothing returns that of the run.
func (s *Solver) smoothing() float64 {
	if !s.hasObjective || s.ignoresSmoothing {
		return 0
	}
	return s.in.settings.Smoothing
}

// measure finds the errors of the point, keeps it if it is the best, and reports it.
func (s *Solver) measure(isInterior bool) {
	r, pt := &s.residuals, &s.point
	if r.evaluate(&s.program, pt); isInterior {
		r.products = dot(s.cones.lambda, s.cones.lambda) // where nothing cancels
	}
	r.measure(&s.program, pt, mostCancelled)
	if smoothing := s.smoothing(); smoothing > 0 && isInterior {
		r.gap = s.stepper.miss(&s.cones, smoothing)
	}
	s.run.mu = r.products / max(1, s.cones.degree)
	if s.run.mu < s.run.markMu/100 {
		s.run.marks[0], s.run.marks[1], s.run.markMu = s.run.marks[1], s.run.marks[0], s.run.mu
		s.run.marks[1].set(pt)
	}
	if !s.hasObjective || s.ignoresSmoothing || !isInterior {
		return
	}
	if stored := s.storedError(); stored <= s.bestError {
		s.keep(pt, stored)
	}
	if report := s.in.settings.Progress; report != nil && s.in.iterations > s.reported {
		s.reported, s.shown = s.in.iterations, dense.Resize(s.shown, s.given)
		s.restore(s.shown, pt.x)
		report(problem.Iteration{
			Number: s.in.iterations, X: s.shown, Objective: r.objective + s.constant + s.in.maskedCost(s.shown),
			Primal: r.primal, Dual: r.dual, Gap: r.gap, Mu: s.run.mu, Step: s.run.step,
		})
	}
}

// keep makes the point that was measured last the solution.
func (s *Solver) keep(pt *point, worst float64) {
	s.in.solution.set(pt)
	s.in.earlier.set(&s.run.marks[0])
	s.in.objective, s.bestError = s.residuals.objective+s.constant, worst
}

// isStalled counts a tenth off the error as a record, and so a halving of τ.
func (r *run) isStalled(worst, tau float64) bool {
	if r.idle++; worst < 0.9*r.record || tau < r.recordTau/2 {
		r.record, r.recordTau, r.idle = min(r.record, worst), min(r.recordTau, tau), 0
	}
	return r.idle > patience || !(tau > leastTau)
}
