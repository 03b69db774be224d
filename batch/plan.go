package batch

import (
	"context"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// fewestInLanes is the smallest batch for which eight lanes beat solving one by one.
const fewestInLanes = 3

// ownMatrices holds the copies of Q and C, or of those that are not shared, and their pair.
type ownMatrices struct {
	hessian     kkt.Hessian
	constraints kkt.Constraints
	pair        kkt.Matrices
}

// group is eight samples in lanes.
type group struct {
	instance engine.Instance
	matrices kkt.Matrices // unless they are shared
}

// member is what is kept of one sample.
type member struct {
	forms              [3]problem.MatrixForm // of Q, A and G
	seat               int
	inLanes, postponed bool
	alone              *alone     // made when the sample is first solved by itself
	cones              *withCones // or when it first has cones
}

type alone struct {
	instance engine.Instance
	matrices *ownMatrices // unless they are shared
}

func (s *Solver) sharesMatrices() bool { return s.perSample&(Q|A|G) == 0 }
func (s *Solver) isBounded() bool      { return s.given&(L|U) != 0 || s.problem.Separable != nil }

// sharing tells the engine what work it may keep from one sample for the next.
func (s *Solver) sharing() engine.Sharing {
	sharing := engine.Sharing{Batch: s.batches, Samples: 1}
	if s.sharesMatrices() {
		sharing.Samples, sharing.OwnBounds = s.samples, s.perSample&(L|U) != 0
	}
	return sharing
}

// prepare does the work that depends only on shared matrices, and decides
// whether to use lanes. For matrices that are not shared, sample 0 stands in.
func (s *Solver) prepare(ctx context.Context) error {
	var first problem.Problem
	s.problem.sample(&first, 0)
	m := &s.shared
	if err := s.loadMatrices(ctx, m, &first, All); err != nil {
		return s.blame(0, err)
	}
	lanes := s.samples >= fewestInLanes && first.Separable == nil && !s.settings.MatrixFree
	switch {
	case s.hasCones:
		lanes = false
	case s.sharesMatrices():
		m.pair.Pair(&m.hessian, &m.constraints)
		if err := m.pair.Formulate(ctx, s.isBounded(), s.settings.MatrixFree, &s.analyses); err != nil {
			return err
		}
		if lanes = lanes && m.pair.SuitsLanes(); lanes {
			s.sharedLanes.Share(&m.pair)
			if s.given&D == 0 && s.settings.Penalty == 0 {
				s.sharedLanes.PreferNullSpace()
			}
		} else if s.samples > 1 {
			m.pair.ShareGram()
		}
	default:
		lanes = lanes && kkt.MayInterleave(&m.hessian, &m.constraints)
	}

	s.taskSize = 1
	if lanes {
		s.taskSize = dense.Lanes
	}
	s.seatAll()
	s.members, s.solutions = extend(s.members, s.samples), extend(s.solutions, s.samples)
	return nil
}

// loadMatrices copies and checks those of p's matrices that are among the blocks.
func (s *Solver) loadMatrices(ctx context.Context, m *ownMatrices, p *problem.Problem, blocks Blocks) error {
	if blocks&(A|G) != 0 {
		if err := m.constraints.Load(p.A, p.G, len(p.C)); err != nil {
			return err
		}
	}
	if blocks&Q != 0 {
		return m.hessian.Load(ctx, p.Q, len(p.C), &s.analyses)
	}
	return nil
}

// pairOwn loads the matrices of a sample that are its own, and pairs them with the shared ones.
func (s *Solver) pairOwn(ctx context.Context, m *ownMatrices, p *problem.Problem) error {
	if err := s.loadMatrices(ctx, m, p, s.perSample); err != nil {
		return err
	}
	m.pair.Pair(s.matricesOf(m))
	return nil
}

// matricesOf returns the matrices of a sample whose own are in m.
func (s *Solver) matricesOf(m *ownMatrices) (q *kkt.Hessian, c *kkt.Constraints) {
	q, c = &s.shared.hessian, &s.shared.constraints
	if s.perSample&Q != 0 {
		q = &m.hessian
	}
	if s.perSample&(A|G) != 0 {
		c = &m.constraints
	}
	return q, c
}

// extend returns s with length n, keeping every element that it has held.
func extend[E any](s []E, n int) []E {
	s = s[:cap(s)]
	return slices.Grow(s, max(0, n-len(s)))[:n]
}
