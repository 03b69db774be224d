package engine

import (
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// program is one problem, or eight in lanes, stated on its sides.
type program struct {
	sides
	matrices *kkt.Matrices
	data     stacked // −c on b: the right-hand side of the optimality conditions
	constant scalar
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

// absF sets dst = |F||x|, at width 1.
func (p *program) absF(dst, x []float64) {
	tmp := p.borrow()
	defer tmp.release()
	sums := tmp.onEntries()
	dense.Abs(p.variables(sums), x)
	clear(p.rows(sums))
	p.matrices.AddAbsC(p.rows(sums), x)
	p.gather(dst, sums, unsigned)
}

// absFT sets dst = |F|ᵀ|z|, at width 1, once opposite sides have been netted.
func (p *program) absFT(dst, z []float64) {
	tmp := p.borrow()
	defer tmp.release()
	net := tmp.onEntries()
	p.scatter(net, z)
	dense.Abs(dst, p.variables(net))
	p.matrices.AddAbsCT(dst, p.rows(net))
}

// room sets dst to the slacks that x and z would have: b − Fx + g∘z.
func (p *program) room(dst []float64, at stacked) {
	p.mulF(dst, at.x)
	dense.Sub(dst, p.data.z, dst)
	p.addViolation(dst, at.z)
}
