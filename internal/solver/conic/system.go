package conic

import (
	"context"
	"fmt"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// maxDenseEntries bounds the dense matrices of a factor at 4 GiB, like a sparse one.
	maxDenseEntries = 1 << 29
	// curvedShare is the share of ρ for a variable whose pivot does not rest on it.
	curvedShare = 1e-6
	// cliqueShare is how many times the work on its largest clique a dense factor may take without a look at
	// the sparse one. Listing and ordering that clique would take twenty times its memory, and gain little.
	cliqueShare = 4
)

// reduced is a way to factor the Newton system, once the blocks that it does not keep are eliminated.
type reduced interface {
	// factor adds a diagonal to Q, and gives the equalities Θ = δ.
	factor(ctx context.Context, diagonal []float64, delta float64) error
	// solve overwrites x, and z on the equalities and the kept blocks.
	solve(v *stacked)
}

// system is the Newton system for the scaling that the cones have.
type system struct {
	*program
	cones *cones
	reduced
	dense  denseSystem
	sparse sparseSystem

	supports supports
	onFace   bool // whether the scaling only stands in for the Θ of the cones' face
	// wantsSharp asks for a more exact factor, at about twice the work.
	wantsSharp bool
	refiner

	rhoShares                 []float64 // of each variable
	diagonal, theta, activity []float64
}

// fit chooses the quicker of the two ways for a form.
func (y *system) fit(ctx context.Context, p *program, k *cones, analyses *kkt.Analyses) error {
	y.program, y.cones = p, k
	y.diagonal, y.theta, y.activity = dense.Resize(y.diagonal, p.n), dense.Resize(y.theta, p.m), dense.Resize(y.activity, p.m)
	y.rhoShares = dense.Resize(y.rhoShares, p.n)
	y.refiner.fit(&p.form)
	y.supports.find(&p.form)
	work, entries := y.dense.cost(y)
	listed, clique := y.sparse.plan(y)
	isMostlyDense := work < cliqueShare*clique*clique*clique/3 && entries <= maxDenseEntries
	if work > kkt.LeastSparseWork(listed) && listed < maxDenseEntries/8 && !isMostlyDense {
		y.reduced = &y.sparse
		if sparse, err := y.sparse.fit(ctx, y, analyses); err != nil || sparse < work || entries > maxDenseEntries {
			y.shareRho()
			return err
		}
	}
	if entries > maxDenseEntries {
		return &problem.InputError{Block: "problem", Err: problem.ErrTooLarge,
			Reason: fmt.Sprintf("the Schur complement of %d variables is too large: it exceeds the limit of %d entries", p.n, maxDenseEntries)}
	}
	y.reduced = &y.dense
	y.dense.fit(y)
	fill(y.rhoShares, curvedShare)
	return nil
}

// shareRho spares the variables to which an eliminated block gives curvature. The
// sparse factor takes its pivots in a fixed order, so the others need all of ρ.
func (y *system) shareRho() {
	fill(y.rhoShares, 1)
	for k := y.equalities; k < y.singles; k++ {
		columns, _ := y.f.Row(k)
		y.rhoShares[columns[0]] = curvedShare
	}
	for i, b := range y.cones.curved {
		for _, j := range y.supports.of(i) {
			if b.kept == nil {
				y.rhoShares[j] = curvedShare
			}
		}
	}
}

// factor adds ρ to Q, and gives the equalities Θ = δ.
func (y *system) factor(ctx context.Context, rho, delta float64) error {
	scale(y.diagonal, rho, y.rhoShares)
	if dense.Add(y.diagonal, y.diagonal, y.phi.curve); y.hasObjective {
		dense.Add(y.diagonal, y.diagonal, y.form.diagonal)
	}
	y.cones.singles.Theta(y.theta[y.equalities:y.singles])
	y.cones.general.Theta(y.theta[y.singles:y.linear])
	for k := y.equalities; k < y.singles; k++ {
		columns, values := y.f.Row(k)
		y.diagonal[columns[0]] += values[0] * values[0] / y.theta[k]
	}
	return y.reduced.factor(ctx, y.diagonal, delta)
}

// solve reads rhs.z on the equalities and the kept blocks, and rhs.scaled on the others, where it leaves d.z to unscale.
func (y *system) solve(d, rhs *direction) {
	blocks := y.cones.blocks
	clear(y.activity)
	for i := range blocks {
		if b := &blocks[i]; b.kept == nil {
			b.UnscaleForce(b.of(y.activity), b.of(rhs.scaled))
		}
	}
	copy(d.all, rhs.all)
	y.f.AddMulTrans(d.x, y.activity)
	y.reduced.solve(&d.stacked)
	y.f.Mul(y.activity, d.x)
	copy(d.scaled, d.z[:y.equalities])
	for i := range blocks {
		if b := &blocks[i]; b.kept != nil {
			b.kept.MulW(b.of(d.scaled), b.of(d.z))
		} else {
			b.ScaleSlack(b.of(d.scaled), b.of(y.activity))
			subtract(b.of(d.scaled), b.of(rhs.scaled))
		}
	}
}

// subtract spares the call of a kernel for the few rows of most cones.
func subtract(dst, v []float64) {
	if len(dst) > dense.Lanes {
		dense.Sub(dst, dst, v)
		return
	}
	for i := range dst {
		dst[i] -= v[i]
	}
}

func (y *system) unscale(d *direction) {
	for i := range y.cones.blocks {
		if b := &y.cones.blocks[i]; b.kept == nil {
			b.UnscaleForce(b.of(d.z), b.of(d.scaled))
		}
	}
}

// correct solves for a right-hand side of which only x and z are set.
func (y *system) correct(d, rhs *direction) {
	for i := range y.cones.blocks {
		if b := &y.cones.blocks[i]; b.kept == nil {
			b.ScaleSlack(b.of(rhs.scaled), b.of(rhs.z))
		}
	}
	y.solve(d, rhs)
	y.unscale(d)
}

// residual sets dst = rhs − Kd for the exact K, where a nil rhs is zero. On a face it first
// drops the part of dz that is not allowed. Elsewhere an eliminated block leaves none.
func (y *system) residual(dst *stacked, d *direction, rhs *stacked) {
	y.f.Mul(dst.z, d.x)
	if dense.Neg(dst.z, dst.z); rhs != nil {
		dense.Add(dst.z, dst.z, rhs.z)
	}
	if y.onFace {
		y.cones.defect(dst.z, d.z)
	}
	for i := 0; !y.onFace && i < len(y.cones.blocks); i++ {
		if b := &y.cones.blocks[i]; b.kept == nil {
			clear(b.of(dst.z))
		} else {
			b.kept.MulW(b.of(y.activity), b.of(d.scaled))
			addScaled(b.of(dst.z), 1, b.of(y.activity))
		}
	}
	y.mulHessian(dst.x, d.x)
	y.f.AddMulTrans(dst.x, d.z)
	if dense.Neg(dst.x, dst.x); rhs != nil {
		dense.Add(dst.x, dst.x, rhs.x)
	}
}

// condense adds the Schur complement of a curved cone to the variables of its support.
func (y *system) condense(i int, spare *dense.Matrix) (support []int32, h dense.Matrix) {
	support = y.supports.of(i)
	spare.Resize(len(support), len(support))
	if clear(spare.Data); len(support) > 0 {
		y.cones.curved[i].Cone.(cone.Condenser).Condense(*spare)
	}
	return support, *spare
}
