package engine

import (
	"context"
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/activeset"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// unnoticed is the share of the equilibrated size of x by which a search may miss a limit. It
// has to be above the bias of its regularisation, or dependent sides would displace each other for ever.
const unnoticed = 1e-7

// Sharing says which problems have the matrices of the one that is loaded. Its zero value allows no search.
type Sharing struct {
	// Batch differs from that of all earlier matrices, unless Samples is 1.
	Batch     uint64
	Samples   int  // that have these matrices; 1 if they are a sample's own
	OwnBounds bool // whether the samples have their own l or u
}

// searcher states the lanes of a program for an active-set search. It keeps what the samples of a batch share.
type searcher struct {
	sharing Sharing
	allowance

	compliance kkt.Compliance
	search     activeset.Search
	variables  []int32 // those that may have a bound
	place      []int32 // of each entry in the search, if it has one
}

// prepare does what the samples share, unless that is done.
func (h *searcher) prepare(ctx context.Context, p *program, settings *Settings) error {
	sharing, m := settings.Sharing, p.matrices
	if h.sharing == sharing && sharing.Samples > 1 {
		return nil
	}
	h.sharing, h.variables = Sharing{}, h.variables[:0]
	for j, kind := range p.kinds[:p.n] {
		// One sample's own bounds must not decide this, or the others would depend on it.
		if kind != 0 || sharing.OwnBounds {
			h.variables = append(h.variables, int32(j))
		}
	}
	count := len(h.variables) + m.M - m.Equalities
	if h.allowance = allow(m, count, 1, settings); h.worthwhile {
		if err := h.compliance.Prepare(ctx, m, h.variables, settings.Workers); err != nil {
			return err
		}
		if inflation := h.compliance.Inflation(); inflation > mildInflation {
			h.allowance = allow(m, count, inflation, settings)
		}
		h.search.Resize(count, h.held)
		h.place = slices.Grow(h.place[:0], p.entries())[:p.entries()]
		for at, e := range h.compliance.Entries {
			h.place[e], h.search.Weight[at] = int32(at), m.Scale[int(e)*p.width]
		}
		dense.Reciprocal(h.search.Weight[:len(h.variables)], h.search.Weight)
	}
	h.sharing = sharing
	return nil
}

// find sets x, z and the active sides of pt, and returns those of the given lanes in which they
// are a solution. It marks as news the lanes whose set is not that of their start.
func (h *searcher) find(pt *point, p *program, lanes scalar, start *[dense.Lanes]*problem.Solution) (found, news scalar) {
	tmp := p.borrow()
	defer tmp.release()
	free, forces, room := tmp.onEntries(), tmp.onEntries(), tmp.onSides()
	copy(free, p.data.all[:p.firstRowOfG()])
	h.compliance.Solve(free)
	if p.hasG() {
		p.matrices.MulC(p.rows(free), p.variables(free))
	}
	p.gatherGroups(room, free, equalRows, groupCount, signed)
	room = room[p.start[equalRows]*p.width:]
	dense.Sub(room, p.data.z[p.start[equalRows]*p.width:], room)
	size := p.largest(dense.MaxAbsQuotient(p.variables(free), p.scale.x))

	h.search.ClearLimits()
	clear(forces)
	for lane := range p.width {
		if lanes[lane] == 0 || h.setLimits(p, room, lane) > h.violations {
			continue
		}
		h.compliance.Trim()
		held, ok := h.search.Run(&h.compliance, unnoticed*size[lane], h.pivots)
		if !ok {
			continue
		}
		found[lane] = 1
		for i := range held {
			e := int(h.compliance.Entries[held[i].Entry])
			forces[e*p.width+lane] = held[i].Force
			if !p.isPressed(start[lane], e) {
				news[lane] = 1
			}
		}
	}
	if !none(found) {
		h.apply(pt, p, forces)
	}
	return p.perLane(func(k int) float64 { return found[k] }), news
}

// setLimits gives the search the room that the free solution leaves on each side after the rows of A.
// It returns how many limits that solution breaks.
func (h *searcher) setLimits(p *program, room []float64, lane int) (violations int) {
	lower, upper, at := h.search.Lower, h.search.Upper, lane
	next := func() float64 {
		r := room[at]
		at, violations = at+p.width, violations+int(math.Float64bits(r)>>63)
		return r
	}
	for _, e := range p.entry[p.start[equalRows]:p.start[lowerRows]] {
		r := next()
		lower[h.place[e]], upper[h.place[e]] = r, r
	}
	for _, e := range p.entry[p.start[lowerRows]:p.start[upperRows]] {
		lower[h.place[e]] = -next()
	}
	for _, e := range p.entry[p.start[upperRows]:] {
		upper[h.place[e]] = next()
	}
	return violations
}

// apply makes pt the solution under forces on the entries, which it overwrites.
func (h *searcher) apply(pt *point, p *program, forces []float64) {
	p.gather(pt.z, forces, signed)
	z, rows := p.inequalities(pt.z), p.firstRowOfG()
	dense.AtLeast(z, &scalar{}, z)
	pt.markActive(z)
	if p.hasG() {
		p.matrices.AddMulCT(p.variables(forces), p.rows(forces))
	}
	dense.Sub(forces[:rows], p.data.all, forces)
	h.compliance.Solve(forces)
	copy(pt.all, forces[:rows])
}

// isPressed reports whether a guess, which may be nil, has a multiplier on an entry.
func (p *program) isPressed(guess *problem.Solution, entry int) bool {
	nonzero := func(v []float64, i int) bool { return len(v) > 0 && v[i] != 0 }
	switch {
	case guess == nil:
		return false
	case entry < p.n:
		return nonzero(guess.ZL, entry) || nonzero(guess.ZU, entry)
	}
	return nonzero(guess.Z, entry-p.n-p.matrices.Equalities)
}

func (p *program) hasG() bool { return p.m > p.matrices.Equalities }

// firstRowOfG returns its place in a vector on the entries.
func (p *program) firstRowOfG() int { return (p.n + p.matrices.Equalities) * p.width }
