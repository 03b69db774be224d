package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Read writes the solution of each lane that has a place in out, reusing the vectors there.
func (s *Solver) Read(in *Instance, out []*problem.Solution) {
	s.attach(in)
	x := s.apart(in.point.x)
	for lane, solution := range out {
		if solution == nil {
			continue
		}
		result := &in.outcomes[lane]
		solution.Status, solution.Objective = result.status, result.objective
		solution.Iterations, solution.Certificate = result.iterations, result.certificate
		solution.X = append(solution.X[:0], x.Row(lane)...)
		switch {
		case result.status == problem.Infeasible || math.IsNaN(result.objective):
			solution.Objective = math.Inf(1)
		case result.status == problem.Unbounded:
			solution.Objective = math.Inf(-1)
		}
	}
	s.readMultipliers(out, in.point.z, in.point.z)
}

// readMultipliers writes v, which is z or a change in z, into the four blocks of multipliers.
func (s *Solver) readMultipliers(out []*problem.Solution, v, z []float64) {
	n, firstG := s.matrices.N, s.matrices.N+s.matrices.Equalities
	lower, upper := s.split(v, z)
	dense.Sub(s.rows(upper), s.rows(upper), s.rows(lower))
	lanes := s.apart(upper)
	for lane, solution := range out {
		if solution != nil {
			row := lanes.Row(lane)
			solution.ZU = append(solution.ZU[:0], row[:n]...)
			solution.Y, solution.Z = append(solution.Y[:0], row[n:firstG]...), append(solution.Z[:0], row[firstG:]...)
		}
	}
	lanes = s.apart(s.variables(lower))
	for lane, solution := range out {
		if solution != nil {
			solution.ZL = append(solution.ZL[:0], lanes.Row(lane)...)
		}
	}
}

// apart returns a matrix with one row for each lane of v, in scratch space.
func (s *Solver) apart(v []float64) dense.Matrix {
	s.byLane.Resize(s.width, len(v)/s.width)
	s.separate(s.byLane, v)
	return s.byLane
}

// separate writes each lane of v into a row of dst, unless that has no
// columns. An empty v is zero.
func (in *Instance) separate(dst dense.Matrix, v []float64) {
	switch {
	case dst.Cols == 0:
	case len(v) == 0:
		for lane := range dst.Rows {
			clear(dst.Row(lane))
		}
	case in.width == 1:
		copy(dst.Row(0), v)
	default:
		dense.Transpose(dst, dense.Matrix{Rows: dst.Cols, Cols: in.width, Stride: in.width, Data: v})
	}
}
