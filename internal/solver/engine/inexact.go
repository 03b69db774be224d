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

func inexactRegularisation(tolerance float64) float64 {
	return min(inexactPerTolerance*tolerance, mostInexactRegularisation)
}

// aim tells a system that solves inexactly what primal residual, in units, it may leave.
func (k *newton) aim(ctx context.Context, residual float64) {
	if system, ok := k.system.(kkt.Inexact); ok {
		system.Aim(ctx, residual*k.program.primalUnit[0])
	}
}

// isStrained reports whether an inexact system could not do with less regularisation.
func (k *newton) isStrained() bool {
	system, inexact := k.system.(kkt.Inexact)
	return inexact && system.IsStrained()
}

func (k *newton) isInexact() bool {
	_, inexact := k.system.(kkt.Inexact)
	return inexact
}

// bearableResidual returns the primal residual, in units, that would be as bad as the iterate's worst error.
func (a *accuracy) bearableResidual(smoothing float64) float64 {
	own, worst := a.primalError(0), a.worst(0)
	if smoothing > 0 {
		worst = a.dual[0] // the distance from κ is on another scale
	}
	if own == 0 {
		return 0
	}
	return min(1, a.primalSize[0]*max(1, min(1, worst)/own))
}
