package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// With a definite Q, a few pivots on a factor that the whole batch shares usually
// find the active set. Such a point has to pass the same tests as any other.

// maySearch reports whether the problem is one for a search. A limit on the iterations limits that work too.
func (s *Solver) maySearch() bool {
	p := &s.program
	return s.settings.Sharing.Samples > 0 && p.matrices.Definite && !p.isSoft && p.phi == nil &&
		!s.newton.isInexact() && !s.treated && s.settings.MaxIterations > savedIterations
}

// startBySearch returns the lanes that it has solved or, under smoothing, left at a centred point.
func (s *Solver) startBySearch(ctx context.Context) (begun scalar, err error) {
	p, pt, h := &s.program, &s.point, &s.searcher
	if err := h.prepare(ctx, p, &s.settings); err != nil || !h.worthwhile {
		return begun, err
	}
	taken := s.outcomes[0].iterations
	found, news := h.find(pt, p, s.admitted, &s.settings.Start)
	if none(found) {
		return found, nil
	}
	for k := range p.width {
		s.outcomes[k].iterations += int(news[k])
	}
	if s.settings.Smoothing > 0 {
		pt.centreSolution(p, s.settings.Smoothing)
		return found, nil
	}
	if err := s.polishWith(ctx, p.without(found, s.verifyAsItStands(found)), solvedOnce); err != nil {
		return begun, err
	}
	begun = s.lanesWhere((*outcome).isOptimal)
	for k := range p.width {
		if begun[k] == 0 {
			s.outcomes[k].iterations = taken // it starts afresh, whether here or postponed
		}
	}
	s.run.running = p.without(s.admitted, begun)
	return begun, nil
}

// postpone gives up the lanes that a search has not begun, if they are so few
// that they are better iterated beside those of other instances.
func (s *Solver) postpone(begun scalar) bool {
	p := &s.program
	rest := p.without(s.admitted, begun)
	if p.width == 1 || none(begun) || rest.Total() > dense.Lanes/2 {
		return false
	}
	for k := range rest {
		s.outcomes[k].postponed = rest[k] != 0
	}
	s.admitted, s.run.running = begun, p.without(s.run.running, rest)
	return true
}

// verifyAsItStands returns those of the given lanes that are exact without a step. They
// need no factor until a derivative does. The regularisation of equalities rules that out,
// and matrices that are a sample's own are best factored while they are in the cache.
func (s *Solver) verifyAsItStands(lanes scalar) (verified scalar) {
	p, pt := &s.program, &s.point
	if p.matrices.Equalities > 0 || s.settings.Sharing.Samples == 1 {
		return verified
	}
	tmp := p.borrow()
	defer tmp.release()
	pt.clip(tmp.onSides(), p)
	lanes = p.without(lanes, pt.isCoarse(p))
	errors := s.measurePolished(lanes)
	verified = s.countRound(p.perLane(func(k int) float64 { return lanes[k] * indicator(errors[k] <= 1) }))
	for k := range p.width {
		if verified[k] != 0 {
			s.outcomes[k].verify(s.accuracy.objective[k])
		}
	}
	s.exactness.releaseWeak(pt, p, verified, scalar{})
	s.newton.fitsSolution = false
	return verified
}

// centreSolution moves a solution to where every s∘z is the smoothing, and z − s is as it was.
func (pt *point) centreSolution(p *program, smoothing float64) {
	tmp := p.borrow()
	defer tmp.release()
	p.room(pt.slack, pt.stacked)
	pt.centre(p, pt.excess(p, tmp), scalar{}, smoothing)
}
