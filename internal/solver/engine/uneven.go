package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// A force on a variable of very little curvature is huge in equilibrated terms, and
// the sides bear nearly all of it. The move that is left is tiny beside it. So is
// the residual of a move that slips between two nearly parallel sides, as the
// regularisation lets it. Such a residual has to be held against the move.
const (
	// uneven is the ratio of the units of two variables from which that is done.
	uneven = 100
	// The residual may be keptShare of the move, or borneShare of the force.
	keptShare, borneShare = 1e-13, 1e-18
)

// isUneven returns the lanes that have such units, and rows. A linear program has no move to judge.
func (p *program) isUneven() scalar {
	if p.m == 0 || none(p.matrices.Curvature) {
		return scalar{}
	}
	most, least := p.largest(dense.MaxAbs(p.scale.x)), p.largest(dense.MaxInverse(p.scale.x))
	return p.perLane(func(k int) float64 { return indicator(p.matrices.Curvature[k] > 0 && most[k]*least[k] > uneven) })
}

// straysFromSides returns those of the given lanes in which a solution d leaves too much of the equations of the tight sides.
func (l *linearised) straysFromSides(d, rhs stacked, lanes scalar) scalar {
	k, p := l.newton, l.newton.program
	if none(lanes) || k.isInexact() || p.isSoft {
		return scalar{}
	}
	tmp := p.borrow()
	defer tmp.release()
	defect := tmp.stack()
	k.findDefect(defect, d, rhs)
	if l.interior {
		clear(p.inequalities(defect.z))
	}
	dense.Where(defect.z, l.point.active, defect.z)
	miss, move, force := p.largest(dense.MaxAbsProduct(defect.z, p.scale.z)), p.largest(dense.MaxAbsQuotient(d.x, p.scale.x)), k.squaredNorm(rhs)
	return p.perLane(func(lane int) float64 {
		return lanes[lane] * indicator(!(miss[lane] <= keptShare*move[lane]+borneShare*math.Sqrt(force[lane])/k.ratio[lane]))
	})
}
