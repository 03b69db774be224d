package engine

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// arena cuts vectors from one allocation, which it keeps for the next layout.
type arena struct {
	storage []float64
	used    int
}

// layOut calls cut, and again if the storage had to grow.
func (a *arena) layOut(cut func()) {
	a.used = 0
	cut()
	if a.used > len(a.storage) {
		a.storage, a.used = dense.Floats(a.used), 0
		cut()
	}
}

// take returns a vector of unspecified contents that starts on a cache line.
func (a *arena) take(length int) []float64 {
	from := a.used
	a.used += dense.Padded(length)
	if a.used > len(a.storage) {
		return nil
	}
	return a.storage[from : from+length : from+length]
}

// stacked is a vector on the variables followed by one on the sides.
type stacked struct {
	all, x, z []float64
}

// stackedLength leaves room for the side that the embedding appends.
func (s *sides) stackedLength() int { return (s.n + s.count() + 1) * s.width }

func (s *sides) asStacked(v []float64) stacked {
	if v == nil {
		return stacked{}
	}
	n, length := s.n*s.width, len(v)-s.width
	return stacked{v[:length], v[:n], v[n:length]}
}

func (s *sides) stack(from *arena) stacked { return s.asStacked(from.take(s.stackedLength())) }

// onSides takes a vector with room for the side of the embedding.
func (s *sides) onSides(from *arena) []float64 {
	if v := from.take((s.count() + 1) * s.width); v != nil {
		return v[:len(v)-s.width]
	}
	return nil
}

func (s *sides) onEntries(from *arena) []float64 { return from.take(s.entries() * s.width) }

// scratch is a stack of vectors that live for one call. Calls that follow each
// other get the same memory, so it stays in the cache.
type scratch struct {
	slots [][]float64
	used  int

	magnitudes []float64 // as large as a matrix, so kept apart
	sums       []kkt.Sum
}

func (s *scratch) take(length int) []float64 {
	if s.used == len(s.slots) {
		s.slots = append(s.slots, nil)
	}
	slot := &s.slots[s.used]
	if len(*slot) < length {
		*slot = dense.Floats(length)
	}
	s.used++
	return (*slot)[:length:length]
}

// loan is the scratch vectors of one call. Their contents are unspecified.
type loan struct {
	sides *sides
	from  *scratch
	mark  int
}

func (p *program) borrow() loan { return loan{&p.sides, p.scratch, p.scratch.used} }

// release gives back all that was taken since the loan began.
func (l loan) release() { l.from.used = l.mark }

func (l loan) stack() stacked         { return l.sides.asStacked(l.from.take(l.sides.stackedLength())) }
func (l loan) onSides() []float64     { return l.from.take(l.sides.count() * l.sides.width) }
func (l loan) onVariables() []float64 { return l.from.take(l.sides.n * l.sides.width) }
func (l loan) onEntries() []float64   { return l.from.take(l.sides.entries() * l.sides.width) }

func (l loan) onInequalities() []float64 {
	return l.from.take((l.sides.count() - l.sides.start[lowerRows]) * l.sides.width)
}

func (l loan) like(v []float64) []float64 { return l.from.take(len(v)) }
