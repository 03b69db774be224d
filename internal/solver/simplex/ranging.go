package simplex

// BoundRange returns how far both bounds of variable k can fall together, and
// how far they can rise, before the basis stops being feasible.
func (b *Basis) BoundRange(k int) (fall, rise float64) {
	if b.IsBasic(k) {
		fall, rise = b.upper[k]-b.x[k], b.x[k]-b.lower[k]
	} else if !b.isFree(k) {
		b.loadColumn(k)
		fall, rise = bothWays(b.primalBlockers)
	}
	return fall * b.unit[k], rise * b.unit[k]
}

// CostRange returns how far the cost of variable k can fall, and how far it can
// rise, before the basis stops being optimal.
func (b *Basis) CostRange(k int) (fall, rise float64) {
	if b.IsBasic(k) {
		b.loadRow(k)
		fall, rise = bothWays(b.dualBlockers)
	} else {
		fall, rise = bothWays(func(direction, _ float64) []blocker {
			b.blockers = b.blockers[:0]
			b.watchReducedCost(k, direction)
			return b.blockers
		})
	}
	return fall / b.unit[k], rise / b.unit[k]
}

func bothWays(blockers func(direction, least float64) []blocker) (fall, rise float64) {
	_, fall = nearest(blockers(-1, rangeEntry))
	_, rise = nearest(blockers(+1, rangeEntry))
	return fall, rise
}
