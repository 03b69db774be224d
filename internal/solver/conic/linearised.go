package conic

import (
	"context"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// A derivative's residuals are refined to this share of their terms, and have converged at acceptable times that.
	refined, acceptable = 1e-14, 1e3
	// mostLeft is the share of the right-hand side that they may come to, however large the solution.
	mostLeft = 1e-7
	// Each equation counts these shares of the largest terms in its own part of the system, and in the other.
	ownPart, otherPart = 1e-2, 1e-5
	// restarts bounds the runs of refinement with one factor, and faceRefinements the steps of each.
	restarts, faceRefinements = 3, 20
)

// stiffnesses are tried in turn, for faces whose curvature is far from the unit's.
var stiffnesses = [...]float64{stiffness, 1e-11, 1e-5, 1e-14}

// linearised is the optimality conditions at the solution of an instance, which the factor is then of.
type linearised struct {
	of         *Instance
	generation uint64

	rhs, part, null stacked
	answer, share   direction
	source          rand.PCG
}

// linearise makes the point the solution, and factors there.
func (s *Solver) linearise(ctx context.Context, in *Instance, analyses *kkt.Analyses) error {
	l := &s.linearised
	if l.of == in && l.generation == in.matrices.Generation {
		return nil
	}
	if err := s.attach(ctx, in, analyses); err != nil {
		return err
	}
	for _, v := range [...]*stacked{&l.rhs, &l.part, &l.null} {
		v.resize(&s.form)
	}
	l.answer.resize(&s.form)
	l.share.resize(&s.form)
	s.point.set(&in.solution)
	s.residuals.evaluate(&s.program, &s.point)
	s.system.wantsSharp = false
	var err error
	if in.settings.Smoothing > 0 {
		// On the central path s and z commute, so the scaling is their exact derivative.
		// A point that has drifted out is lifted back, at most by its largest entry times the largest order.
		for lift := rounding; !s.cones.scale(s.point.pair(), cone.Pair{}) && lift < 1e5; lift *= 10 {
			in.unsure = true
			addScaled(s.point.s, lift*(s.primalUnit+largest(s.point.s)), s.cones.identity)
			addScaled(s.point.z, lift*(s.dualUnit+largest(s.point.z)), s.cones.identity)
		}
		err = s.factorInterior(ctx)
	} else {
		s.cones.project(s.point.pair(), in.earlier.pair(), s.dualUnit/s.primalUnit)
		if in.tied {
			s.residuals.exactness(&s.system.allowance, &s.program, &s.point)
			s.untie()
		}
		err = s.factorOnFace(ctx, stiffnesses[0])
		if err == nil && in.exact && !in.tied && !in.probed {
			var isSure bool
			isSure, err = s.isCurvatureSure(ctx)
			in.probed, in.unsure = err == nil, !isSure
		}
	}
	if err == nil {
		l.of, l.generation = in, in.matrices.Generation
	}
	return err
}

// solveLinearised sets answer = K⁻¹rhs, and reports whether that has converged. The two
// parts of the right-hand side are solved for apart, so that neither hides the error of the other.
func (s *Solver) solveLinearised(ctx context.Context) (converged bool, err error) {
	l := &s.linearised
	l.answer.clear()
	converged = true
	for _, span := range [...][2]int{{0, s.n}, {s.n, s.n + s.m}} {
		clear(l.part.all)
		copy(l.part.all[span[0]:span[1]], l.rhs.all[span[0]:])
		solved, err := s.solvePart(ctx)
		if err != nil {
			return false, err
		}
		if !solved {
			s.dropInconsistent()
			s.converge(1)
		}
		l.answer.add(1, &l.share)
		converged = converged && solved
	}
	return converged, nil
}

