package sensitivity

import (
	"cmp"
	"math"
	"slices"

	"github.com/optlayer/optlayer/modelfile"
)

// Row is a constraint at the optimum.
type Row struct {
	Name string
	// Lower ≤ Activity ≤ Upper is the constraint, and RHS is one of its sides.
	Lower, Activity, Upper, RHS float64
	// Slack is the distance from Activity to the nearer side.
	Slack float64
	// Price is the derivative of the objective in RHS. Where there is none, it
	// lies between the two of [Analysis.OneSidedPrices].
	Price float64
	// Basic says that the row's slack is in the basis. It is false for a quadratic program.
	Basic bool
}

// Column is a variable at the optimum.
type Column struct {
	Name                string
	Lower, Value, Upper float64
	// Cost is the linear objective coefficient.
	Cost float64
	// ReducedCost is the derivative of the objective in the bound that holds the variable.
	ReducedCost float64
	// LowerPrice and UpperPrice are the derivatives of the objective in each
	// bound. One is ReducedCost and the other is zero.
	LowerPrice, UpperPrice float64
	// Basic says that the variable is in the basis. It is false for a quadratic program.
	Basic bool
}

// Coefficient is an entry of the constraint matrix.
type Coefficient struct {
	Row, Column int
	Value       float64
	// Derivative is that of the objective in Value: minus the row's price times the column's value.
	Derivative float64
}

// Rows returns the constraints, in the model's order.
func (a *Analysis) Rows() []Row {
	rows := make([]Row, len(a.rows))
	for i, row := range a.rows {
		k := a.logical(i)
		lower, activity, upper := a.lp.Lower[k], a.point.X[k]+0, a.lp.Upper[k]
		rows[i] = Row{
			Name: row.Name, Lower: lower, Activity: activity, Upper: upper, RHS: a.rhs(i),
			Slack: min(activity-lower, upper-activity), Price: a.inSense(a.point.D[k]), Basic: a.isBasic(k),
		}
	}
	return rows
}

// rhs returns the side of a row that counts as its right-hand side.
func (a *Analysis) rhs(row int) float64 {
	k := a.logical(row)
	named, other := a.lp.Upper[k], a.lp.Lower[k]
	if a.rows[row].Kind == modelfile.AtLeast {
		named, other = other, named
	}
	pressed := a.point.D[k]*(other-named) < 0
	if pressed || a.point.X[k] == other || math.IsInf(named, 0) && !math.IsInf(other, 0) {
		return other
	}
	return named
}

func (a *Analysis) isBasic(k int) bool { return a.Linear() && a.basis.IsBasic(k) }

// Columns returns the variables, in the model's order.
func (a *Analysis) Columns() []Column {
	columns := make([]Column, len(a.columns))
	for j, name := range a.columns {
		d := a.point.D[j]
		columns[j] = Column{
			Name: name, Lower: a.lp.Lower[j], Value: a.point.X[j] + 0, Upper: a.lp.Upper[j], Cost: a.inSense(a.lp.Cost[j]),
			ReducedCost: a.inSense(d), LowerPrice: a.inSense(max(d, 0)), UpperPrice: a.inSense(min(d, 0)), Basic: a.isBasic(j),
		}
	}
	return columns
}

// Coefficients returns the stored entries of a sparse constraint matrix, or the
// non-zeros of a dense one, ranked by the size of their derivative, largest first.
// Where the plan or the prices are not unique, each is the derivative for those reported.
func (a *Analysis) Coefficients() []Coefficient {
	var all []Coefficient
	for j, column := range a.lp.Columns {
		for _, e := range column {
			all = append(all, Coefficient{e.Index, j, e.Value, a.objectiveRate(MatrixEntry(e.Index, j))})
		}
	}
	slices.SortFunc(all, func(p, q Coefficient) int {
		return cmp.Or(cmp.Compare(math.Abs(q.Derivative), math.Abs(p.Derivative)), p.Row-q.Row, p.Column-q.Column)
	})
	return all
}

// Range returns the interval of a right-hand side or a cost over which the
// basis stays optimal, all else being equal. Within that of a right-hand side
// the prices hold, and within that of a cost the plan does. An end may be infinite.
//
// On a degenerate model they may hold further, under another basis:
// [Analysis.Sweep] finds how far. A range costs at most one solve with the basis.
func (a *Analysis) Range(e Entry) (low, high float64, err error) {
	if err := a.checkRanged(e); err != nil {
		return 0, 0, err
	}
	if e.hasColumn {
		fall, rise := a.basis.CostRange(e.column)
		low, high = a.inSense(shifted(a.lp.Cost[e.column], -fall)), a.inSense(shifted(a.lp.Cost[e.column], rise))
		return min(low, high), max(low, high), nil
	}
	k, rhs := a.logical(e.row), a.rhs(e.row)
	activity, lower, upper := a.point.X[k]+0, a.lp.Lower[k], a.lp.Upper[k]
	switch {
	case a.basis.IsBasic(k) && rhs == upper: // written so that it starts at the activity exactly
		return activity, activity + (upper - lower), nil
	case a.basis.IsBasic(k):
		return activity - (upper - lower), activity, nil
	case math.IsInf(rhs, 0):
		return min(activity, rhs), max(activity, rhs), nil
	}
	fall, rise := a.basis.BoundRange(k)
	return shifted(rhs, -fall), shifted(rhs, rise), nil
}

// cancellation is the share of its terms below which a sum is only
// the rounding errors of the solves that they came from.
const cancellation = 1e-13

// shifted returns value + change, and exactly 0 if they cancel.
func shifted(value, change float64) float64 {
	if math.Abs(value+change) <= cancellation*math.Abs(value) {
		return 0
	}
	return value + change
}
