package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// To find the tied sides that block each other, look for a move that gives each a slack of 1. If
// there is none, the shortfalls w of the best move have w ≥ 0 and Fᵀw = 0, which proves it.
const (
	// unfreed is the least shortfall that counts, and the least share of the greatest. Regularisation leaves a tenth of it.
	unfreed = 1e-6
	// balanced is the largest Fᵀw, as such a share, of sides that are dependent and not merely nearly so.
	balanced = 1e-10
	// balancings bounds the passes, at each regularisation, that take its trace out of w.
	balancings = 10
	// freeingRounds bounds the moves that are tried.
	freeingRounds = 40
)

// makeBlockedFirm moves the marks of the blocked sides from tied to firm, and returns those of
// the given lanes in which it could not tell. The sizes of exactness must be complete.
//
// The best move has the least sum of squared shortfalls, and comes from Newton's method on
// the sides that fall short. Once some sides are firm, it begins again with the others.
func (s *Solver) makeBlockedFirm(ctx context.Context, tied, firm []float64, pending scalar) (undecided scalar, err error) {
	p, k := &s.program, &s.newton
	tmp := p.borrow()
	defer tmp.release()
	short, move := tmp.onSides(), tmp.stack()
	copy(short, tied)
	for round := 0; round < freeingRounds && !none(pending); round++ {
		if err := k.free(ctx, move, short, firm); err != nil {
			return pending, err
		}
		best := p.without(pending, p.markShort(short, tied, move))
		if none(best) {
			continue
		}
		most := p.largest(dense.MaxAbs(move.z))
		stuck := p.perLane(func(k int) float64 { return best[k] * indicator(most[k] > unfreed) })
		imbalance, err := k.balance(ctx, move.z, stuck)
		if err != nil {
			return pending, err
		}
		blocked, unproven := s.exactness.keepBlocked(move.z, p, &s.point, short, stuck, imbalance)
		dense.Add(undecided[:], undecided[:], unproven[:])
		dense.AddScaled(firm, firm, &blocked, move.z)
		dense.Less(tied, firm, tied)
		dense.Blend(short, &best, tied)
		left := p.total(dense.Sum(tied))
		pending = p.perLane(func(k int) float64 { return pending[k] * (1 - best[k] + blocked[k]*indicator(left[k] > 0)) })
	}
	dense.Add(undecided[:], undecided[:], pending[:])
	return undecided, nil
}

// free finds the move that comes nearest to giving the marked sides an equilibrated slack of 1, and
// leaving the firm ones none. It sets move.z to the shortfalls, which the regularisation supplies.
func (k *newton) free(ctx context.Context, move stacked, marks, firm []float64) error {
	p, minus := k.program, dense.Splat(-1)
	tmp := p.borrow()
	defer tmp.release()
	rhs := tmp.stack()
	dense.Add(rhs.z, marks, firm)
	if err := k.factorActive(ctx, rhs.z); err != nil {
		return err
	}
	clear(rhs.x)
	dense.ScaleInverse(rhs.z, &minus, p.scale.z)
	dense.Mul(rhs.z, rhs.z, marks)
	k.solve(move, rhs)
	dense.Mul(move.z, move.z, k.regularisation.z)
	dense.Mul(move.z, move.z, p.scale.z)
	return nil
}

// markShort updates the marks on the tied sides that a move leaves short, and returns the lanes in which any has changed.
func (p *program) markShort(short, tied []float64, move stacked) (changed scalar) {
	tmp := p.borrow()
	defer tmp.release()
	activity := tmp.onSides()
	p.mulF(activity, move.x)
	for at, was := range short {
		if was != 0 && move.z[at] < -unfreed || was == 0 && tied[at] != 0 && activity[at]*p.scale.z[at] > unfreed-1 {
			short[at], changed[at%p.width] = 1-was, 1
		}
	}
	return p.perLane(func(k int) float64 { return changed[k] })
}

// keepBlocked turns balanced shortfalls w into marks on the short sides that they prove to be blocked. It
// returns those of the given lanes that have any, and those whose shortfalls neither vanish nor prove anything.
func (e *exactness) keepBlocked(w []float64, p *program, pt *point, short []float64, lanes, imbalance scalar) (blocked, unproven scalar) {
	tmp := p.borrow()
	defer tmp.release()
	z, room := tmp.onSides(), tmp.onSides()

	// Sides that balance may still enclose some room, which this sum shows whatever the error in x.
	dense.Mul(z, w, p.scale.z)
	p.room(room, pt.stacked)
	enclosed, terms := p.dot(z, room), p.total(dense.AbsDot(z, e.size.z))

	most := p.largest(dense.MaxAbs(w))
	dense.Mul(w, w, short)
	pulled, least := p.least(dense.Least(w)), p.times(unfreed, most)
	dense.Fill(z, &least)
	dense.Less(w, z, w)
	count := p.total(dense.Sum(w))

	lanes = p.perLane(func(k int) float64 { return lanes[k] * indicator(most[k] > unfreed) })
	proven := p.perLane(func(k int) float64 {
		return lanes[k] * indicator(imbalance[k] <= balanced*most[k] && pulled[k] > -least[k])
	})
	blocked = p.perLane(func(k int) float64 { return proven[k] * indicator(count[k] > 0 && enclosed[k] <= exactShare*terms[k]) })
	return blocked, p.without(lanes, proven)
}

// balance projects the given lanes of the shortfalls w towards Fᵀw = 0, and returns the largest
// equilibrated entry of that. Where the factor is too regularised for it, it makes a lighter one.
func (k *newton) balance(ctx context.Context, w []float64, lanes scalar) (imbalance scalar, err error) {
	p := k.program
	tmp := p.borrow()
	defer tmp.release()
	z, image, change := tmp.onSides(), tmp.stack(), tmp.stack()
	dense.Mul(z, w, p.scale.z)
	clear(image.z)
	for pass := 0; ; pass++ {
		copy(image.x, p.mulFT(tmp, z))
		imbalance = p.largest(dense.MaxAbsProduct(image.x, p.scale.x))
		against := p.perLane(func(k int) float64 { return -lanes[k] * indicator(imbalance[k] > balanced*unfreed) })
		if pass == balancings*len(lighterRegularisations) || none(against) {
			dense.Div(w, z, p.scale.z)
			return imbalance, nil
		}
		if pass > 0 && pass%balancings == 0 {
			regularisation := lighterRegularisations[pass/balancings-1]
			k.regulariseAt(k.ratio, regularisation, regularisation)
			if err := k.factor(ctx); err != nil {
				return imbalance, err
			}
		}
		k.solve(change, image)
		dense.AddScaled(z, z, &against, change.z)
	}
}
