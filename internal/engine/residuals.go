package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/dense"
)

// cancelledShare is the weight, in a relative error, of terms that cancel each
// other. It is large enough to allow for their rounding, and small enough that
// a diverging iterate does not pass for a solution.
var cancelledShare = knob("cancel", 1e-4)

// leeway is by how much a residual may exceed the tolerance in the units of the
// data, however large its terms are. The terms of a problem without a solution
// grow until any residual is small beside them.
var leeway = knob("leeway", 100)

// residuals measures an iterate on the caller's data.
type residuals struct {
	residual stacked // −(Qx + c + Fᵀz) on b − Fx − s
	terms    stacked // Qx on Fx
	floor    stacked // what each residual is measured against, besides its term
	sideUnit []float64
	products []float64 // s∘z
	gapFloor scalar
	reach    float64 // the largest bound that binds, in units

	primalSize, dualSize scalar // the residuals in units
	objective, mu        scalar
	primal, dual, gap    scalar // relative errors
	complementarity      scalar // the part of gap that is sᵀz
	primalGap, dualGap   scalar // the parts that are zᵀr.z and xᵀr.x
	gapUnit              scalar // what gap is relative to
}

func (r *residuals) layOut(in *Instance, a *arena) {
	r.residual, r.terms, r.floor, r.products = in.stack(a), in.stack(a), in.stack(a), in.onSides(a)
	r.sideUnit = in.onSides(a)
}

// setFloors measures each residual against its datum plus 1, or plus its unit
// if that is smaller, so that a problem in tiny units is still solved.
func (s *Solver) setFloors() {
	f, ones := s.floor, s.terms.all
	dense.Reciprocal(f.all, s.scale.all)
	dense.Scale(f.x, &s.dualUnit, f.x)
	dense.Scale(f.z, &s.primalUnit, f.z)
	copy(s.sideUnit, f.z)
	s.reach = 1
	dense.Fill(ones, &one)
	dense.Min(f.all, f.all, ones)
	dense.Abs(ones, s.data.all)
	dense.Add(f.all, f.all, ones)
	s.gapFloor = s.perLane(func(k int) float64 { return min(1, s.primalUnit[k]*s.dualUnit[k]) })
}

// allowForCancellation raises the floors by the terms that the current residuals are sums of.
func (s *Solver) allowForCancellation() {
	s.setFloors()
	x, z, share := s.point.x, s.point.z, dense.Splat(cancelledShare)
	sums := s.terms
	s.absFT(sums.x, z)
	s.matrices.AddAbsQ(sums.x, x)
	s.absF(sums.z, x)
	dense.AddScaled(s.floor.all, s.floor.all, &share, sums.all)

	for k, b := range s.data.z {
		if s.slack[k] < cancelledShare*math.Abs(b) {
			s.reach = max(s.reach, math.Abs(b)/s.sideUnit[k])
		}
	}
	dense.Mul(sums.all, sums.all, s.point.all)
	dense.Abs(sums.all, sums.all)
	s.gapFloor = dense.Splat(s.gapFloor[0] + cancelledShare*cancelledShare*s.total(dense.Sum(sums.all))[0])
}

// allowForRounding raises the floors of an iteration that has come to rest, by
// the rounding of numbers the size of a unit. Data that were rounded at that
// size can be inconsistent by so much, in a row whose own terms are small.
func (s *Solver) allowForRounding() {
	raise := func(floor, scale []float64, unit float64) {
		for i := range floor {
			floor[i] += min(roundingShare*unit/scale[i], leeway)
		}
	}
	raise(s.floor.x, s.scale.x, s.dualUnit[0])
	raise(s.floor.z, s.scale.z, s.primalUnit[0])
}

var roundingShare = knob("rounding", 1e-4)

// absF sets dst = |F||x|, at width 1.
func (s *Solver) absF(dst, x []float64) {
	dense.Abs(s.variables(s.onEntry), x)
	clear(s.rows(s.onEntry))
	s.matrices.AddAbsC(s.rows(s.onEntry), x)
	s.gather(dst, s.onEntry, unsigned)
}

