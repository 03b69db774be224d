package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// ruizPasses each halve the logarithm of the imbalance that is left.
const ruizPasses = 8

// equilibration is Ruiz's scaling, as far as the cones allow it: the rows of a second-order
// cone share one factor, and those of a semidefinite one are scaled by a diagonal congruence.
type equilibration struct {
	factors   []float64 // of each entry
	counts    []int32   // how many variables each has
	curvature float64   // the typical diagonal entry of the scaled Q, or zero

	norms, hessian, indices []float64
}

func (q *equilibration) equilibrate(in *Instance, rows *rotation, kinds []kind) {
	n, entries := len(in.cost), len(kinds)
	q.factors, q.norms, q.counts, q.hessian = resize(q.factors, entries), resize(q.norms, entries), resize(q.counts, entries), resize(q.hessian, n)
	fill(q.factors, 1)
	clear(q.counts)
	for j := range n {
		q.counts[j] = 1
	}
	in.matrices.Constraints.Each(func(i, _ int, _ float64) { q.counts[n+i]++ })
	in.matrices.Hessian.Each(func(i, j int, v float64) {
		if i == j {
			q.hessian[j] = v
		}
	})
	for pass := 0; ; pass++ {
		q.measure(in, rows, kinds)
		if pass == ruizPasses || !q.rescale(in, kinds) {
			break
		}
	}
	for e := n; e < entries; e++ {
		if q.isBound(e, kinds) {
			q.factors[e] *= inversePower(q.norms[e], 1)
		}
	}
}

// isBound reports whether a row is only a limit on one variable, which says nothing of that variable's unit.
func (q *equilibration) isBound(e int, kinds []kind) bool {
	return kinds[e] == 0 || q.counts[e] == 1 && kinds[e] != inCone
}

// measure finds the largest scaled entry in each row and column, with Q measured against its typical diagonal entry.
func (q *equilibration) measure(in *Instance, rows *rotation, kinds []kind) {
	n := len(in.cost)
	clear(q.norms)
	rows.each(in.matrices, func(i, j int, v float64) {
		v = math.Abs(v * q.factors[n+i] * q.factors[j])
		if v > q.norms[n+i] {
			q.norms[n+i] = v
		}
		if v > q.norms[j] && !q.isBound(n+i, kinds) {
			q.norms[j] = v
		}
	})
	var typical mean
	for j, v := range q.hessian {
		typical.add(v * q.factors[j] * q.factors[j])
	}
	if q.curvature = typical.value(); q.curvature > 0 {
		for j, v := range q.hessian {
			q.norms[j] = max(q.norms[j], v*q.factors[j]*q.factors[j]/q.curvature)
		}
	}
}

// rescale takes one step towards balance, and reports whether one was needed.
func (q *equilibration) rescale(in *Instance, kinds []kind) (needed bool) {
	n := len(in.cost)
	for e, norm := range q.norms {
		switch {
		case kinds[e] == inCone:
		case e < n || !q.isBound(e, kinds):
			q.norms[e] = inversePower(norm, 2)
		default:
			q.norms[e] = 1
		}
	}
	for _, c := range in.cones {
		if c.Size > 1 {
			q.stepOfCone(q.norms[n+in.equalities+c.Row:][:c.Rows()], c)
		}
	}
	for e, step := range q.norms {
		q.factors[e] *= step
		needed = needed || step != 1
	}
	return needed
}

// stepOfCone replaces the norms of a cone's rows by factors that keep the cone.
func (q *equilibration) stepOfCone(norms []float64, c problem.Cone) {
	if c.Kind == problem.SecondOrder {
		fill(norms, inversePower(largest(norms), 2))
		return
	}
	q.indices = resize(q.indices, c.Size)
	clear(q.indices)
	for i, row := 0, 0; i < c.Size; i++ {
		for j := 0; j <= i; j, row = j+1, row+1 {
			q.indices[i], q.indices[j] = max(q.indices[i], norms[row]), max(q.indices[j], norms[row])
		}
	}
	for i, row := 0, 0; i < c.Size; i++ {
		q.indices[i] = inversePower(q.indices[i], 4)
		for j := 0; j <= i; j, row = j+1, row+1 {
			norms[row] = q.indices[i] * q.indices[j]
		}
	}
}

// inversePower returns a power of two near the inverse of a root of v, and 1 for 0.
func inversePower(v float64, root int) float64 {
	if v == 0 {
		return 1
	}
	return math.Ldexp(1, -math.Ilogb(v*math.Sqrt2)/root)
}
