package ipm

import (
	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Settings steers a solve. The zero value is the default.
type Settings struct {
	// Tolerance bounds the relative residuals and gap of an optimal solution. Zero means 1e-8.
	Tolerance float64
	// MaxIterations bounds the iterations of the whole solve. Zero means 500.
	MaxIterations int
	// Smoothing κ > 0 asks for the point of the central path at which each
	// slack times its multiplier is κ. That point is smooth in the data. An
	// inequality that can never be strict counts as an equality, and a slack
	// that could grow at no cost gets a slight cost. A problem with cones gets
	// no such help: the solve fails, or its derivative is not verified.
	Smoothing float64
	// Penalty > 0 makes the rows of A and G soft: each may be violated by v, at
	// the cost Penalty·v²/2, which the objective includes. No problem is then
	// infeasible. A row's violation is its multiplier divided by Penalty.
	// Bounds on the variables stay hard.
	Penalty float64
	// MatrixFree solves by conjugate gradients and never factors, so memory stays
	// in proportion to the data. Q must be diagonal, and cones are refused.
	// Many linear programs then reach only a Tolerance of about 1e-4.
	MatrixFree bool
	// Workers bounds the goroutines that share a large factorisation. Zero means
	// one for each core. The solution does not depend on it.
	Workers int
	// Start, if set, is a guess: usually the solution of a nearby problem, and
	// possibly the one that the same solver returned last. If it does not lead
	// quickly to the optimum, the solve starts afresh. Absent multipliers count as zero.
	Start *Solution
	// Progress, if set, is called at the starting point and after each iteration,
	// but for those of an auxiliary problem.
	Progress func(Iteration)
}

// Iteration describes an iterate to [Settings.Progress].
type Iteration struct {
	// Number counts the iterations so far.
	Number int
	// X is the iterate. It must not be changed, or kept beyond the call.
	X         []float64
	Objective float64
	// Primal, Dual and Gap are the relative errors that the tolerance bounds.
	Primal, Dual, Gap float64
	// Mu is the mean of slack times multiplier.
	Mu float64
	// Step is the share of the Newton step that led here.
	Step float64
}

func (s Settings) internal() engine.Settings {
	settings := engine.Settings{
		Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, Smoothing: s.Smoothing,
		Penalty: s.Penalty, MatrixFree: s.MatrixFree, Workers: s.Workers,
	}
	settings.Start[0] = (*problem.Solution)(s.Start)
	if report := s.Progress; report != nil {
		settings.Progress = func(it problem.Iteration) { report(Iteration(it)) }
	}
	return settings
}
