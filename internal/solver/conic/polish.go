package conic

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
)

const (
	// stiffness is the share of a unit that stands in for Θ = 0. Eliminating a block loses its inverse
	// times rounding, and refinement gains about as much as that leaves, so the two meet at the root of rounding.
	stiffness = 1e-8
	// damping is the share in polishing, which keeps a step from wandering along a degenerate face.
	damping = 1e-5
	// easing is the share of the last step that it falls to, as in Levenberg and Marquardt's method.
	easing = 1e-2
	// astray is the relative length of a step that shows the face to be wrong.
	astray = 0.1
	// polishRounds bounds Newton's steps, of which two are usual.
	polishRounds = 8
	// polishGain is what refinement takes off the residuals in each. The rest is of second order, and a singular face cannot remove it.
	polishGain = 1e-4
	// settled is the relative length of a step after which Newton's method has converged.
	settled = 1e-6
	// tieFloor is the multiple of an exact point's allowance below which a slack or a force is taken for zero.
	tieFloor = 1e3
	// polishRefinements bounds the refinement of one step.
	polishRefinements = 6
)

// polish runs the semismooth Newton method from the trial point: it projects that on a
// face of the cones, and steps to the solution on that face. It keeps the result if that is exact.
// The iteration has brought the gap down to the one given.
func (s *Solver) polish(ctx context.Context, gap float64) (exact bool, err error) {
	pt, r, y, d := &s.trial, &s.residuals, &s.system, &s.stepper.d
	s.run.scaled = cone.Pair{}
	last, moved, setbacks := 0.0, 1.0, 0
	for round := 0; s.in.iterations < s.in.settings.MaxIterations; round++ {
		s.cones.project(pt.pair(), s.run.marks[0].pair(), s.dualUnit/s.primalUnit)
		if round == 0 {
			s.findSlackSize(pt.s)
		}
		r.evaluate(&s.program, pt)
		miss := r.exactness(&y.allowance, &s.program, pt)
		if miss <= 1 && moved <= settled {
			return s.acceptPolished(gap), nil
		}
		if round > 0 && !(miss < last/10) {
			setbacks++
		}
		if round == polishRounds || setbacks > 1 || round > 0 && moved > astray || !dense.AllFinite(r.all) {
			break
		}
		if last = miss; moved > settled || setbacks > 0 {
			if err := s.factorOnFace(ctx, min(damping, max(stiffness, moved*easing))); err != nil {
				return false, err
			}
			s.in.iterations++
		}
		scale(y.allowance.all, max(0.1, polishGain*miss), y.allowance.all)
		d.clear()
		y.refine(d, &r.stacked, polishRefinements)
		moved = s.stepOnFace(d)
	}
	return false, s.fault(ctx)
}

func (s *Solver) factorOnFace(ctx context.Context, share float64) error {
	unit := s.primalUnit / s.dualUnit
	s.cones.stiffen(cone.Ends{Unit: unit, Share: share})
	s.system.onFace = true
	return s.system.factor(ctx, share/unit, share*unit)
}

// stepOnFace moves the trial point, and returns the relative length of the step.
func (s *Solver) stepOnFace(d *direction) float64 {
	pt, ds, defect := &s.trial, s.stepper.ds, s.stepper.scaled.S
	s.f.Mul(ds, d.x)
	dense.Sub(ds, s.residuals.z, ds)
	copy(defect, ds)
	s.cones.defect(defect, d.z)
	dense.Sub(ds, ds, defect)
	dense.Add(pt.s, pt.s, ds)
	dense.Add(pt.all, pt.all, d.all)
	return max(largest(d.x)/(s.primalUnit+largest(pt.x)), largest(d.z)/(s.dualUnit+largest(pt.z)))
}

// acceptPolished keeps a point with exact residuals, if it also passes the optimality test.
func (s *Solver) acceptPolished(gap float64) bool {
	pt, r := &s.trial, &s.residuals
	tied, ranOff, mostUnits := s.untie(), r.hasRunOff(&s.program, pt), math.Inf(1)
	if ranOff {
		mostUnits = mostCancelled
	}
	r.products = 0 // they are complementary by construction
	if r.measure(&s.program, pt, mostUnits); !ranOff {
		r.gap = min(r.gap, gap) // what is left of it is rounding
	}
	if r.worst() > s.in.settings.Tolerance {
		return false
	}
	s.keep(pt, r.worst())
	s.findSlackSize(pt.s)
	s.in.exact, s.in.tied = !ranOff, tied
	return true
}

// untie reports whether the face has a slack and a force that are both too small to show
// in any equation, given the allowances of an exact point. It takes those for inactive.
func (s *Solver) untie() bool {
	floors, allowance := s.stepper.scaled, &s.system.allowance
	s.addLostDigits(allowance, 1/tieFloor)
	scale(floors.S, tieFloor, allowance.z)
	dense.Reciprocal(allowance.x, allowance.x)
	fill(floors.Z, exactInTerms/(exactInUnits*s.dualUnit)) // lest a row without entries have no floor
	s.f.AddMulAbs(floors.Z, allowance.x, false, &s.spare)
	s.spread(floors.Z)
	top := dense.Splat(tieFloor)
	dense.ScaleInverse(floors.Z, &top, floors.Z)
	return s.cones.untie(floors)
}