// solvePart sets share = K⁻¹part. It leaves the factor as it found it.
func (s *Solver) solvePart(ctx context.Context) (solved bool, err error) {
	l := &s.linearised
	if l.share.clear(); s.system.onFace {
		s.cones.defect(l.part.z, l.share.z)
	}
	if solved = largest(l.part.all) == 0 || s.converge(restarts); solved || !s.system.onFace {
		return solved, ctx.Err()
	}
	l.of = nil
	for _, share := range stiffnesses[1:] {
		if err := s.factorOnFace(ctx, share); err != nil {
			return false, err
		}
		if solved = s.converge(restarts); solved {
			break
		}
	}
	return solved, s.factorOnFace(ctx, stiffnesses[0])
}

// converge solves for the part, with so many runs of refinement.
func (s *Solver) converge(runs int) bool {
	y, l := &s.system, &s.linearised
	size := s.norm(&l.part)
	copy(y.left.all, l.part.all)
	y.correct(&l.share, &y.left)
	for run := 0; ; run++ {
		y.residual(&y.left.stacked, &l.share, &l.part)
		s.allowFor(&l.share, size)
		miss := worst(y.left.all, y.allowance.all)
		if miss <= 1 || run == runs {
			return miss <= acceptable && s.norm(&y.left.stacked) <= mostLeft*size
		}
		y.refine(&l.share, &l.part, faceRefinements)
	}
}

// norm measures a right-hand side, in units.
func (s *Solver) norm(v *stacked) float64 {
	return max(largest(v.x)/s.dualUnit, largest(v.z)/s.primalUnit)
}

// allowFor sets the allowance of each equation from the terms that d gives it.
func (s *Solver) allowFor(d *direction, size float64) {
	terms, forces, unit := &s.system.allowance, s.residuals.magnitudes, s.primalUnit/s.dualUnit
	dense.Abs(forces, d.z)
	s.spread(forces)
	s.termSizes(terms, d.x, forces)
	dense.Mul(s.linearised.null.x, s.phi.curve, d.x)
	addMagnitudes(terms.x, s.linearised.null.x)
	addMagnitudes(terms.all, s.linearised.part.all)
	onX, onZ := largest(terms.x), largest(terms.z)
	addScaled(terms.z[s.linear:], unit, forces[s.linear:]) // for Θdz
	s.spread(terms.z)
	floorX, floorZ := ownPart*onX+otherPart*onZ/unit, ownPart*onZ+otherPart*onX*unit
	for j, v := range terms.x {
		terms.x[j] = min(refined*(v+floorX), mostLeft/10*size*s.dualUnit)
	}
	for k, v := range terms.z {
		terms.z[k] = min(refined*(v+floorZ), mostLeft/10*size*s.primalUnit)
	}
}

// dropInconsistent takes from the part what plain refinement cannot remove: that which a singular K does not reach.
func (s *Solver) dropInconsistent() {
	const passes, steps = 3, 4 // each pass leaves the rounding of a step that the regularisation has blown up
	y, l := &s.system, &s.linearised
	for range passes {
		copy(l.null.all, l.part.all)
		for range steps {
			copy(y.left.all, l.null.all)
			y.correct(&l.share, &y.left)
			y.residual(&y.left.stacked, &l.share, &l.null)
			copy(l.null.all, y.left.all)
		}
		dense.Sub(l.part.all, l.part.all, l.null.all)
	}
}

// Diagnose tells whether an optimal instance is degenerate. K is singular if a random right-hand side has no solution.
func (s *Solver) Diagnose(ctx context.Context, in *Instance, analyses *kkt.Analyses) (d problem.Degeneracy, err error) {
	if err := s.linearise(ctx, in, analyses); err != nil {
		return d, err
	}
	part, random := &s.linearised.part, rand.New(rand.NewPCG(1, 2))
	isSingular := func(v []float64) (bool, error) {
		clear(part.all)
		for i := range v {
			v[i] = random.NormFloat64()
		}
		solved, err := s.solvePart(ctx)
		return !solved, err
	}
	d.WeaklyActive = in.tied
	if d.NonUniqueSolution, err = isSingular(part.x); err != nil {
		return d, err
	}
	d.NonUniqueMultipliers, err = isSingular(part.z)
	return d, err
}
