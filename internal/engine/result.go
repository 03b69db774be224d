package engine

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/qp"
)

// Read writes the solution of a lane into out, reusing its vectors.
func (s *Solver) Read(in *Instance, lane int, out *qp.Solution) {
	s.attach(in)
	result := &in.outcomes[lane]
	out.Status, out.Objective = result.status, result.objective
	out.Iterations, out.Certificate = result.iterations, result.certificate
	switch {
	case result.status == qp.Infeasible || math.IsNaN(result.objective):
		out.Objective = math.Inf(1)
	case result.status == qp.Unbounded:
		out.Objective = math.Inf(-1)
	}
	out.X = sized(out.X, in.matrices.N)
	in.readLane(out.X, in.point.x, lane)
	s.readMultipliers(out, in.point.z, in.point.z, lane)
}

// readMultipliers writes one lane of v, which is z or a change in z, into the four blocks of multipliers.
func (s *Solver) readMultipliers(out *qp.Solution, v, z []float64, lane int) {
	n, rows := s.matrices.N, s.matrices.N+s.matrices.Equalities
	s.split(s.lower, s.upper, v, lane, z)
	dense.Sub(s.upper[n:], s.upper[n:], s.lower[n:])
	out.ZL, out.ZU = append(out.ZL[:0], s.lower[:n]...), append(out.ZU[:0], s.upper[:n]...)
	out.Y, out.Z = append(out.Y[:0], s.upper[n:rows]...), append(out.Z[:0], s.upper[rows:]...)
}

func (in *Instance) readLane(dst, v []float64, lane int) {
	for i := range dst {
		dst[i] = v[i*in.width+lane]
	}
}

func sized(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }
