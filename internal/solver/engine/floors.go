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

func (f *floors) layOut(s *sides, from *arena) { f.floor, f.sideUnit = s.stack(from), s.onSides(from) }

// setFloors measures each residual against its datum plus 1, or plus its unit
// if that is smaller, so that a problem in tiny units is still solved.
func (f *floors) setFloors(p *program) {
	dense.ScaleInverse(f.floor.x, &p.dualUnit, p.scale.x)
	dense.ScaleInverse(f.sideUnit, &p.primalUnit, p.scale.z)
	dense.CappedPlusAbs(f.floor.x, &one, f.floor.x, p.data.x)
	dense.CappedPlusAbs(f.floor.z, &one, f.sideUnit, p.data.z)
	f.gapFloor = p.perLane(func(k int) float64 { return min(1, p.primalUnit[k]*p.dualUnit[k]) })
	f.binding = 1
}

// allowForCancellation raises the floors by the terms that the residuals of pt are sums of.
func (f *floors) allowForCancellation(p *program, pt *point) {
	tmp := p.borrow()
	defer tmp.release()
	f.setFloors(p)
	sums, share := tmp.stack(), dense.Splat(cancelledShare)
	p.termSizes(sums, pt.stacked)
	dense.AddScaled(f.floor.all, f.floor.all, &share, sums.all)
	for k, b := range p.data.z {
		if pt.slack[k] < cancelledShare*math.Abs(b) {
			f.binding = max(f.binding, math.Abs(b)/f.sideUnit[k])
		}
	}
}

// allowForRounding raises the floors of an iteration that has come to rest, by
// the rounding of numbers the size of a unit. Data that were rounded at that
// size can be inconsistent by so much, in a row whose own terms are small.
func (f *floors) allowForRounding(p *program) {
	raise := func(floor, scale []float64, unit float64) {
		for i := range floor {
			floor[i] += min(cancelledShare*unit/scale[i], leeway)
		}
	}
	raise(f.floor.x, p.scale.x, p.dualUnit[0])
	raise(f.floor.z, p.scale.z, p.primalUnit[0])
}

// sizes measures the two parts of a residual in units.
func (f *floors) sizes(p *program, r stacked) (primal, dual scalar) {
	scaled := p.largest(dense.MaxAbsProduct(r.x, p.scale.x))
	return p.largest(dense.MaxRatio(r.z, p.data.z, f.sideUnit)), p.divide(scaled, p.dualUnit)
}
