package outcome

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// negligibleShare is the part of a certificate's largest term below which a
// term is not named: an interior point leaves about the tolerance where a vertex has zero.
const negligibleShare = 1e-7

// side is a row or bound that takes part in a conflict.
type side struct {
	name       string
	kind       modelfile.RowKind
	value      float64
	multiplier float64 // positive at an upper side
}

// sideAt returns the side of c that a multiplier of this sign belongs to.
func (c constraint) sideAt(multiplier float64) side {
	switch {
	case c.lower == c.upper:
		return side{c.name, modelfile.Equal, c.upper, multiplier}
	case multiplier > 0:
		return side{c.name, modelfile.AtMost, c.upper, multiplier}
	}
	return side{c.name, modelfile.AtLeast, c.lower, multiplier}
}

// scale makes the multipliers of differently scaled rows comparable.
func (c constraint) scale() float64 {
	largest := 0.0
	for _, term := range c.terms {
		largest = max(largest, math.Abs(term.Value))
	}
	if largest == 0 {
		return 1
	}
	return largest
}

// cost is that of a unit of the constraint's multiplier, in the 1-norm of a certificate.
func (c constraint) cost() float64 {
	if c.isImplied {
		return 1 // its terms may have cancelled, so it was scaled before they were summed
	}
	return c.scale()
}

// conflict names the rows, bounds and cones of a certificate of infeasibility.
func conflict(m *modelfile.Model, certificate *ipm.Certificate) (rows, bounds []side, cones []cone) {
	constraints := slices.Concat(rowsOf(m), boundsOf(m))
	multipliers := rowValues(m, certificate.Y, certificate.Z)
	for j := range m.Columns {
		multipliers = append(multipliers, entryOr(certificate.ZU, j, 0)-entryOr(certificate.ZL, j, 0))
	}
	sizes := make([]float64, len(constraints))
	for k, c := range constraints {
		sizes[k] = math.Abs(multipliers[k]) * c.scale()
	}
	threshold := negligibleShare * floats.Max(sizes)
	for k, c := range constraints {
		switch {
		case sizes[k] <= threshold || c.inCone:
		case k < len(m.Rows):
			rows = append(rows, c.sideAt(multipliers[k]))
		default:
			bounds = append(bounds, c.sideAt(multipliers[k]))
		}
	}
	for _, c := range conesOf(m, constraints) {
		if c.size(certificate.Z) > threshold {
			cones = append(cones, c)
		}
	}
	return rows, bounds, cones
}

// rayColumns returns the variables that move along a ray.
func rayColumns(ray []float64) (columns []int) {
	threshold := negligibleShare * floats.Norm(ray, math.Inf(1))
	for j, step := range ray {
		if math.Abs(step) > threshold {
			columns = append(columns, j)
		}
	}
	return columns
}

// NarrowConflict replaces a certificate of infeasibility with the one of least
// 1-norm, if that can be found in the time left. An interior-point method puts
// weight on every constraint that can bear some, while this one is usually a
// vertex, whose constraints are feasible as soon as any one is removed.
// A cone keeps the direction of its multipliers, and so counts as one inequality.
func (r *Result) NarrowConflict(ctx context.Context, options Options) {
	if r.Solution.Status != ipm.Infeasible {
		return
	}
	ctx, cancel := options.Limit(ctx, r.Elapsed)
	defer cancel()
	m := r.Model
	constraints := slices.Concat(rowsOf(m), boundsOf(m))
	linear, cones, given := len(constraints), conesOf(m, constraints), r.Solution.Certificate.Z
	for _, c := range cones {
		constraints = append(constraints, c.implied(given))
	}
	problem, unknowns, err := farkasProblem(constraints, len(m.Columns))
	if err != nil {
		return
	}
	least, err := ipm.Solve(ctx, problem, ipm.Settings{Tolerance: farkasTolerance, Workers: options.Settings.Workers})
	if err != nil || least.Status != ipm.Optimal {
		return
	}
	multipliers := make([]float64, len(constraints))
	for k, unknown := range unknowns {
		multipliers[unknown.constraint] += unknown.sign * max(least.X[k], 0)
	}
	narrow := &ipm.Certificate{}
	for k, row := range m.Rows {
		if row.Kind == modelfile.Equal {
			narrow.Y = append(narrow.Y, multipliers[k])
		} else {
			narrow.Z = append(narrow.Z, multipliers[k])
		}
	}
	for k, c := range cones {
		if size := c.size(given); size > 0 {
			floats.ScaleTo(c.of(narrow.Z), multipliers[linear+k]/size, c.of(given))
		}
	}
	for _, multiplier := range multipliers[len(m.Rows):linear] {
		narrow.ZL, narrow.ZU = append(narrow.ZL, max(0-multiplier, 0)), append(narrow.ZU, max(multiplier, 0))
	}
	r.Solution.Certificate = narrow
}

// farkasTolerance keeps the multipliers that should be zero well below negligibleShare.
const farkasTolerance = 1e-9

// farkasUnknown is the multiplier of one finite side: +1 for an upper and −1 for a lower one.
type farkasUnknown struct {
	constraint int
	sign       float64
}

// farkasProblem returns the LP whose points are the certificates: multipliers
// w ≥ 0 with which the sides add up to 0 ≤ −1.
func farkasProblem(constraints []constraint, n int) (*ipm.Problem, []farkasUnknown, error) {
	var (
		unknowns      []farkasUnknown
		i, j          []int
		values, costs []float64
	)
	for k, c := range constraints {
		for _, sign := range []float64{+1, -1} {
			value := c.sideAt(sign).value
			if math.IsInf(value, 0) || c.inCone {
				continue
			}
			for _, term := range c.terms {
				i, j, values = append(i, term.Column), append(j, len(unknowns)), append(values, sign*term.Value)
			}
			if value != 0 {
				i, j, values = append(i, n), append(j, len(unknowns)), append(values, sign*value)
			}
			unknowns, costs = append(unknowns, farkasUnknown{k, sign}), append(costs, c.cost())
		}
	}
	a, err := ipm.NewSparse(n+1, len(unknowns), i, j, values)
	return &ipm.Problem{C: costs, A: a, B: append(make([]float64, n), -1), L: make([]float64, len(costs))}, unknowns, err
}
