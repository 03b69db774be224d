package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// A side is tied if it has neither slack nor a multiplier. That is usually a kink, and
// leaving the side out gives the derivative on one side of it. But tied sides may
// also block each other, like the faces of a pyramid of which two happen to bear all
// the force. There is then no kink, and x cannot move as it would without them.
//
// So they are left out only if one move frees them all. Otherwise they are all held.
// That is the derivative if there is one, and else that on another side of the kink.
const (
	// mayTie is a slack, as a share of the equilibrated size of x, that no rounding reaches.
	mayTie = 1e-9
	// unfreed is the share of the slack asked for by which such a move may fall short.
	unfreed = 1e-3
)

// holdTies makes active the tied sides of a polished solution, in the lanes where no move frees them.
func (s *Solver) holdTies(ctx context.Context) error {
	p, pt, k := &s.program, &s.point, &s.newton
	if s.tiesAreHeld || s.staysInterior() {
		return nil
	}
	tmp := p.borrow()
	defer tmp.release()
	marks := tmp.onSides()
	if tied := s.exactness.markTies(marks, p, pt, s.lanesWhere(func(o *outcome) bool { return o.polished })); !none(tied) {
		rhs, move, minus := tmp.stack(), tmp.stack(), dense.Splat(-1)
		clear(rhs.x)
		dense.ScaleInverse(rhs.z, &minus, p.scale.z)
		dense.Mul(rhs.z, rhs.z, marks)
		dense.Add(marks, marks, pt.active)
		if err := k.factorActive(ctx, marks); err != nil {
			return err
		}
		// What no move achieves is left to the regularisation.
		k.solve(move, rhs)
		dense.Mul(move.z, move.z, k.regularisation.z)
		short := p.largest(dense.MaxAbsProduct(move.z, p.scale.z))
		held := p.perLane(func(k int) float64 { return tied[k] * indicator(!(short[k] <= unfreed)) })
		dense.Blend(pt.active, &held, marks)
		k.fitsSolution = held == tied
	}
	s.tiesAreHeld = true
	return nil
}

// markTies sets marks to 1 on the tied sides of the given lanes, else 0, if it
// returns any lanes that have one. An empty row, as padding has, is none.
func (e *exactness) markTies(marks []float64, p *program, pt *point, lanes scalar) (tied scalar) {
	keepTied := func() {
		dense.Less(marks, pt.slack, marks)
		dense.Less(marks, pt.active, marks)
		count := p.total(dense.Sum(marks))
		tied = p.perLane(func(k int) float64 { return lanes[k] * indicator(count[k] > 0) })
	}
	size := p.largest(dense.MaxAbsQuotient(pt.x, p.scale.x))
	least := p.perLane(func(k int) float64 { return mayTie * max(size[k], p.primalUnit[k]) })
	dense.ScaleInverse(marks, &least, p.scale.z)
	if keepTied(); none(tied) {
		return tied
	}
	e.setCompleteSizes(p, pt)
	least = p.times(weakMargin*exactShare, tied)
	p.absF(marks, p.scale.x)
	dense.Where(marks, marks, e.size.z)
	dense.Scale(marks, &least, marks)
	keepTied()
	return tied
}
