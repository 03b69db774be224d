package exact

import (
	"cmp"
	"errors"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// ErrNoAnswer reports a problem without an optimum, or an iteration that did not end.
var ErrNoAnswer = errors.New("found no exact answer")

const (
	// mostPivots is far more than a problem small enough for this package needs.
	mostPivots = 5000
	// tight is the slack, relative to its terms, below which a hint counts as on a side.
	tight = 1e-14
)

// QP solves and differentiates a small convex QP or LP in rational arithmetic,
// on the data exactly as given. It pivots by least index until the optimality
// conditions hold exactly, so the hint, a point near the solution or nil, only saves time.
func QP(p *ipm.Problem, upstream, hint []float64) (*Answer, error) {
	a := smooth(len(p.C))
	b := newProgram(p, sidesOf(p, &a.Gradient)).start(hint)
	for pivots := 0; b != nil && pivots < mostPivots; pivots++ {
		wrong := b.firstViolated()
		if wrong < 0 {
			b.differentiate(a, upstream)
			b.measure(a, p)
			return a, nil
		}
		b = b.pivot(wrong)
	}
	return nil, ErrNoAnswer
}

// start holds the equalities, the sides that the hint is on, and as many of the next nearest as K needs.
func (w *program) start(hint []float64) *basis {
	order, distance := make([]int, len(w.sides)), make([]float64, len(w.sides))
	for i, s := range w.sides {
		order[i], distance[i] = i, 1
		if s.equality {
			distance[i] = 0
		} else if hint != nil {
			distance[i] = math.Abs(s.slack(hint)) / cmp.Or(s.terms(hint), 1)
		}
	}
	slices.SortStableFunc(order, func(i, k int) int { return cmp.Compare(distance[i], distance[k]) })
	columns := zeros(len(w.q), len(order))
	for k, i := range order {
		for j, v := range w.rows[i] {
			columns[j][k].Set(v)
		}
	}
	independent, _ := reduce(columns)
	var active []int
	for _, k := range independent {
		if distance[order[k]] > tight {
			if b := w.hold(active); b != nil {
				return b
			}
		}
		active = append(active, order[k])
	}
	return w.hold(active)
}

// firstViolated returns the first side that is broken or has a negative multiplier, or −1.
func (b *basis) firstViolated() int {
	for i, s := range b.sides {
		if at := b.place(i); at >= 0 {
			if !s.equality && b.point[at].Sign() < 0 {
				return i
			}
		} else if sign := b.slack(i).Sign(); sign < 0 || s.equality && sign > 0 {
			return i
		}
	}
	return -1
}

// pivot changes the state of side i, together with a second if K needs that. It returns nil if there is no optimum.
func (b *basis) pivot(i int) *basis {
	if b.sides[i].equality {
		return nil // it depends on the other equalities and contradicts them
	}
	if next := b.toggle(i); next != nil {
		return next
	}
	combination := b.solve(b.rows[i])
	for k, s := range b.sides {
		at, partner := b.place(i), b.place(k)
		makesRoom := at < 0 && partner >= 0 && combination[partner].Sign() > 0
		blocksRay := at >= 0 && partner < 0 && dot(b.rows[k], b.inverse[at]).Sign() < 0
		if !s.equality && (makesRoom || blocksRay) {
			return b.toggle(i, k)
		}
	}
	return nil
}

// differentiate solves K[v; w] = [u; 0]. The gradient is −v in c and w in the limits.
func (b *basis) differentiate(a *Answer, upstream []float64) {
	e := fractionBits(upstream...)
	adjoint := quotients(b.solve(whole(e, upstream...)), b.denominator, b.shift-e)
	for j := range a.X {
		a.X[j], a.C[j] = quotient(b.point[j], b.denominator, 0), -adjoint[j]
	}
	for _, i := range b.active {
		*b.sides[i].gradient = b.sides[i].sign * adjoint[b.place(i)]
	}
}

// measure bounds the effect of relative changes in the data by |K⁻¹|(|K||point| + |rhs|).
func (b *basis) measure(a *Answer, p *ipm.Problem) {
	n, point := len(a.X), quotients(b.point, b.denominator, 0)
	terms := make([]float64, len(point))
	for j, c := range p.C {
		terms[j] = math.Abs(c)
		if p.Q != nil {
			terms[j] += absDot(mat.Row(nil, j, p.Q), a.X)
		}
	}
	for _, i := range b.active {
		terms[b.place(i)] = b.sides[i].terms(a.X)
		for j, v := range b.sides[i].row {
			terms[j] += math.Abs(v * point[b.place(i)])
		}
	}
	drift := make([]float64, len(point))
	for k, row := range b.inverse {
		drift[k] = absDot(quotients(row, b.denominator, b.shift), terms)
	}
	a.Drift = drift[:n]

	for i, s := range b.sides {
		if at := b.place(i); at >= 0 {
			if !s.equality {
				a.approach(point[at], drift[at])
			}
			continue
		}
		slack, response := b.slack(i), b.solve(b.rows[i])
		if slack.Sign() == 0 && !slices.ContainsFunc(response[:n], func(v *big.Int) bool { return v.Sign() != 0 }) {
			a.Dependent = true // the active sides keep it tight whatever c is, so it makes no kink
			continue
		}
		a.approach(quotient(slack, b.denominator, -b.shift), s.terms(a.X)+absDot(quotients(response, b.denominator, 0), terms))
	}
}
