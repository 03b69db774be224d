package engine

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// program is one problem, or eight in lanes, stated on its sides.
type program struct {
	sides
	matrices  *kkt.Matrices
	data      stacked // −c on b: the right-hand side of the optimality conditions
	constant  scalar
	pull      []float64 // on the sides: a cost on the slack of loose ones; empty if there are none
	pullSlope []float64 // the gradient in c of the logarithm of that cost
	masking   masking
	softness
	units
	separable

	scratch *scratch // that of the solver at work on it
}

// mulF sets dst = Fx.
func (p *program) mulF(dst, x []float64) {
	tmp := p.borrow()
	defer tmp.release()
	activity := tmp.onEntries()
	copy(activity, x)
	p.matrices.MulC(p.rows(activity), x)
	p.gather(dst, activity, signed)
}

// mulFT returns Fᵀz, in a vector of the loan.
func (p *program) mulFT(tmp loan, z []float64) []float64 {
	net := tmp.onEntries()
	p.scatter(net, z)
	p.matrices.AddMulCT(p.variables(net), p.rows(net))
	return p.variables(net)
}

// netMultipliers gives each entry the sum of its signed multipliers, less any pull on their slacks.
func (p *program) netMultipliers(net, z []float64) {
	if len(p.pull) == 0 {
		p.scatter(net, z)
		return
	}
	tmp := p.borrow()
	defer tmp.release()
	own := tmp.onSides()
	dense.Sub(own, z, p.pull)
	p.scatter(net, own)
}

// absF sets dst = |F||x|.
func (p *program) absF(dst, x []float64) {
	tmp := p.borrow()
	defer tmp.release()
	sums := tmp.onEntries()
	dense.Abs(p.variables(sums), x)
	clear(p.rows(sums))
	p.matrices.AddAbsC(p.rows(sums), x, p.spare())
	p.gather(dst, sums, unsigned)
}

// absFT sets dst = |F|ᵀ|z|, once opposite sides have been netted.
func (p *program) absFT(dst, z []float64) {
	tmp := p.borrow()
	defer tmp.release()
	net := tmp.onEntries()
	p.scatter(net, z)
	dense.Abs(dst, p.variables(net))
	p.matrices.AddAbsCT(dst, p.rows(net), p.spare())
}

// termSizes sets dst to the sums of the magnitudes of the terms of Qx + Fᵀz and of Fx.
func (p *program) termSizes(dst, at stacked) {
	p.absFT(dst.x, at.z)
	p.matrices.AddAbsQ(dst.x, at.x, p.spare())
	p.absF(dst.z, at.x)
}

// spare returns room for the magnitudes of a matrix.
func (p *program) spare() []float64 {
	p.scratch.magnitudes = dense.Resize(p.scratch.magnitudes, p.matrices.SpareLength())
	return p.scratch.magnitudes
}

// room sets dst to the slacks that x and z would have: b − Fx + g∘z.
func (p *program) room(dst []float64, at stacked) {
	p.mulF(dst, at.x)
	dense.Sub(dst, p.data.z, dst)
	p.addViolation(dst, at.z)
}
