package ipm

import "github.com/optlayer/optlayer/internal/solver/problem"

// Status says how a solve ended. It is a string type, and prints as the lower-case name of its constant.
type Status = problem.Status

const (
	// Optimal means that the optimality conditions hold to the tolerance on the caller's data.
	Optimal Status = problem.Optimal
	// Infeasible means that no x meets the constraints, as the certificate proves.
	Infeasible Status = problem.Infeasible
	// Unbounded means that X is feasible and the objective falls without end along the certificate's ray.
	Unbounded Status = problem.Unbounded
	// Inaccurate means that progress stopped short of the tolerance.
	Inaccurate Status = problem.Inaccurate
	// Limit means that the iterations ran out or the context ended.
	Limit Status = problem.Limit
)

// Solution is the result of a solve. At an optimum
//
//	Qx + c + AᵀY + GᵀZ − ZL + ZU = 0.
//
// With the status Inaccurate or Limit it holds the best point that was met.
// Its vectors are finite whatever the status.
type Solution struct {
	Status Status
	// Objective is the value at X: +Inf if infeasible, −Inf if unbounded. A batch
	// that allows failures gives 0 for any status but Optimal.
	Objective float64
	// Iterations counts the steps and the guesses at the active set. The search
	// for that set, with which a batch may begin, counts as one at most.
	Iterations int

	X []float64
	// Y has one multiplier for each row of A.
	Y []float64
	// Z has one multiplier for each row of G: positive at H, negative at HLower.
	// Those of a [Cone] lie in that cone instead.
	Z []float64
	// ZL and ZU have one multiplier for each variable: never negative, and zero without a bound.
	ZL, ZU []float64

	// Certificate is nil unless the status is Infeasible or Unbounded.
	Certificate *Certificate
}

// Certificate proves that a problem has no optimum. Its fields are
//
//	Y, Z, ZL, ZU []float64 // if infeasible
//	Ray          []float64 // if unbounded
//
// The multipliers of an infeasible problem have the signs of a [Solution]'s and
// add the constraints up to 0 ≤ −1: AᵀY + GᵀZ − ZL + ZU = 0, while the same
// combination of the right-hand sides and bounds is −1.
//
// The ray of an unbounded problem keeps every constraint, with Q·Ray = 0 and Cᵀ·Ray = −1.
type Certificate = problem.Certificate
