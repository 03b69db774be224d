package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A side is forced if it is tight at every feasible point. It is then an
// equality, and the central path that is wanted is that of the relative interior.
//
// Without an objective every feasible point is optimal, so the iteration ends
// in the relative interior, with multipliers that are positive on just the
// forced sides. They have Fᵀz = 0 and bᵀz = 0, which proves it.

// pinForced makes equalities of the forced sides, and reports whether there are
// any. It sets proof to their net multipliers. If it finds that the problem is
// infeasible, it gives it that status.
func (s *Solver) pinForced(ctx context.Context, proof []float64) (found bool, err error) {
	p := &s.program
	if p.allSoft {
		return false, nil
	}
	h, err := s.solveConstraints(ctx)
	if err != nil || h.Status(0) != problem.Optimal {
		return false, err
	}

	tmp := p.borrow()
	defer tmp.release()
	pinned := p.state(tmp)
	for side := p.start[lowerRows]; side < p.count(); side++ {
		if h.point.active[side] != 0 {
			pinned.pin(int(p.entry[side]), p.signOf(side))
			found = true
		}
	}
	if found {
		dense.Mul(h.point.z, h.point.z, h.point.active)
		p.scatter(proof, h.point.z)
		s.given = append(s.given[:0], p.kinds...)
		s.restate(pinned)
	}
	return found, nil
}

// pressOnForced gives the multipliers of the forced sides their signs back, by
// adding a multiple of the proof, which changes no equation.
func (pt *point) pressOnForced(p *program, proof []float64, given []kind) {
	multiple, equalities := 0.0, p.entry[:p.start[lowerRows]]
	for side, e := range equalities {
		if given[e] != isEquality && proof[e] != 0 {
			multiple = max(multiple, -pt.z[side]/proof[e])
		}
	}
	// Twice as much leaves no multiplier at zero, where its side would be in doubt.
	for side, e := range equalities {
		pt.z[side] += 2 * multiple * proof[e]
	}
}
