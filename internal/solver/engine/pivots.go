package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

// localShare is the most that δ may be of the pivot that it regularises.
const localShare = 1e-7

// limitToPivots lowers δ where it would outweigh a side's own pivot. At an
// interior point, a row whose variables are all close to their bounds, like that
// of a tiny mass, has a pivot far below any unit. A residual would not show that
// δ had taken its place. Θ must be current.
func (k *newton) limitToPivots() {
	p, delta := k.program, k.regularisation.z
	tmp := p.borrow()
	defer tmp.release()
	stiffness, pivot, share := tmp.onEntries(), tmp.onSides(), dense.Splat(localShare)
	onVariables := p.variables(stiffness)
	dense.Add(onVariables, p.matrices.Diagonal(), k.regularisation.x)
	if p.phi != nil {
		dense.Add(onVariables, onVariables, k.curve)
	}
	dense.Reciprocal(p.inequalities(pivot), p.inequalities(k.theta))
	out := dense.Splat(absent)
	dense.Fill(p.equalities(pivot), &out)
	for _, g := range variableGroups {
		p.addGroups(stiffness, pivot, g, g+1, unsigned)
	}
	dense.Sqrt(onVariables, onVariables)
	dense.Reciprocal(onVariables, onVariables)
	p.absF(pivot, onVariables)
	dense.MulAdd(pivot, pivot, pivot, k.theta)
	dense.Limit(delta, &share, pivot)
}
