package modeltest

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/model"
)

// order is that of every symmetric matrix.
const order = 3

// NewConic draws a case as New does, and adds terms and constraints that need cones.
func NewConic(seed, samples int) *Case {
	c := New(seed, samples, 0)
	if c.r.IntN(2) == 0 {
		f := c.anyCurved(1)
		c.addScalar(model.Maximum(f.Expr, model.Scalar(0.1)), func(m *Matrices, sample int) linear { return m.above(f.above(m, sample), linear{constant: 0.1}) })
	}
	if c.r.IntN(3) == 0 {
		f := curvedFunctions[c.r.IntN(2)](c, 1)
		c.addScalar(f.Expr, f.above)
	}
	for k := range 1 + c.r.IntN(2) {
		if name := fmt.Sprint("cone", k); c.r.IntN(5) == 0 {
			c.requireSemidefinite(name)
		} else {
			c.requireCurved(name)
		}
	}
	return c
}

// curved is a convex scalar, written both ways.
type curved struct {
	model.Expr
	above func(m *Matrices, sample int) linear
}

// curvedFunctions take arguments whose entries are at most reach at the inner point. The first two need a cone in the objective too.
var curvedFunctions = []func(c *Case, reach float64) curved{
	func(c *Case, reach float64) curved {
		r := c.near(c.anyMatrix(), reach)
		return curved{model.Norm2(r.Expr), func(m *Matrices, sample int) linear { return m.norm2(r.at(sample)) }}
	},
	func(c *Case, reach float64) curved {
		s := c.symmetric(reach)
		return curved{model.MaxEigenvalue(s.Expr), func(m *Matrices, sample int) linear {
			t, entries := m.newColumn(), s.at(sample)
			for k := range entries {
				entries[k] = negated(entries[k])
			}
			m.semidefinite(entries, t)
			return t
		}}
	},
	func(c *Case, reach float64) curved {
		r := c.near(c.anyMatrix(), reach)
		return curved{model.SumSquares(r.Expr), func(m *Matrices, sample int) linear { return m.sumSquares(r.at(sample)...) }}
	},
	func(c *Case, reach float64) curved {
		r := c.near(c.anyMatrix(), reach)
		return curved{model.Norm2(model.Hinge(r.Expr)), func(m *Matrices, sample int) linear {
			excesses := r.at(sample)
			for k, entry := range excesses {
				excesses[k] = m.above(entry)
			}
			return m.norm2(excesses)
		}}
	},
	func(c *Case, reach float64) curved {
		r := c.near(c.anyMatrix(), reach)
		return curved{model.Huber(r.Expr, huberThreshold).Sum(), func(m *Matrices, sample int) (sum linear) {
			for _, entry := range r.at(sample) {
				excess := m.newColumn()
				sum = sum.plus(0.5, m.sumSquares(entry.plus(-1, excess))).plus(huberThreshold, m.above(excess, negated(excess)))
			}
			return sum
		}}
	},
	(*Case).factoredForm,
}

func (c *Case) anyCurved(reach float64) curved {
	return curvedFunctions[c.r.IntN(len(curvedFunctions))](c, reach)
}

// factoredForm has the matrix FᵀF, which may be singular, plus a skew part that does not count.
func (c *Case) factoredForm(reach float64) curved {
	r := c.near(c.anyMatrix(), reach)
	n, rank := r.Shape()[0], 1+c.r.IntN(4)
	factor, skew := mat.NewDense(rank, n, c.uniform(rank*n, -0.7, 0.7)), mat.NewDense(n, n, qptest.Normal(c.r, n*n))
	var p mat.Dense
	p.Mul(factor.T(), factor)
	p.Add(&p, skew)
	p.Sub(&p, skew.T())
	return curved{model.QuadForm(r.Expr, model.Matrix(&p)), func(m *Matrices, sample int) linear {
		roots, entries := make([]linear, rank), r.at(sample)
		qptest.Each(factor, func(i, j int, v float64) { roots[i] = roots[i].plus(v, entries[j]) })
		return m.sumSquares(roots...)
	}}
}

