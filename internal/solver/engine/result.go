package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Read writes the solution of each lane that has a place in out, reusing the vectors there.
func (s *Solver) Read(in *Instance, out []*problem.Solution) {
	s.attach(in)
	p := &in.program
	p.readMultipliers(out, in.point.z, in.point.z)
	tmp := p.borrow()
	defer tmp.release()
	x := p.apart(tmp, in.point.x)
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
}

// readMultipliers writes v, which is z or a change in z, into the four blocks of multipliers.
func (p *program) readMultipliers(out []*problem.Solution, v, z []float64) {
	tmp := p.borrow()
	defer tmp.release()
	n, firstG := p.n, p.n+p.matrices.Equalities
	l := p.split(tmp, v, z)
	dense.Sub(p.rows(l.upper), p.rows(l.upper), p.rows(l.lower))
	upper, lower := p.apart(tmp, l.upper), p.apart(tmp, p.variables(l.lower))
	for lane, solution := range out {
		if solution != nil {
			row := upper.Row(lane)
			solution.ZL, solution.ZU = append(solution.ZL[:0], lower.Row(lane)...), append(solution.ZU[:0], row[:n]...)
			solution.Y, solution.Z = append(solution.Y[:0], row[n:firstG]...), append(solution.Z[:0], row[firstG:]...)
		}
	}
}
