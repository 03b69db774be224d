package simplex

import "math"

// Change is a direction in which the data move, in one row and one column: the
// rates of the row's two sides, of the column's cost, and of the coefficient
// that they share. An index is read only if it has a rate.
type Change struct {
	Row, Column              int
	Sides, Cost, Coefficient float64
}

// Derivative returns the rates of the point with the basis held fixed, and
// whether the basis does stay optimal for a small step forward and backward.
//
// Differentiating [A −I]x = 0 and d = c − [A −I]ᵀy gives one solve with the basis for each.
func (b *Basis) Derivative(c Change) (rates Point, forward, backward bool) {
	dx, dd := make([]float64, len(b.x)), make([]float64, len(b.d))
	logical := b.n + c.Row
	var sides, rowRate, costRate float64
	if c.Sides != 0 && !b.isFree(logical) {
		sides = c.Sides / b.unit[logical]
	}
	if c.Cost != 0 {
		costRate = c.Cost * b.unit[c.Column]
	}
	if c.Coefficient != 0 {
		rate := c.Coefficient * b.unit[c.Column] / b.unit[logical]
		rowRate, costRate = rate*b.x[c.Column], costRate-rate*b.d[logical]
	}

	// Until the end, the logical's rate is relative to its sides.
	if push := sides - rowRate; push != 0 {
		b.loadColumn(logical)
		least := significant(b.column, rangeEntry)
		for p, entry := range b.column {
			if math.Abs(entry) > least {
				dx[b.basic[p]] = -push * entry
			}
		}
	}
	if costRate != 0 && b.IsBasic(c.Column) {
		b.loadRow(c.Column)
		least := significant(b.row, rangeEntry)
		for k, entry := range b.row {
			if math.Abs(entry) > least && k != c.Column {
				dd[k] = -costRate * entry
			}
		}
	} else if costRate != 0 {
		dd[c.Column] = costRate
	}
	forward, backward = b.hasRoom(dx, dd, +1), b.hasRoom(dx, dd, -1)
	if sides != 0 {
		dx[logical] += sides
	}
	return b.unscale(dx, dd), forward, backward
}

// hasRoom reports whether the point can move at these rates, in a direction, and stay optimal.
func (b *Basis) hasRoom(dx, dd []float64, direction float64) bool {
	b.blockers = b.blockers[:0]
	for k := range dx {
		if dx[k] != 0 {
			b.watchValue(k, direction*dx[k])
		}
		b.watchReducedCost(k, direction*dd[k])
	}
	_, step := nearest(b.blockers)
	return step > 0
}
