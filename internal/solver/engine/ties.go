package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// A side is tied if it has neither slack nor a multiplier. That is usually a kink, and
// leaving the side out gives the derivative on one side of it. But tied sides may
// also block each other, like the faces of a pyramid of which two happen to bear all
// the force. Other multipliers would press on those, so they are held as active.

// mayTie is a slack, as a share of the equilibrated size of x, that no rounding reaches.
const mayTie = 1e-9

// holdTies makes active the tied sides of a polished solution that block each other.
// A lane in which it cannot tell is no longer verified.
func (s *Solver) holdTies(ctx context.Context) error {
	p, pt := &s.program, &s.point
	if s.tiesAreKnown || s.staysInterior() {
		return nil
	}
	tmp := p.borrow()
	defer tmp.release()
	tied := tmp.onSides()
	if lanes := s.exactness.markTies(tied, p, pt, s.lanesWhere(func(o *outcome) bool { return o.polished })); !none(lanes) {
		undecided, err := s.makeBlockedFirm(ctx, tied, pt.active, lanes)
		if err != nil {
			return err
		}
		for k := range p.width {
			s.outcomes[k].verified = s.outcomes[k].verified && undecided[k] == 0
		}
	}
	s.tiesAreKnown = true
	return nil
}

// hasKink reports whether any weak side of a polished lane is free to leave. It overwrites weak.
func (s *Solver) hasKink(ctx context.Context, weak []float64, lane int) (bool, error) {
	p := &s.program
	tmp := p.borrow()
	defer tmp.release()
	firm := tmp.onSides()
	dense.Less(firm, weak, s.point.active)
	_, err := s.makeBlockedFirm(ctx, weak, firm, p.perLane(func(k int) float64 { return indicator(k == lane) }))
	return p.total(dense.Sum(weak))[lane] > 0, err
}

// markTies returns those of the given lanes that have a tied side. If there are any, it
// sets marks to 1 on those sides, else 0. An empty row, as padding has, is no tie.
func (e *exactness) markTies(marks []float64, p *program, pt *point, lanes scalar) (tied scalar) {
	among := func(counts scalar) scalar {
		counts = p.total(counts)
		return p.perLane(func(k int) float64 { return lanes[k] * indicator(counts[k] > 0) })
	}
	size := p.largest(dense.MaxAbsQuotient(pt.x, p.scale.x))
	least := p.perLane(func(k int) float64 { return mayTie * max(size[k], p.primalUnit[k]) })
	if lanes = among(dense.CountUnmarkedBelow(pt.active, &least, pt.slack, p.scale.z)); none(lanes) {
		return lanes
	}
	e.setCompleteSizes(p, pt)
	least = p.times(weakMargin*exactShare, lanes)
	p.absF(marks, p.scale.x)
	dense.Where(marks, marks, e.size.z)
	dense.Scale(marks, &least, marks)
	dense.Less(marks, pt.slack, marks)
	dense.Less(marks, pt.active, marks)
	return among(dense.Sum(marks))
}
