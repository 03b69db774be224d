package activeset

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

const (
	// dependent is the share of its compliance below which the held entries leave another no freedom.
	dependent = 1e-9
	// decisive is the weight of a force of the wrong sign, which outranks any distance.
	decisive = 1e100
	// touching is above the excess of an entry that is exactly on its limit, which is nothing but its index.
	touching = 0x1p-1022
)

// Compliance gives the rows of M, each of [dense.Padded] length.
type Compliance interface {
	// Row returns that of an entry. Those of the worst entries may be wanted soon.
	Row(entry int, worst *dense.Worst) []float64
}

// Hold is an entry that rests on a limit.
type Hold struct {
	Entry int
	Force float64 // positive at the upper limit

	sign                 float64 // that the force must keep; 0 if the limits are equal
	lower, upper, weight float64 // as the caller gave them
}

// Search is the storage of one search after another. The zero value is ready for Resize.
type Search struct {
	// Box is the caller's to set. The weights choose among the entries that are out.
	dense.Box

	basis     basis
	shortlist shortlist
	held      []Hold
	// state has a where an entry is free, and −λ where it is held. One pricing so checks both.
	state, trial []float64
	worst        dense.Worst
	pivots       int // that are left
}

// Resize sizes s for some entries, of which so many may be held. They get no limits.
func (s *Search) Resize(entries, held int) {
	n := dense.Padded(entries)
	for _, v := range [...]*[]float64{&s.Lower, &s.Upper, &s.Weight, &s.state, &s.trial} {
		*v = dense.Resize(*v, n)
	}
	one := dense.Splat(1)
	dense.Fill(s.Weight, &one)
	s.ClearLimits()
	s.basis.resize(held, n)
}

// ClearLimits makes all limits infinite.
func (s *Search) ClearLimits() {
	below, above := dense.Splat(math.Inf(-1)), dense.Splat(math.Inf(1))
	dense.Fill(s.Lower, &below)
	dense.Fill(s.Upper, &above)
}

// Run pivots until no entry is out by more than a weighted margin. It fails if it has run out of
// pivots or of room, or if the limits seem to contradict each other. The result belongs to s.
func (s *Search) Run(m Compliance, margin float64, pivots int) (held []Hold, found bool) {
	s.held, s.pivots = s.held[:0], pivots
	s.shortlist.discard()
	clear(s.state)
	excess := s.worst.Price(s.state, s.state, 0, s.state, &s.Box)
	for found = true; found && float64(excess) > max(margin, touching); {
		entry := excess.Element()
		if s.shortlist.calm++; s.basis.count()*len(s.state) >= streamed && s.shortlist.calm > dense.Lanes {
			entry = s.choose(m, excess)
		}
		excess, found = s.push(m, entry)
	}
	for i := range s.held {
		h := &s.held[i]
		h.Force, s.basis.free[h.Entry] = -s.state[h.Entry], 1
		s.restore(h)
	}
	s.basis.inverse = s.basis.inverse[:0]
	return s.held, found
}

// push takes an entry to its limit and holds it there. It returns the greatest excess after that.
func (s *Search) push(m Compliance, entry int) (excess dense.Excess, ok bool) {
	var h Hold // filled in place, which is faster than copying a literal
	h.Entry, h.sign, h.lower, h.upper, h.weight = entry, 1, s.Lower[entry], s.Upper[entry], s.Weight[entry]
	limit := h.upper
	if s.state[entry] < h.lower {
		h.sign, limit = -1, h.lower
	}
	s.Lower[entry], s.Upper[entry] = math.Inf(-1), math.Inf(1)
	for response := m.Row(entry, &s.worst); s.pivots > 0; {
		s.pivots--
		row, compliance := s.direction(entry, response)
		force := math.Inf(int(h.sign))
		if compliance > dependent*response[entry] && !s.basis.isFull() {
			inverse := 1 / compliance
			force = (s.state[entry] - limit) * inverse
			excess = s.worst.Price(s.trial, s.state, -force, row, &s.Box)
			if excess <= touching || s.basis.free[excess.Element()] != 0 {
				s.state, s.trial = s.trial, s.state
				s.hold(&h, h.Force+force, inverse)
				return excess, true
			}
		}
		blocking, part := s.ratioTest(row, h.sign, 2*math.Abs(force))
		if blocking < 0 {
			break
		}
		s.worst.Price(s.state, s.state, -part, row, &s.Box)
		h.Force += part
		s.letGo(m, blocking)
	}
	s.restore(&h)
	return 0, false
}

// direction returns what a unit force on an entry takes from the state, while the
// held entries stay put, and how far it moves that entry.
func (s *Search) direction(entry int, response []float64) (row []float64, compliance float64) {
	b := &s.basis
	row = b.next()
	shares, compliance := b.project(entry, response[entry])
	if s.shortlist.count == 0 || !s.shortlist.complete(row, entry, b, shares) {
		dense.Combine(row, b.free, response, &b.rows, shares)
	}
	return row, compliance
}

// ratioTest returns the hold whose force first falls to zero under one of the given sign that
// grows up to a size, or −1, and that force. Few holds come near that, so the branch is foreseen.
func (s *Search) ratioTest(row []float64, sign, most float64) (blocking int, force float64) {
	blocking, force = -1, most
	for i := range s.held {
		h := &s.held[i]
		if size, fall := -h.sign*s.state[h.Entry], -h.sign*sign*row[h.Entry]; size < force*fall && fall > 0 {
			blocking, force = i, size/fall
		}
	}
	return blocking, sign * force
}

// hold gives an entry's place in the state to its force, and limits that to its sign.
func (s *Search) hold(h *Hold, force, inverse float64) {
	e := h.Entry
	s.state[e], s.Weight[e] = -force, decisive
	switch {
	case h.lower == h.upper:
		h.sign = 0
	case h.sign > 0:
		s.Upper[e] = 0
	default:
		s.Lower[e] = 0
	}
	s.held = append(s.held, *h)
	s.basis.add(e, inverse)
	s.shortlist.forget(e)
}

func (s *Search) letGo(m Compliance, i int) {
	h, last := &s.held[i], len(s.held)-1
	if s.state[h.Entry] = h.upper; h.sign < 0 {
		s.state[h.Entry] = h.lower
	}
	s.restore(h)
	s.basis.remove(h.Entry, m.Row(h.Entry, &s.worst))
	s.held[i], s.held = s.held[last], s.held[:last]
	s.shortlist.discard()
}

func (s *Search) restore(h *Hold) {
	s.Lower[h.Entry], s.Upper[h.Entry], s.Weight[h.Entry] = h.lower, h.upper, h.weight
}
