package engine

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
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
	softness
	units
	separable

	point  stacked   // x on z
	slack  []float64 // s
	active []float64 // 1 on the sides that a solution rests on, else 0

	newton

	settings Settings
	outcomes [dense.Lanes]outcome
}

// outcome is how the solve of one lane ended.
type outcome struct {
	status      problem.Status // empty while there is none
	iterations  int
	objective   float64
	polished    bool
	certificate *problem.Certificate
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

// Status returns the status of a lane. It is empty if the lane was left for a solver of width 1.
func (in *Instance) Status(lane int) problem.Status { return in.outcomes[lane].status }
