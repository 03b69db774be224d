package engine

import (
	"context"

	"github.com/optlayer/optlayer/internal/solver/kkt"
)

const (
	// inexactShare is the share of the current error that an iterative solve may add.
	inexactShare = 0.1
	// Conjugate gradients need all the regularisation that the tolerance can
	// bear, since the condition of their system is about 1/ρδ.
	inexactPerTolerance, mostInexactRegularisation = 10, 1e-3
	// Where they still fall short, it grows by the factor easing, up to mostEased.
	easing, mostEased = 2, 1e-2
)

func (in *Instance) inexactRegularisation() float64 {
	return min(inexactPerTolerance*in.settings.Tolerance, mostInexactRegularisation)
}

// aim tells a system that solves inexactly what primal residual, in units, it may leave.
func (s *Solver) aim(ctx context.Context, residual float64) {
	if system, ok := s.system.(kkt.Inexact); ok {
		system.Aim(ctx, residual*s.primalUnit[0])
	}
}

// isStrained reports whether an inexact system could not do with less regularisation.
func (in *Instance) isStrained() bool {
	system, inexact := in.system.(kkt.Inexact)
	return inexact && system.IsStrained()
}

func (in *Instance) isInexact() bool {
	_, inexact := in.system.(kkt.Inexact)
	return inexact
}

// bearableResidual returns the primal residual, in units, that would be as bad as the iterate's worst error.
func (s *Solver) bearableResidual() float64 {
	own, worst := max(s.primal[0], s.primalGap[0]), s.relativeError(0)
	if s.smoothing > 0 {
		worst = s.dual[0] // the distance from κ is on another scale
	}
	if own == 0 {
		return 0
	}
	return min(1, s.primalSize[0]*max(1, min(1, worst)/own))
}
