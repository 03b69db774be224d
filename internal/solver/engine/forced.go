package engine

import (
	"context"
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A side is forced if it is tight at every feasible point. It is then an
// equality, and the central path that is wanted is that of the relative interior.
//
// Without an objective every feasible point is optimal, so the iteration ends
// in the relative interior, with multipliers that are positive on just the
// forced sides. They have Fᵀz = 0 and bᵀz = 0, which proves it.
const (
	// A slack within this many times what an exact equation may miss is none.
	tightMargin = 10
	// tightSteps bounds the iterations past the tolerance that it takes to get there.
	tightSteps = 20
	// unbalanced is the share of a multiplier that such a proof may leave over.
	unbalanced = 1e-3
)

// findTight iterates from an optimal point until each side either has no slack
// or keeps it, and makes the first kind active. Polishing would not do, as it
// may move a point that has no objective onto any side.
func (s *Solver) findTight(ctx context.Context) error {
	p, pt, out := &s.program, &s.point, &s.outcomes[0]
	if !out.isOptimal() {
		return s.settle(ctx)
	}
	tmp := p.borrow()
	defer tmp.release()
	last, tight, exact := pt.save(tmp), tmp.onSides(), false
	s.beginFurther()
	s.run.local, s.regulator.careful = true, true
	s.measure(0)
	for step := 0; step < tightSteps && out.iterations < s.settings.MaxIterations; step++ {
		s.residuals.dropRounding(p, pt)
		if err := s.stepFurther(ctx); err != nil {
			return err
		}
		isExact, wasDecided := s.exactness.markTight(tight, p, pt, &s.residuals), out.verified
		if isExact && (!wasDecided || slices.Equal(tight, last.active)) {
			exact, out.verified = true, wasDecided || p.dot(tight, pt.active) == p.dot(pt.active, pt.active)
			last.set(pt)
			copy(last.active, tight)
			for i, size := range s.exactness.size.z {
				last.slack[i] *= indicator(last.slack[i] > rounding*size)
			}
		}
		if wasDecided {
			break // that one more step took the slacks that are truly forced below rounding
		}
	}
	if pt.set(&last); exact {
		out.verified = out.verified && pt.provesTight(p)
		return nil
	}
	// No point was exact, so an offset may hide a contradiction.
	err := s.zoomIn(ctx)
	out.verified = false
	clear(p.inequalities(pt.active))
	return err
}

// markTight sets tight to 1 on the sides that have no slack, else 0, if it reports that pt is exact.
func (e *exactness) markTight(tight []float64, p *program, pt *point, r *residuals) bool {
	if !(e.measure(p, pt, r, one)[0] <= tightMargin) {
		return false
	}
	e.setCompleteSizes(p, pt)
	margin := dense.Splat(tightMargin * exactShare)
	dense.Scale(tight, &margin, e.size.z)
	dense.Less(tight, pt.slack, tight)
	return true
}

// provesTight reports whether the multipliers of the active sides balance each other, down to the least of them.
func (pt *point) provesTight(p *program) bool {
	tmp := p.borrow()
	defer tmp.release()
	z, least := tmp.onSides(), math.Inf(1)
	dense.Mul(z, pt.z, pt.active)
	for i := pt.firstPair; i < len(z); i++ {
		if pt.active[i] != 0 {
			least = min(least, z[i]/p.scale.z[i])
		}
	}
	return p.largest(dense.MaxAbsProduct(p.mulFT(tmp, z), p.scale.x))[0] <= unbalanced*least
}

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
			// Where the side is only nearly forced, the others agree with it where it is, not at its limit.
			e, sign := int(p.entry[side]), p.signOf(side)
			at := sign * (p.data.z[side] - h.point.slack[side])
			pinned.lower[e], pinned.upper[e] = at, at
			found = true
		}
	}
	if found {
		dense.Mul(h.point.z, h.point.z, h.point.active)
		p.scatter(proof, h.point.z)
		s.restate(pinned)
	}
	return found, nil
}

// pressOnForced gives the multipliers of the forced sides their signs back, by
// adding a multiple of the proof, which changes no equation. It puts fixed variables exactly on their bounds.
func (pt *point) pressOnForced(p *program, proof []float64, given limits) {
	multiple, equalities := 0.0, p.entry[:p.start[lowerRows]]
	for side, e := range equalities {
		if given.lower[e] < given.upper[e] && proof[e] != 0 {
			multiple = max(multiple, -pt.z[side]/proof[e])
		}
	}
	// Twice as much leaves no multiplier at zero, where its side would be in doubt.
	for side, e := range equalities {
		if pt.z[side] += 2 * multiple * proof[e]; int(e) < p.n {
			if pt.x[e] = given.lower[e]; given.upper[e]-p.data.z[side] < p.data.z[side]-given.lower[e] {
				pt.x[e] = given.upper[e]
			}
		}
	}
}
