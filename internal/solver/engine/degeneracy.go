package engine

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// singular is the share of a vector, in units, below which the system's response to it is none.
	singular = 1e-11
	// wipedOut is the share of a random vector that is left only if it has no part in the null space.
	wipedOut = 1e-8
	// projections bounds the passes at each regularisation that take a vector there.
	projections = 3
	// weakMargin is by how much a weak side may exceed what is exact, as it may be ill-conditioned.
	weakMargin = 10
)

// Diagnose tells whether an optimal lane has a derivative.
//
// The linearised conditions are singular in x if the solution is not unique, and
// in z if the multipliers are not. Either is reported only with a null vector in hand.
func (s *Solver) Diagnose(ctx context.Context, in *Instance, lane int) (d problem.Degeneracy, err error) {
	l, err := s.linearise(ctx, in)
	if err != nil {
		return d, err
	}
	p := &in.program
	tmp := p.borrow()
	defer tmp.release()
	weak := tmp.onSides()
	d.WeaklyActive = in.settings.Smoothing == 0 && s.markWeak(weak, lane)
	if in.newton.isInexact() {
		return d, nil
	}
	variables, all := len(p.data.x), len(p.data.all)
	if in.settings.Smoothing > 0 {
		all = variables + in.point.firstPair // the other multipliers are κ/s
	}
	if d.NonUniqueSolution, err = l.hasNullVector(ctx, 0, variables, lane); err != nil {
		return d, err
	}
	d.NonUniqueMultipliers, err = l.hasNullVector(ctx, variables, all, lane)
	if err == nil && d.NonUniqueMultipliers && d.WeaklyActive && in.outcomes[lane].polished {
		d.WeaklyActive, err = s.hasKink(ctx, weak, lane) // other multipliers may press on those sides
	}
	return d, err
}

// hasNullVector looks for one within a range of components. It takes a random
// vector u there, and subtracts the solution for Ku again and again.
func (l *linearised) hasNullVector(ctx context.Context, from, to, lane int) (bool, error) {
	k, p := l.newton, l.newton.program
	if err := l.factor(ctx); err != nil {
		return false, err
	}
	k.weighResiduals()
	tmp := p.borrow()
	defer tmp.release()
	u, image, d := tmp.stack(), tmp.stack(), tmp.stack()
	var noise rand.PCG
	clear(u.all)
	for at := from + lane; at < to; at += p.width {
		u.all[at] = signedUnit(&noise) * math.Sqrt(k.refiner.metric.all[at])
	}
	dense.Mul(u.z, u.z, l.point.active) // no other side has a multiplier to vary
	first, only := k.squaredLength(u)[lane], p.perLane(func(k int) float64 { return indicator(k == lane) })
	for pass := range projections * len(lighterRegularisations) {
		k.multiply(image, u)
		switch length := k.squaredLength(u)[lane]; {
		case length <= wipedOut*wipedOut*first:
			return false, nil
		case k.squaredNorm(image)[lane] <= singular*singular*length:
			return true, nil
		}
		if pass > 0 && pass%projections == 0 {
			regularisation := lighterRegularisations[pass/projections-1]
			k.regulariseAt(k.ratio, regularisation, regularisation)
			if err := k.factor(ctx); err != nil {
				return false, err
			}
		}
		l.solveInLanes(d, image, only, nullResponse)
		against := p.times(-1, only)
		dense.AddScaled(u.all[from:to], u.all[from:to], &against, d.all[from:to])
		dense.Mul(u.z, u.z, l.point.active)
	}
	return false, nil
}

// markWeak sets weak to 1 on the sides of a lane whose slack and multiplier both vanish, else 0, and
// reports whether there is one. Without polishing, both are only about the square root of the tolerance.
func (s *Solver) markWeak(weak []float64, lane int) (found bool) {
	p, pt, e := &s.program, &s.point, &s.exactness
	tmp := p.borrow()
	defer tmp.release()
	leastSlack, leastZ := tmp.onSides(), tmp.onSides()
	if s.outcomes[lane].polished {
		e.setCompleteSizes(p, pt)
		share := dense.Splat(weakMargin * exactShare)
		e.vanishing(leastZ, p, share)
		dense.Scale(leastSlack, &share, e.size.z)
	} else {
		root := math.Sqrt(s.settings.Tolerance)
		primal, dual := p.times(root, p.ordinaryPrimal), p.times(root, p.ordinaryDual)
		dense.ScaleInverse(leastSlack, &primal, p.scale.z)
		dense.Scale(leastZ, &dual, p.scale.z)
	}
	clear(weak)
	for side := p.start[lowerRows]; side < p.count(); side++ {
		if at := side*p.width + lane; pt.slack[at] <= leastSlack[at] && pt.z[at] <= leastZ[at] && !p.isSteepEnd(side, &pt.phi) {
			weak[at], found = 1, true
		}
	}
	return found
}
