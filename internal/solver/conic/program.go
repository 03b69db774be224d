package conic

import (
	"cmp"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// program is a form with the vectors of one instance.
type program struct {
	form
	in   *Instance
	c, b []float64
	// Ordinary sizes of a slack and of a multiplier.
	primalUnit, dualUnit float64
	constant             float64 // of the objective
	// Without an objective, only feasibility is asked.
	hasObjective bool
	phi          expansion
}

func (p *program) load(in *Instance) {
	p.in, p.c, p.b, p.hasObjective = in, dense.Resize(p.c, p.n), dense.Resize(p.b, p.m), true
	clear(p.c[p.given:])
	dense.Mul(p.c[:p.given], in.cost, p.unit.x)
	for k, e := range p.entry {
		if p.b[k] = in.upper[e] * p.unit.z[k]; p.sign[k] < 0 {
			p.b[k] = -in.lower[e] * p.unit.z[k]
		}
	}
	p.rotate(p.b)
	p.constant = in.constant
	p.shift(in.origin)
	p.phi.reset(p.n)
	p.findUnits()
}

// dropObjective leaves only the constraints.
func (p *program) dropObjective() {
	p.hasObjective = false
	clear(p.c)
	p.phi.reset(p.n)
}

// findUnits takes geometric means of the data. A limit that x = 0 meets may be far from every
// solution, so such limits count only if no other says how large x is.
func (p *program) findUnits() {
	var room mean
	p.spare = p.spare[:0] // the demands
	for k, b := range p.b[:p.linear] {
		if k < p.equalities || b < 0 {
			p.spare = append(p.spare, b)
		} else {
			room.add(b)
		}
	}
	for _, c := range p.curved {
		p.spare = append(p.spare, largest(p.b[c.Row:][:c.Rows()]))
	}
	size := usual(p.spare) // before usualCost takes the vector
	cost := p.usualCost()
	if p.curvature > 0 && size == 0 && cost > 0 {
		size = min(cost/p.curvature, cmp.Or(room.value(), math.Inf(1)))
	}
	p.primalUnit = cmp.Or(size, room.value(), 1)
	p.dualUnit = cmp.Or(max(cost, p.curvature*p.primalUnit), 1)
}

// presses reports whether side k, with a multiplier z, is at its entry's upper limit.
// An equality is at the one that its mask presses on, or else z.
func (p *program) presses(k int, z float64) bool {
	if k < p.equalities {
		return cmp.Or(-p.maskOn(k), z) > 0
	}
	return p.sign[k] > 0
}

// mulQ sets dst = Qx.
func (p *program) mulQ(dst, x []float64) {
	if !p.hasObjective {
		clear(dst)
		return
	}
	p.q.Mul(dst, x)
	dense.MulAdd(dst, p.diagonal, x, dst)
}

// mulHessian sets dst = (Q + φ″)x.
func (p *program) mulHessian(dst, x []float64) {
	p.mulQ(dst, x)
	dense.MulAdd(dst, p.phi.curve, x, dst)
}

// termSizes sets dst to the sums of the magnitudes of the terms of Qx + Fᵀz and of Fx.
func (p *program) termSizes(dst *stacked, x, z []float64) {
	clear(dst.all)
	if p.hasObjective {
		dense.Mul(dst.x, p.diagonal, x)
		dense.Abs(dst.x, dst.x)
		p.q.AddMulAbs(dst.x, x, false, &p.spare)
	}
	p.f.AddMulAbs(dst.x, z, true, &p.spare)
	p.f.AddMulAbs(dst.z, x, false, &p.spare)
}