// requireCurved limits one or two weighted functions, by data or by something affine.
func (c *Case) requireCurved(name string) {
	most := c.draw(c.uniform(1, 0.6, 0.9))
	var total model.Expr
	parts := []curved{{most.Neg(), func(_ *Matrices, sample int) linear { return linear{constant: -most.at(sample)[0]} }}}
	for range 1 + c.r.IntN(2) {
		f, w := c.anyCurved(0.03), c.draw(c.uniform(1, 0.5, 1))
		parts = append(parts, curved{w.Mul(f.Expr), func(m *Matrices, sample int) linear { return linear{}.plus(w.at(sample)[0], f.above(m, sample)) }})
	}
	if c.r.IntN(3) == 0 {
		r := c.near(c.dense(1), 0.05)
		parts = append(parts, curved{r.Sum(), func(_ *Matrices, sample int) linear { return r.at(sample)[0] }})
	}
	for _, part := range parts {
		total = total.Add(part.Expr)
	}
	c.Model.Require(name, []model.Constraint{total.AtMost(model.Expr{}), total.Neg().AtLeast(model.Expr{})}[c.r.IntN(2)])
	c.steps = append(c.steps, func(m *Matrices, sample int) {
		var sum linear
		for _, part := range parts {
			sum = sum.plus(1, part.above(m, sample))
		}
		m.multiples[name] = append(m.multiples[name], m.limit(sum))
	})
}

func (c *Case) requireSemidefinite(name string) {
	s := c.symmetric(0.05)
	c.Model.Require(name, s.Add(model.Matrix(mat.NewDiagDense(order, c.uniform(order, 1, 1)))).PositiveSemidefinite())
	c.steps = append(c.steps, func(m *Matrices, sample int) {
		first := m.semidefinite(s.at(sample), linear{constant: 1})
		for entry := range order * order {
			i, j := max(entry/order, entry%order), min(entry/order, entry%order)
			m.multiples[name] = append(m.multiples[name], func(solution *ipm.Solution) float64 {
				z := solution.Z[len(m.atMost)+first+i*(i+1)/2+j]
				if i != j {
					z /= math.Sqrt2
				}
				return z
			})
		}
	})
}

// symmetric returns R + Rᵀ, whose entries come row by row.
func (c *Case) symmetric(reach float64) affine {
	r := c.near(c.dense(order*order), reach)
	square := r.Reshape(order, order)
	return affine{square.Add(square.T()), func(sample int) []linear {
		entries, sum := r.at(sample), make([]linear, order*order)
		for k := range sum {
			sum[k] = entries[k].plus(1, entries[k%order*order+k/order])
		}
		return sum
	}}
}

// cone puts slacks in a cone, and returns the place of the first among all slacks.
func (m *Matrices) cone(kind ipm.ConeKind, size int, slacks []linear) (first int) {
	first = len(m.slacks)
	m.cones, m.slacks = append(m.cones, ipm.Cone{Kind: kind, Row: first, Size: size}), append(m.slacks, slacks...)
	return first
}

func (m *Matrices) norm2(entries []linear) linear {
	t := m.newColumn()
	m.cone(ipm.SecondOrder, 1+len(entries), slices.Concat([]linear{t}, entries))
	return t
}

// sumSquares returns a t with ‖(t − ¼, entries)‖ ≤ t + ¼.
func (m *Matrices) sumSquares(entries ...linear) linear {
	t, quarter := m.newColumn(), linear{constant: 0.25}
	m.cone(ipm.SecondOrder, 2+len(entries), slices.Concat([]linear{t.plus(1, quarter), t.plus(-1, quarter)}, entries))
	return t
}

// semidefinite asks that of a matrix plus a multiple of the identity.
func (m *Matrices) semidefinite(entries []linear, shift linear) (first int) {
	var slacks []linear
	for i := range order {
		for j := range i {
			slacks = append(slacks, linear{}.plus(math.Sqrt2, entries[i*order+j]))
		}
		slacks = append(slacks, entries[i*order+i].plus(1, shift))
	}
	return m.cone(ipm.Semidefinite, order, slacks)
}
