package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// cancelledShare is the weight, in a relative error, of terms that cancel
	// each other: enough to allow for their rounding.
	cancelledShare = 1e-4
	// leeway is by how much a residual may exceed the tolerance in the units of
	// the data, however large its terms are. The terms of a problem without a
	// solution grow until any residual is small beside them.
	leeway = 100
)

// floors are what the errors are relative to, besides the terms of the iterate.
type floors struct {
	floor    stacked
	sideUnit []float64
	gapFloor scalar
	binding  float64 // the largest bound that binds, in units, and at least 1
}

func (f *floors) layOut(in *Instance, a *arena) { f.floor, f.sideUnit = in.stack(a), in.onSides(a) }

// setFloors measures each residual against its datum plus 1, or plus its unit
// if that is smaller, so that a problem in tiny units is still solved.
func (s *Solver) setFloors() {
	dense.ScaleInverse(s.floor.x, &s.dualUnit, s.scale.x)
	dense.ScaleInverse(s.sideUnit, &s.primalUnit, s.scale.z)
	dense.CappedPlusAbs(s.floor.x, &one, s.floor.x, s.data.x)
	dense.CappedPlusAbs(s.floor.z, &one, s.sideUnit, s.data.z)
	s.gapFloor = s.perLane(func(k int) float64 { return min(1, s.primalUnit[k]*s.dualUnit[k]) })
	s.binding = 1
}

// allowForCancellation raises the floors by the terms that the current residuals are sums of.
func (s *Solver) allowForCancellation() {
	s.setFloors()
	sums, share := s.spill, dense.Splat(cancelledShare)
	s.absFT(sums.x, s.point.z)
	s.matrices.AddAbsQ(sums.x, s.point.x)
	s.absF(sums.z, s.point.x)
	dense.AddScaled(s.floor.all, s.floor.all, &share, sums.all)
	for k, b := range s.data.z {
		if s.slack[k] < cancelledShare*math.Abs(b) {
			s.binding = max(s.binding, math.Abs(b)/s.sideUnit[k])
		}
	}
}

// allowForRounding raises the floors of an iteration that has come to rest, by
// the rounding of numbers the size of a unit. Data that were rounded at that
// size can be inconsistent by so much, in a row whose own terms are small.
func (s *Solver) allowForRounding() {
	raise := func(floor, scale []float64, unit float64) {
		for i := range floor {
			floor[i] += min(cancelledShare*unit/scale[i], leeway)
		}
	}
	raise(s.floor.x, s.scale.x, s.dualUnit[0])
	raise(s.floor.z, s.scale.z, s.primalUnit[0])
}

// absF sets dst = |F||x|, at width 1.
func (s *Solver) absF(dst, x []float64) {
	dense.Abs(s.variables(s.onEntry), x)
	clear(s.rows(s.onEntry))
	s.matrices.AddAbsC(s.rows(s.onEntry), x)
	s.gather(dst, s.onEntry, unsigned)
}

// absFT sets dst = |F|ᵀ|z|, at width 1, once opposite sides have been netted.
func (s *Solver) absFT(dst, z []float64) {
	s.scatter(s.onEntry, z)
	dense.Abs(dst, s.variables(s.onEntry))
	s.matrices.AddAbsCT(dst, s.rows(s.onEntry))
}

func sumOfMagnitudes(a, b []float64) (sum float64) {
	for i := range a {
		sum += math.Abs(a[i] * b[i])
	}
	return sum
}
