package sensitivity

import (
	"context"
	"math"
)

// OneSidedPrices returns the derivatives of the optimal value as a row's
// right-hand side is raised and as it is lowered. Both are per unit of
// increase, so they equal the row's price unless the value has a kink there.
// Unlike that price they do not depend on the basis.
//
// If the least move makes the model infeasible, that side's is infinite: up is
// +Inf and down −Inf for a minimisation, and the reverse for a maximisation.
//
// Only a side on which the row's range has no room costs simplex pivots.
func (a *Analysis) OneSidedPrices(ctx context.Context, row int) (up, down float64, err error) {
	if err := a.check(RHS(row)); err != nil {
		return 0, 0, err
	}
	price := a.point.D[a.logical(row)]
	if smooth, err := a.isSmooth(ctx); smooth || err != nil {
		return a.inSense(price), a.inSense(price), err
	}
	basis, err := a.pricing(ctx)
	if err == nil {
		down, up, err = basis.Slopes(ctx, a.logical(row))
	}
	if err != nil {
		return 0, 0, pivotError(ctx, err)
	}
	for _, side := range []*float64{&up, &down} {
		if !a.Linear() && math.Abs(*side-price) <= a.curved.priceError[a.logical(row)] {
			*side = price // the solver's error must not look like a kink
		}
	}
	return a.inSense(up), a.inSense(down), nil
}

// Unique reports whether the plan is the only optimal one.
func (a *Analysis) Unique(ctx context.Context) (unique bool, err error) {
	if smooth, err := a.isSmooth(ctx); smooth || err != nil {
		return err == nil, err
	}
	basis, err := a.face(ctx)
	if err == nil {
		unique, err = basis.Unique(ctx)
	}
	return unique, pivotError(ctx, err)
}
