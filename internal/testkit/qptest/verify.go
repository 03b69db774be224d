package qptest

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// sum is a sum together with the size of its terms.
type sum struct{ value, size float64 }

func (s *sum) add(term float64) { s.value, s.size = s.value+term, s.size+math.Abs(term) }

func products(m mat.Matrix, x []float64, rows int) []sum {
	sums := make([]sum, rows)
	Each(m, func(i, j int, v float64) { sums[i].add(v * x[j]) })
	return sums
}

// constraint is a row or a variable with its limits and its two multipliers.
type constraint struct {
	name                         string
	activity                     sum
	lower, upper, zLower, zUpper float64
}

func constraints(p *ipm.Problem, x, y, z, zl, zu []float64) (all []constraint) {
	at := func(v []float64, i int, absent float64) float64 {
		if len(v) == 0 {
			return absent
		}
		return v[i]
	}
	inf := math.Inf(1)
	for i, a := range products(p.A, x, len(p.B)) {
		all = append(all, constraint{fmt.Sprint("row ", i, " of A"), a, p.B[i], p.B[i], max(0, -at(y, i, 0)), max(0, at(y, i, 0))})
	}
	for i, a := range products(p.G, x, max(len(p.H), len(p.HLower))) {
		if !inCone(p, i) {
			all = append(all, constraint{fmt.Sprint("row ", i, " of G"), a, at(p.HLower, i, -inf), at(p.H, i, inf), max(0, -at(z, i, 0)), max(0, at(z, i, 0))})
		}
	}
	for j, v := range x {
		all = append(all, constraint{fmt.Sprint("variable ", j), sum{v, math.Abs(v)}, at(p.L, j, -inf), at(p.U, j, inf), at(zl, j, 0), at(zu, j, 0)})
	}
	return all
}

// slacks returns share·h − Gx.
func slacks(p *ipm.Problem, x []float64, share float64) []sum {
	sums := products(p.G, x, max(len(p.H), len(p.HLower)))
	for i, h := range p.H {
		sums[i].value = -sums[i].value
		sums[i].add(share * h)
	}
	return sums
}

// verifyCones checks that no eigenvalue is negative by more than the tolerance, relative to a unit plus the cone's terms.
func verifyCones(p *ipm.Problem, name string, v []sum, unit, tolerance float64) error {
	for k, c := range p.Cones {
		rows, size := make([]float64, c.Rows()), unit
		for i := range rows {
			rows[i], size = v[c.Row+i].value, size+v[c.Row+i].size
		}
		if _, values := Decompose(c.Kind, rows); !(values[0] >= -tolerance*size) {
			return fmt.Errorf("%s has the eigenvalue %g in cone %d", name, values[0], k)
		}
	}
	return nil
}

// weighCones adds zᵢvᵢ for the rows in cones, and checks that z lies in those but for rounding.
func weighCones(total *sum, p *ipm.Problem, z []float64, v func(row int) float64) error {
	const rounding = 1e-12
	sums := make([]sum, len(z))
	for i := range z {
		if sums[i].add(z[i]); inCone(p, i) {
			total.add(z[i] * v(i))
		}
	}
	return verifyCones(p, "the multiplier", sums, 0, rounding)
}

// combine returns Aᵀy + Gᵀz − zl + zu.
func combine(p *ipm.Problem, y, z, zl, zu []float64) []sum {
	sums := make([]sum, len(p.C))
	Each(p.A, func(i, j int, v float64) { sums[j].add(v * y[i]) })
	Each(p.G, func(i, j int, v float64) { sums[j].add(v * z[i]) })
	for j := range sums {
		sums[j].add(zu[j] - zl[j])
	}
	return sums
}

func addCurvature(sums []sum, q mat.Matrix, x []float64) {
	Each(q, func(i, j int, v float64) {
		sums[i].add(v / 2 * x[j])
		sums[j].add(v / 2 * x[i])
	})
}

// Verify checks, from the definitions, that a solution deserves its status.
// Each equation must hold to the tolerance, relative to its terms.
func Verify(p *ipm.Problem, s *ipm.Solution, tolerance float64) error {
	switch s.Status {
	case ipm.Optimal:
		if err := verifyFeasible(p, s.X, tolerance); err != nil {
			return err
		}
		return verifyOptimal(p, s, tolerance)
	case ipm.Infeasible:
		return verifyFarkas(p, s.Certificate, tolerance)
	case ipm.Unbounded:
		if err := verifyFeasible(p, s.X, tolerance); err != nil {
			return err
		}
		return verifyRay(p, s.Certificate.Ray, tolerance)
	}
	return fmt.Errorf("the status is %s after %d iterations", s.Status, s.Iterations)
}

