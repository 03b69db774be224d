package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// form is what does not depend on c and b: the sides, and Q and F in equilibrated units.
//
// A soft side gets a variable of its own, its violation, after the caller's.
type form struct {
	source Matrices
	sides
	rotation
	equilibration
	given, n, m int // the caller's variables, all variables, the sides

	q, f     kkt.Operand // q is off the diagonal only
	diagonal []float64   // of Q
	// The caller's x and z are these times ours. They are powers of two, so nothing is lost.
	unit stacked

	spare []float64
}

// fit makes f the form of an instance, and reports whether that changed it.
func (f *form) fit(in *Instance) (changed bool) {
	if sameSides, sameBoosts := f.classify(in), f.setBoosts(in); sameSides && sameBoosts && f.source == in.matrices {
		return false
	}
	f.source, f.given = in.matrices, len(in.cost)
	f.split(f.source, len(f.kinds)-f.given, f.given)
	f.equilibrate(in, &f.rotation, f.kinds)
	f.list(in, f.counts)
	f.n, f.m = f.given, len(f.entry)
	for _, e := range f.entry {
		if f.gives[e] > 0 {
			f.n++
		}
	}
	f.unit.resize(f)
	copy(f.unit.x, f.factors[:f.given])
	for k, e := range f.entry {
		f.unit.z[k] = f.factors[e]
		if int(e) < f.given {
			f.unit.z[k] = 1 / f.factors[e]
		}
	}
	f.loadHessian()
	f.loadSides()
	return true
}

func (f *form) loadHessian() {
	f.diagonal = resize(f.diagonal, f.n)
	f.q.Begin()
	f.source.Hessian.Each(func(i, j int, v float64) {
		if v *= f.unit.x[i] * f.unit.x[j]; i == j {
			f.diagonal[j] = v
		} else {
			f.q.Add(i, j, v)
		}
	})
	f.q.End(f.n, f.n)
}

func (f *form) loadSides() {
	f.f.Begin()
	violation := f.given
	for k, e := range f.entry {
		if int(e) < f.given {
			f.f.Add(k, int(e), f.sign[k])
		} else if give := f.gives[e]; give > 0 {
			f.f.Add(k, violation, -1)
			f.unit.x[violation] = 1 / f.unit.z[k]
			f.diagonal[violation] = min(f.unit.x[violation]*f.unit.x[violation]/give, math.MaxFloat32*math.MaxFloat32)
			violation++
		}
	}
	f.each(f.source, func(i, j int, v float64) {
		v *= f.factors[f.given+i] * f.factors[j]
		if k := f.lowerSide[f.given+i]; k >= 0 {
			f.f.Add(int(k), j, -v)
		}
		if k := f.upperSide[f.given+i]; k >= 0 {
			f.f.Add(int(k), j, v)
		}
	})
	f.f.End(f.m, f.n)
}
