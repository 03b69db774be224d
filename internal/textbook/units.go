package textbook

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// units say what counts as 1, so that the start, the regularisation and the
// errors do not depend on the units of the data. The unit of a multiplier or of a
// dual residual is product over that of its slack or variable.
type units struct {
	x, s    []float64
	product float64
}

// findUnits starts from the equilibration of the caller's matrices, in which bounds take no part.
func (r *restated) findUnits(given *kkt.Matrices) {
	n, u := len(r.c), &r.units
	u.x = slices.Clone(given.Scale[:n])
	for _, origin := range r.origins {
		if scale := given.Scale[origin.index]; origin.index < n {
			u.s = append(u.s, scale)
		} else {
			u.s = append(u.s, 1/scale)
		}
	}

	limits := floats.DivTo(make([]float64, len(r.f)), r.f, u.s)
	forcing := 1.0
	for k, f := range limits {
		if k < r.equalities || f < 0 {
			forcing = max(forcing, math.Abs(f))
		}
	}
	primal := typicalSize(limits, engine.FarBound*forcing)
	dual := typicalSize(floats.MulTo(make([]float64, n), r.c, u.x), math.Inf(1))
	curvature := given.Curvature[0]
	if primal == 0 && curvature > 0 {
		primal = dual / curvature
	}
	primal = engine.UsableUnit(primal)
	floats.Scale(primal, u.x)
	floats.Scale(primal, u.s)
	u.product = primal * engine.UsableUnit(max(dual, curvature*primal))
}

// typicalSize returns the mean of the |v| up to far, weighted by |v| so that zeros do not dilute it.
func typicalSize(v []float64, far float64) float64 {
	var squares, sum float64
	for _, entry := range v {
		if size := math.Abs(entry); size <= far {
			squares, sum = squares+size*size, sum+size
		}
	}
	if sum == 0 {
		return 0
	}
	return squares / sum
}