func verifyFeasible(p *ipm.Problem, x []float64, tolerance float64) error {
	for _, c := range constraints(p, x, nil, nil, nil, nil) {
		// The limit that is missed is a term too, of the activity's size.
		if miss := max(c.lower-c.activity.value, c.activity.value-c.upper); !(miss <= tolerance*(1+2*c.activity.size)) {
			return fmt.Errorf("%s is %g, outside [%g, %g]", c.name, c.activity.value, c.lower, c.upper)
		}
	}
	return verifyCones(p, "the slack", slacks(p, x, 1), 1, tolerance)
}

func verifyOptimal(p *ipm.Problem, s *ipm.Solution, tolerance float64) error {
	sums := combine(p, s.Y, s.Z, s.ZL, s.ZU)
	addCurvature(sums, p.Q, s.X)
	for j := range sums {
		if sums[j].add(p.C[j]); !(math.Abs(sums[j].value) <= tolerance*(1+sums[j].size)) {
			return fmt.Errorf("the Lagrangian has slope %g in variable %d", sums[j].value, j)
		}
	}
	var objective, gap sum
	objective.add(p.Constant)
	objective.add(Dot(p.C, s.X))
	objective.add(Dot(Mul(p.Q, s.X), s.X) / 2)
	for _, c := range constraints(p, s.X, s.Y, s.Z, s.ZL, s.ZU) {
		if c.zLower < 0 || c.zUpper < 0 {
			return fmt.Errorf("%s has a negative multiplier", c.name)
		}
		if c.zLower > 0 {
			gap.add(c.zLower * (c.activity.value - c.lower))
		}
		if c.zUpper > 0 {
			gap.add(c.zUpper * (c.upper - c.activity.value))
		}
	}
	room := slacks(p, s.X, 1)
	if err := weighCones(&gap, p, s.Z, func(i int) float64 { return room[i].value }); err != nil {
		return err
	}
	if limit := tolerance * (1 + objective.size); !(math.Abs(gap.value) <= limit && math.Abs(objective.value-s.Objective) <= limit) {
		return fmt.Errorf("the gap is %g and the objective %g, reported as %g", gap.value, objective.value, s.Objective)
	}
	return nil
}

func verifyFarkas(p *ipm.Problem, c *ipm.Certificate, tolerance float64) error {
	for j, s := range combine(p, c.Y, c.Z, c.ZL, c.ZU) {
		if !(math.Abs(s.value) <= tolerance*s.size) {
			return fmt.Errorf("the certificate leaves %g of variable %d", s.value, j)
		}
	}
	var limits sum
	if err := weighCones(&limits, p, c.Z, func(i int) float64 { return p.H[i] }); err != nil {
		return err
	}
	for _, c := range constraints(p, make([]float64, len(p.C)), c.Y, c.Z, c.ZL, c.ZU) {
		if c.zLower != 0 {
			limits.add(-c.zLower * c.lower)
		}
		if c.zUpper != 0 {
			limits.add(c.zUpper * c.upper)
		}
		if c.zLower < 0 || c.zUpper < 0 {
			return fmt.Errorf("%s has a negative multiplier", c.name)
		}
	}
	if !(limits.value < 0 && math.Abs(limits.value+1) <= tolerance*limits.size) {
		return fmt.Errorf("the certificate's limits add up to %g, expected -1", limits.value)
	}
	return nil
}

func verifyRay(p *ipm.Problem, ray []float64, tolerance float64) error {
	bend := make([]sum, len(ray))
	addCurvature(bend, p.Q, ray)
	var slope sum
	for j, s := range bend {
		if slope.add(p.C[j] * ray[j]); !(math.Abs(s.value) <= tolerance*s.size) {
			return fmt.Errorf("the ray is bent by %g in variable %d", s.value, j)
		}
	}
	for _, c := range constraints(p, ray, nil, nil, nil, nil) {
		rate, noise := c.activity.value, tolerance*c.activity.size
		if rate > noise && !math.IsInf(c.upper, 1) || rate < -noise && !math.IsInf(c.lower, -1) {
			return fmt.Errorf("the ray leaves %s at rate %g", c.name, rate)
		}
	}
	if !(slope.value < 0 && math.Abs(slope.value+1) <= tolerance*slope.size) {
		return fmt.Errorf("the ray has slope %g, expected -1", slope.value)
	}
	return verifyCones(p, "the ray", slacks(p, ray, 0), 0, tolerance)
}
