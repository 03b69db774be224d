package activeset

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// streamed is the size of basis, in floats, that has outgrown the first-level cache.
	streamed = 6 << 10
	// stillWorthwhile is the share of the greatest excess for which a listed entry is preferred.
	stillWorthwhile = 0.3
)

// shortlist has the worst entries of one pricing, with their rows made orthogonal
// to a large basis by one matrix product. That reads the basis once for all of them.
type shortlist struct {
	calm    int // the pivots since an entry was let go, which spoils the rows
	count   int
	entries [dense.Lanes]int
	known   int // the rows of the basis that were used
	rows    dense.Matrix
	shares  dense.Matrix
}

func (l *shortlist) discard() { l.count, l.calm = 0, 0 }

// choose returns the entry to push next: the furthest one, unless the shortlist has one that will do.
func (s *Search) choose(m Compliance, greatest dense.Excess) int {
	l, best, most := &s.shortlist, -1, stillWorthwhile*float64(greatest)
	for _, e := range l.entries[:l.count] {
		if own := s.Weight[e] * max(s.state[e]-s.Upper[e], s.Lower[e]-s.state[e]); own > most && s.basis.free[e] != 0 {
			best, most = e, own
		}
	}
	if best >= 0 {
		return best
	}
	l.count = 0
	for lane := range dense.Lanes {
		if own := s.worst.InLane(lane); own > stillWorthwhile*greatest {
			l.entries[l.count] = own.Element()
			l.count++
		}
	}
	l.begin(m, &s.basis, &s.worst)
	return greatest.Element()
}

func (l *shortlist) begin(m Compliance, b *basis, worst *dense.Worst) {
	l.known = b.count()
	l.rows.Resize(l.count, b.rows.Cols)
	l.shares.Resize(l.count, b.rows.Rows)
	for i, e := range l.entries[:l.count] {
		dense.Mul(l.rows.Row(i), b.free, m.Row(e, worst))
		shares, _ := b.project(e, 0)
		copy(l.shares.Row(i), shares)
	}
	dense.MulAddTo(l.rows, 1, l.shares.View(0, 0, l.count, l.known), b.rows.View(0, 0, l.known, b.rows.Cols))
}

// complete sets row to the orthogonal row of an entry, if it is listed.
func (l *shortlist) complete(row []float64, entry int, b *basis, shares []float64) bool {
	i := slices.Index(l.entries[:l.count], entry)
	if i >= 0 {
		copy(row, l.rows.Row(i))
		dense.MulTransVec(row, b.rows.View(l.known, 0, b.count()-l.known, b.rows.Cols), shares[l.known:], 1)
	}
	return i >= 0
}

// forget clears the column of a newly held entry, on which no row has a force yet.
func (l *shortlist) forget(entry int) {
	for i := range l.count {
		l.rows.Row(i)[entry] = 0
	}
}
