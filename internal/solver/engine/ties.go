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
	// freeingRounds bounds the moves that a diagnosis tries.
	freeingRounds = 30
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
		move := tmp.stack()
		if err := k.free(ctx, move, marks, pt.active); err != nil {
			return err
		}
		dense.Add(marks, marks, pt.active)
		short := p.largest(dense.MaxAbs(move.z))
		held := p.perLane(func(k int) float64 { return tied[k] * indicator(!(short[k] <= unfreed)) })
		dense.Blend(pt.active, &held, marks)
		k.fitsSolution = held == tied
	}
	s.tiesAreHeld = true
	return nil
}

// free looks for a move that gives each tied side an equilibrated slack of 1 while the firm ones stay
// tight. It sets move.z to what each falls short by, which is what the regularisation has to supply.
func (k *newton) free(ctx context.Context, move stacked, tied, firm []float64) error {
	p, minus := k.program, dense.Splat(-1)
	tmp := p.borrow()
	defer tmp.release()
	rhs := tmp.stack()
	dense.Add(rhs.z, tied, firm)
	if err := k.factorActive(ctx, rhs.z); err != nil {
		return err
	}
	clear(rhs.x)
	dense.ScaleInverse(rhs.z, &minus, p.scale.z)
	dense.Mul(rhs.z, rhs.z, tied)
	k.solve(move, rhs)
	dense.Mul(move.z, move.z, k.regularisation.z)
	dense.Mul(move.z, move.z, p.scale.z)
	return nil
}

// canLeave reports whether x may leave any of the tied sides of a lane, which it overwrites.
// If not, other multipliers would press on them all, and there is no kink.
//
// It finds the move whose shortfalls have the least sum of squares, by Newton's method on the sides
// that fall short. Those shortfalls balance like multipliers, so their sides are firm, and it begins again.
func (l *linearised) canLeave(ctx context.Context, tied []float64, lane int) (bool, error) {
	p := l.newton.program
	tmp := p.borrow()
	defer tmp.release()
	firm, short, activity, move := tmp.onSides(), tmp.onSides(), tmp.onSides(), tmp.stack()
	dense.Less(firm, tied, l.point.active)
	copy(short, tied)
	for range freeingRounds {
		if err := l.newton.free(ctx, move, short, firm); err != nil {
			return false, err
		}
		p.mulF(activity, move.x)
		settled := true
		for at := lane; at < len(tied); at += p.width {
			next := tied[at] * indicator(short[at] != 0 && move.z[at] >= 0 || short[at] == 0 && activity[at]*p.scale.z[at] > unfreed-1)
			short[at], settled = next, settled && next == short[at]
		}
		if !settled {
			continue
		}
		blocked := false
		for at := lane; at < len(tied); at += p.width {
			if short[at] != 0 && move.z[at] > unfreed {
				tied[at], firm[at], blocked = 0, 1, true
			}
		}
		if left := p.total(dense.Sum(tied))[lane] > 0; !blocked || !left {
			return left, nil
		}
		copy(short, tied)
	}
	return true, nil
}

// markTies sets marks to 1 on the tied sides of the given lanes, else 0, if it
// returns any lanes that have one. An empty row, as padding has, is none.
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
