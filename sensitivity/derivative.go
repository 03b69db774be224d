package sensitivity

import (
	"context"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/solver/simplex"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// Derivative holds the rates at which the optimum changes as one entry of the model rises.
type Derivative struct {
	Objective float64
	// Values and ReducedCosts have an entry for each column.
	Values, ReducedCosts []float64
	// Activities and Prices have an entry for each row.
	Activities, Prices []float64
	// HoldsUp and HoldsDown say that the rates are known to be right for a small
	// rise and for a small fall. At a degenerate optimum either may be false: the
	// rates are then those of a basis or active set that may not stay optimal.
	HoldsUp, HoldsDown bool
}

// Derivative differentiates the plan and its prices in one entry of the model,
// with the basis of a linear program or the active set of a quadratic one held fixed.
func (a *Analysis) Derivative(ctx context.Context, e Entry) (*Derivative, error) {
	err := a.check(e)
	if err != nil {
		return nil, err
	}
	d := &Derivative{Objective: a.objectiveRate(e)}
	var rates simplex.Point
	if a.Linear() {
		rates, d.HoldsUp, d.HoldsDown = a.basis.Derivative(a.change(e))
		err = ctx.Err()
	} else {
		rates, d.HoldsUp, err = a.quadraticRates(ctx, e)
		d.HoldsDown = d.HoldsUp
	}
	if err != nil {
		return nil, err
	}
	for k, rate := range rates.D {
		rates.D[k] = a.inSense(rate)
	}
	n := len(a.columns)
	d.Values, d.Activities, d.ReducedCosts, d.Prices = rates.X[:n:n], rates.X[n:], rates.D[:n:n], rates.D[n:]
	return d, nil
}

// objectiveRate is the envelope theorem: the derivative of the Lagrangian in the entry.
func (a *Analysis) objectiveRate(e Entry) float64 {
	switch {
	case !e.hasRow:
		return a.point.X[e.column]
	case !e.hasColumn:
		return a.inSense(a.point.D[a.logical(e.row)])
	}
	return a.inSense(-a.point.D[a.logical(e.row)] * a.point.X[e.column])
}

func (a *Analysis) change(e Entry) simplex.Change {
	c := simplex.Change{Row: e.row, Column: e.column}
	switch {
	case !e.hasRow:
		c.Cost = a.sense
	case !e.hasColumn:
		c.Sides = 1
	default:
		c.Coefficient = 1
	}
	return c
}

// quadraticRates differentiates the optimum with its active sides held fixed.
func (a *Analysis) quadraticRates(ctx context.Context, e Entry) (rates simplex.Point, smooth bool, err error) {
	tangent, err := a.tangent(e)
	if err != nil {
		return rates, false, err
	}
	out, err := diff.Forward(ctx, a.curved.solver, tangent)
	if err != nil {
		return rates, false, err
	}
	verified := diff.Verified(a.curved.solver)
	rates = a.pointOf(out.X, out.Y, out.Z, out.ZL, out.ZU)
	if e.hasRow && e.hasColumn {
		rates.X[a.logical(e.row)] += a.point.X[e.column]
	}
	smooth, err = a.isSmooth(ctx)
	return rates, smooth && verified, err
}

// tangent returns the change in Model.Problem as an entry rises by one.
func (a *Analysis) tangent(e Entry) (t *ipm.Problem, err error) {
	t = new(ipm.Problem)
	if !e.hasRow {
		t.C = make([]float64, len(a.columns))
		t.C[e.column] = a.sense
		return t, nil
	}
	row := a.rows[e.row]
	block, sides, count := &t.G, []*[]float64{&t.H, &t.HLower}, len(a.ofG)
	if row.Kind == modelfile.Equal {
		block, sides, count = &t.A, []*[]float64{&t.B}, len(a.ofA)
	}
	if e.hasColumn {
		*block, err = ipm.NewSparse(count, len(a.columns), []int{row.Index}, []int{e.column}, []float64{1})
		return t, err
	}
	for _, side := range sides {
		*side = make([]float64, count)
		(*side)[row.Index] = 1
	}
	return t, nil
}
