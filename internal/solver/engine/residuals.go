package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// doubtfulShare is how much of the objective the rounding of an indefinite Q may account for.
const doubtfulShare = 0.1

// residuals measures an iterate on the caller's data.
type residuals struct {
	residual stacked   // −(Qx + c + Fᵀz) on b − Fx − s
	terms    stacked   // Qx + φ′ on Fx
	products []float64 // scratch on the sides

	// The shares of residual that are left. Only a sprint lets them fall below 1.
	primalLeft, dualLeft scalar

	objective, mu        scalar
	primalSize, dualSize scalar // the residuals in units
	primal, dual, gap    scalar // relative errors
	gapUnit              scalar // what gap is relative to

	complementarity, primalGap, dualGap scalar // the three parts of gap
}

func (r *residuals) layOut(in *Instance, a *arena) {
	r.residual, r.terms, r.products = in.stack(a), in.stack(a), in.onSides(a)
}

func (s *Solver) updateResiduals() {
	r := s.residual
	s.primalLeft, s.dualLeft = one, one
	s.matrices.MulQ(s.terms.x, s.point.x)
	if s.phi != nil {
		s.evaluateSeparable()
		dense.Add(s.terms.x, s.terms.x, s.slope)
	}
	s.mulF(s.terms.z, s.point.x)
	dense.Sub(r.all, s.data.all, s.terms.all)
	dense.Sub(r.x, r.x, s.mulFT(s.point.z))
	dense.Sub(r.z, r.z, s.slack)
	s.addViolation(r.z)
}

// measure turns the residuals into the errors that the tolerance bounds. With
// smoothing κ the gap is the largest relative distance of an s∘z from κ.
func (s *Solver) measure(smoothing float64) {
	x, z, r := s.point.x, s.point.z, s.residual
	s.primalSize, s.dualSize = s.sizes(r)
	primal := s.largest(dense.MaxRatio(r.z, s.terms.z, s.floor.z))
	dual := s.largest(dense.MaxRatio(r.x, s.terms.x, s.floor.x))
	s.primal = s.perLane(func(k int) float64 { return max(primal[k], s.primalSize[k]/(leeway*s.binding)) })
	s.dual = s.perLane(func(k int) float64 { return max(dual[k], s.dualSize[k]/(leeway*s.binding)) })

	gain, curvature, penalty := s.dot(s.data.x, x), s.dot(s.terms.x, x), s.penalty()
	value := s.perLane(func(k int) float64 { return curvature[k]/2 - gain[k] + penalty[k] })
	if s.phi != nil {
		value = dense.Splat(value[0] - s.dot(s.slope, x)[0]/2 + s.phiSum)
	}
	s.objective = s.perLane(func(k int) float64 { return value[k] + s.constant[k] })
	s.gapUnit = s.perLane(func(k int) float64 {
		// The constant must neither hide the gap nor, by cancelling, put it out of reach.
		size := math.Abs(value[k])
		return s.gapFloor[k] + min(size, math.Abs(s.objective[k])+cancelledShare*size)
	})
	if s.phi != nil {
		// Nothing polishes this solution, so a large linear part must not hide the gap either.
		s.gapUnit = dense.Splat(min(s.gapUnit[0], s.gapFloor[0]+math.Abs(s.phiSum)+cancelledShare*s.gapUnit[0]))
	}

	// The duality gap is sᵀz + zᵀr.z − xᵀr.x. Its parts are not allowed to cancel.
	slackness, dualPart, primalPart := s.dot(s.slack, z), s.dot(r.x, x), s.dot(r.z, z)
	s.mu = s.times(1/s.pairCount(), slackness)
	s.complementarity = s.divide(slackness, s.gapUnit)
	s.primalGap = s.perLane(func(k int) float64 { return math.Abs(primalPart[k]) / s.gapUnit[k] })
	s.dualGap = s.perLane(func(k int) float64 { return math.Abs(dualPart[k]) / s.gapUnit[k] })
	s.gap = s.perLane(func(k int) float64 { return s.complementarity[k] + s.primalGap[k] + s.dualGap[k] })
	if smoothing > 0 {
		s.complementarity = s.distanceFromPath(smoothing)
		// Adding 0·gap keeps the NaN of a broken iterate, which maxima drop.
		s.gap = s.perLane(func(k int) float64 { return s.complementarity[k] + 0*s.gap[k] })
	}
	if doubt := s.matrices.Doubt; !none(doubt) {
		// So far out that the lacking curvature rivals the objective, a stationary point may be a saddle.
		form := s.total(s.matrices.DiagonalForm(x))
		s.gap = s.perLane(func(k int) float64 { return max(s.gap[k], indicator(doubt[k]*form[k] > doubtfulShare*s.gapUnit[k])) })
	}
}

// sizes measures the two parts of a residual in units.
func (s *Solver) sizes(r stacked) (primal, dual scalar) {
	scaled := s.largest(dense.MaxAbsProduct(r.x, s.scale.x))
	return s.largest(dense.MaxRatio(r.z, s.data.z, s.sideUnit)), s.divide(scaled, s.dualUnit)
}

func (s *Solver) distanceFromPath(smoothing float64) scalar {
	products, minus := s.inequalities(s.products), dense.Splat(-smoothing)
	dense.Mul(products, s.inequalities(s.slack), s.inequalities(s.point.z))
	dense.Shift(products, &minus, products)
	distance := s.largest(dense.MaxAbs(products))
	return s.times(1/smoothing, distance)
}

// relativeError returns the largest of a lane's three errors. It is NaN for a broken iterate.
func (s *Solver) relativeError(k int) float64 { return max(s.primal[k], s.dual[k], s.gap[k]) }