// absFT sets dst = |F|ᵀ|z|, at width 1, once opposite sides have been netted.
func (s *Solver) absFT(dst, z []float64) {
	s.scatter(s.onEntry, z, signed)
	dense.Abs(dst, s.variables(s.onEntry))
	s.matrices.AddAbsCT(dst, s.rows(s.onEntry))
}

func (s *Solver) updateResiduals() {
	r := s.residual
	s.matrices.MulQ(s.terms.x, s.point.x)
	s.mulF(s.terms.z, s.point.x)
	dense.Sub(r.all, s.data.all, s.terms.all)
	dense.Sub(r.x, r.x, s.mulFT(s.point.z))
	dense.Sub(r.z, r.z, s.slack)
}

// measure turns the residuals into the errors that the tolerance bounds. With
// smoothing κ the gap is the largest relative distance of an s∘z from κ.
func (s *Solver) measure(smoothing float64) {
	x, z, r := s.point.x, s.point.z, s.residual
	s.primalSize, s.dualSize = s.sizes(r)
	primal := s.largest(dense.MaxRatio(r.z, s.terms.z, s.floor.z))
	dual := s.largest(dense.MaxRatio(r.x, s.terms.x, s.floor.x))
	s.primal = s.perLane(func(k int) float64 { return max(primal[k], s.primalSize[k]/(leeway*s.reach)) })
	s.dual = s.perLane(func(k int) float64 { return max(dual[k], s.dualSize[k]/(leeway*s.reach)) })

	gain, curvature := s.dot(s.data.x, x), s.dot(s.terms.x, x)
	s.objective = s.perLane(func(k int) float64 { return curvature[k]/2 - gain[k] + s.constant[k] })
	s.gapUnit = s.perLane(func(k int) float64 {
		value := curvature[k]/2 - gain[k]
		return s.gapFloor[k] + min(math.Abs(value), math.Abs(s.objective[k])+cancelledShare*math.Abs(value))
	})

	// The duality gap is sᵀz + zᵀr.z − xᵀr.x. Its parts are not allowed to cancel.
	slackness, dualPart, primalPart := s.dot(s.slack, z), s.dot(r.x, x), s.dot(r.z, z)
	pairs := float64(max(1, s.sides.count()-s.sides.equalities()))
	s.mu = s.perLane(func(k int) float64 { return slackness[k] / pairs })
	s.complementarity = s.perLane(func(k int) float64 { return slackness[k] / s.gapUnit[k] })
	s.primalGap = s.perLane(func(k int) float64 { return math.Abs(primalPart[k]) / s.gapUnit[k] })
	s.dualGap = s.perLane(func(k int) float64 { return math.Abs(dualPart[k]) / s.gapUnit[k] })
	s.gap = s.perLane(func(k int) float64 { return s.complementarity[k] + s.primalGap[k] + s.dualGap[k] })
	if smoothing > 0 {
		s.complementarity = s.distanceFromPath(smoothing)
		// Adding 0·gap keeps the NaN of a broken iterate, which maxima drop.
		s.gap = s.perLane(func(k int) float64 { return s.complementarity[k] + 0*s.gap[k] })
	}
}

// sizes measures the two parts of a residual in units.
func (s *Solver) sizes(r stacked) (primal, dual scalar) {
	scaled := s.largest(dense.MaxAbsProduct(r.x, s.scale.x))
	return s.largest(dense.MaxRatio(r.z, s.data.z, s.sideUnit)), s.perLane(func(k int) float64 { return scaled[k] / s.dualUnit[k] })
}

func (s *Solver) distanceFromPath(smoothing float64) scalar {
	products, minus := s.inequalities(s.products), dense.Splat(-smoothing)
	dense.Mul(products, s.inequalities(s.slack), s.inequalities(s.point.z))
	dense.Shift(products, &minus, products)
	distance := s.largest(dense.MaxAbs(products))
	return s.perLane(func(k int) float64 { return distance[k] / smoothing })
}

// relativeError returns the largest of a lane's three errors. It is NaN for a broken iterate.
func (s *Solver) relativeError(k int) float64 { return max(s.primal[k], s.dual[k], s.gap[k]) }
