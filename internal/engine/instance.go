package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/kkt"
	"github.com/optlayer/optlayer/internal/qp"
)

// Instance is one problem, or eight in lanes, with its solution and the
// factor that its derivatives use. The zero value is ready for [Solver.Load].
type Instance struct {
	width    int
	matrices *kkt.Matrices
	sides    sides
	memory   arena

	data     stacked // −c on b: the right-hand side of the optimality conditions
	constant scalar
	units

	point  stacked   // x on z
	slack  []float64 // s
	active []float64 // 1 on the sides that a solution rests on, else 0

	newton

	settings Settings
	outcomes [dense.Lanes]outcome
}

// outcome is how the solve of one lane ended.
type outcome struct {
	status      qp.Status // empty while there is none
	iterations  int
	objective   float64
	polished    bool
	certificate *qp.Certificate
}

// stacked is a vector on the variables followed by one on the sides.
type stacked struct {
	all, x, z []float64
}

func (in *Instance) stack(a *arena) stacked {
	n, length := in.matrices.N*in.width, (in.matrices.N+in.sides.count())*in.width
	v := a.take(length + in.width) // the embedding appends one side
	if v == nil {
		return stacked{}
	}
	return stacked{v[:length], v[:n], v[n:length]}
}

// onSides takes a vector with room for the side of the embedding.
func (in *Instance) onSides(a *arena) []float64 {
	if v := a.take((in.sides.count() + 1) * in.width); v != nil {
		return v[:len(v)-in.width]
	}
	return nil
}

func (in *Instance) onEntries(a *arena) []float64 { return a.take(in.entries() * in.width) }

func (in *Instance) entries() int { return in.matrices.N + in.matrices.M }

// variables and rows return the two parts of a vector on the entries.
func (in *Instance) variables(v []float64) []float64 { return v[:in.matrices.N*in.width] }
func (in *Instance) rows(v []float64) []float64      { return v[in.matrices.N*in.width:] }

// equalities and inequalities return the two parts of a vector on the sides.
func (in *Instance) equalities(v []float64) []float64   { return v[:in.sides.equalities()*in.width] }
func (in *Instance) inequalities(v []float64) []float64 { return v[in.sides.equalities()*in.width:] }

// Load makes in the given problems, which have been checked and whose matrices
// are m. There is one problem for each lane. The first decides which bounds are
// finite; a lane that disagrees gets no status from Solve.
func (s *Solver) Load(in *Instance, m *kkt.Matrices, problems []qp.Problem) {
	in.width, in.matrices, in.system = m.Width, m, m.System(in.system)
	s.lower, s.upper = dense.Resize(s.lower, in.entries()), dense.Resize(s.upper, in.entries())
	s.readLimits(&problems[0])
	in.sides.classify(s.lower, s.upper, m.N)
	in.memory.layOut(func() {
		a := &in.memory
		in.data, in.point, in.scale, in.regularisation = in.stack(a), in.stack(a), in.stack(a), in.stack(a)
		in.slack, in.active, in.theta, in.weight = in.onSides(a), in.onSides(a), in.onSides(a), in.onSides(a)
		in.diagonal = in.onEntries(a)
	})
	s.attach(in)
	s.admitted = one
	for lane := range problems {
		p := &problems[lane]
		if lane > 0 {
			if s.readLimits(p); !in.sides.fits(s.lower, s.upper) {
				s.admitted[lane] = 0
			}
		}
		in.loadLane(lane, p, s.lower, s.upper)
	}
	s.findUnits()
}

// readLimits sets s.lower and s.upper to the limits of each entry.
func (s *Solver) readLimits(p *qp.Problem) {
	stackLimits(s.lower, p.L, p.B, p.HLower, len(p.C), math.Inf(-1))
	stackLimits(s.upper, p.U, p.B, p.H, len(p.C), math.Inf(1))
}

// stackLimits lays the limits of n variables, the equalities and the
// inequalities end to end, with a filler for an absent block.
func stackLimits(dst, variables, equalities, inequalities []float64, n int, absent float64) {
	copyOrFill(dst[:n], variables, absent)
	copy(dst[n:], equalities)
	copyOrFill(dst[n+len(equalities):], inequalities, absent)
}

func copyOrFill(dst, src []float64, filler float64) {
	if len(src) > 0 {
		copy(dst, src)
	} else if len(dst) > 0 {
		fill := dense.Splat(filler)
		dense.Fill(dst, &fill)
	}
}

func (in *Instance) loadLane(lane int, p *qp.Problem, lower, upper []float64) {
	for j, c := range p.C {
		in.data.x[j*in.width+lane] = -c
	}
	for g := range groupCount {
		entries, b := in.group(g, in.data.z)
		limits, sign := upper, sign(g)
		if sign < 0 {
			limits = lower
		}
		for k, e := range entries {
			b[k*in.width+lane] = sign * limits[e]
		}
	}
	in.constant[lane] = p.Constant
}

// Status returns the status of a lane. It is empty if the lane was left for a solver of width 1.
func (in *Instance) Status(lane int) qp.Status { return in.outcomes[lane].status }
