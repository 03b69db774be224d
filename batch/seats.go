package batch

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/engine"
)

// A seat is a place in a task, and a row in the factors of the gradient. Sample i has seat i,
// unless its task has postponed it. It then gets another, in tasks that follow the others.

// nobody is in the spare seats at the end of a task.
const nobody = -1

func (s *Solver) taskCount() int { return (len(s.seats) + s.taskSize - 1) / s.taskSize }

// samplesOf returns the first seat of a task, and the samples that it has been given.
func (s *Solver) samplesOf(task int) (first int, samples []int) {
	first = task * s.taskSize
	samples = s.seats[first:min(first+s.taskSize, len(s.seats))]
	for samples[len(samples)-1] == nobody {
		samples = samples[:len(samples)-1]
	}
	return first, samples
}

// seatAll gives each sample its first seat.
func (s *Solver) seatAll() {
	s.seats = s.seats[:0]
	for i := range s.samples {
		s.seats = append(s.seats, i)
	}
	s.makeGroups()
}

// seatPostponed gives those samples their second. Only those with the same sides
// share a task, or one sample's being postponed could drive another out of the lanes.
func (s *Solver) seatPostponed() {
	var last *engine.Instance
	for i := range s.members {
		if !s.members[i].postponed {
			continue
		}
		from := &s.groups[i/dense.Lanes].instance
		for len(s.seats)%dense.Lanes != 0 && (last == nil || !from.HasSidesOf(last)) {
			s.seats = append(s.seats, nobody)
		}
		s.seats, last = append(s.seats, i), from
	}
	s.makeGroups()
}

func (s *Solver) makeGroups() {
	for s.taskSize > 1 && len(s.groups) < s.taskCount() {
		s.groups = append(s.groups, new(group))
	}
}

// instanceOf returns where a sample was solved.
func (s *Solver) instanceOf(sample int) (in *engine.Instance, lane int) {
	m := &s.members[sample]
	if !m.inLanes {
		return &m.alone.instance, 0
	}
	return &s.groups[m.seat/dense.Lanes].instance, m.seat % dense.Lanes
}
