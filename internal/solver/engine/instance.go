package engine

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Instance is one problem, or eight in lanes, with its solution and the
// factor that its derivatives use. The zero value is ready for [Solver.Load].
type Instance struct {
	program program
	point   point
	newton  newton
	memory  arena

	settings  Settings
	outcomes  [dense.Lanes]outcome
	converged scalar // the lanes in which the solve for the last derivative did, and cast no doubt on x

	tiesAreKnown bool // whether holdTies has run on this solution
}

// outcome is how the solve of one lane ended.
type outcome struct {
	status      problem.Status // empty while there is none
	iterations  int
	objective   float64
	polished    bool
	verified    bool // whether the point is exact, not merely within the tolerance
	postponed   bool
	certificate *problem.Certificate
}

func (o *outcome) isOptimal() bool { return o.status == problem.Optimal }

// verify records a polished point that is exact.
func (o *outcome) verify(objective float64) {
	o.status, o.polished, o.verified, o.objective = problem.Optimal, true, true, objective
}

func (in *Instance) layOut() {
	a, p := &in.memory, &in.program
	a.layOut(func() {
		p.data, p.scale = p.stack(a), p.stack(a)
		in.point.layOut(&p.sides, a)
		in.newton.layOut(p, a)
	})
}

// Status returns the status of a lane. It is empty if the lane was left for a solver of width 1.
func (in *Instance) Status(lane int) problem.Status { return in.outcomes[lane].status }

// IsPostponed reports whether a lane without a status is yet to be iterated, in lanes and without [Sharing].
func (in *Instance) IsPostponed(lane int) bool { return in.outcomes[lane].postponed }

// HasSidesOf reports whether the same limits are finite, and equal, in another instance.
func (in *Instance) HasSidesOf(other *Instance) bool {
	return slices.Equal(in.program.kinds, other.program.kinds)
}

// Verified reports whether the last derivative of a lane was taken on a verified solution, and has converged.
func (in *Instance) Verified(lane int) bool {
	return in.outcomes[lane].verified && in.converged[lane] != 0
}

// lanesWhere returns the lanes whose outcome meets a condition.
func (in *Instance) lanesWhere(condition func(*outcome) bool) scalar {
	return in.program.perLane(func(k int) float64 { return indicator(condition(&in.outcomes[k])) })
}

// staysInterior reports whether the solution is an interior iterate, not a
// polished point on its active sides. Its derivative then takes Θ = s/z.
func (in *Instance) staysInterior() bool {
	return in.settings.Smoothing > 0 || in.program.phi != nil || in.newton.isInexact()
}
