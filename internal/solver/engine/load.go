package engine

import (
	"math"
	"unsafe"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// inLanes is one block of each lane.
type inLanes [dense.Lanes][]float64

// isShared reports whether the lanes are all the same slice.
func (b *inLanes) isShared(width int) bool {
	for _, v := range b[1:width] {
		if len(v) != len(b[0]) || unsafe.SliceData(v) != unsafe.SliceData(b[0]) {
			return false
		}
	}
	return true
}

// entryBlocks are the blocks that give a value for the lower or the upper side of each entry.
type entryBlocks struct{ variables, equalities, inequalities inLanes }

// interleave lays the blocks end to end, with a filler for those that are absent.
func (in *Instance) interleave(dst []float64, blocks *entryBlocks, absent float64) {
	rows, split := in.rows(dst), in.matrices.Equalities*in.width
	dense.Interleave(in.variables(dst), blocks.variables[:in.width], absent)
	dense.Interleave(rows[:split], blocks.equalities[:in.width], absent)
	dense.Interleave(rows[split:], blocks.inequalities[:in.width], absent)
}

// Load makes in the given problems, which have been checked and whose matrices
// are m. There is one problem for each lane. The first decides which bounds are
// finite; a lane that disagrees gets no status from Solve.
func (s *Solver) Load(in *Instance, m *kkt.Matrices, problems []problem.Problem, smoothing float64) {
	in.width, in.matrices, in.system = m.Width, m, m.System(in.system)
	var costs, d inLanes
	var lower, upper entryBlocks
	for k := range problems {
		p := &problems[k]
		costs[k], d[k], in.constant[k] = p.C, p.D, p.Constant
		lower.variables[k], lower.equalities[k], lower.inequalities[k] = p.L, p.B, p.HLower
		upper.variables[k], upper.equalities[k], upper.inequalities[k] = p.U, p.B, p.H
	}
	s.lower, s.upper = dense.Resize(s.lower, in.entries()*in.width), dense.Resize(s.upper, in.entries()*in.width)
	in.interleave(s.lower, &lower, math.Inf(-1))
	in.interleave(s.upper, &upper, math.Inf(1))
	in.loadD(&d)
	s.loadSeparable(in, problems[0].Separable)
	if smoothing > 0 {
		s.freeEmptyRows(in)
	}
	in.sides.classify(s.lower, s.upper, m.N, m.Equalities, in.width)
	in.layOut()
	s.attach(in)

	s.admitted = one
	s.admit(&lower.variables, &upper.variables, 0, m.N)
	s.admit(&lower.inequalities, &upper.inequalities, m.N+m.Equalities, in.entries())
	dense.Interleave(in.data.x, costs[:in.width], 0)
	dense.Neg(in.data.x, in.data.x)
	in.gatherGroups(in.data.z, s.upper, rowsOfA, lowerRows, signed)
	in.gatherGroups(in.data.z, s.lower, lowerRows, upperRows, signed)
	in.gatherGroups(in.data.z, s.upper, upperRows, groupCount, signed)
	s.findUnits()
}

// freeEmptyRows removes the limit from a row that reads 0 ≤ 0, as padding does.
// It constrains nothing, but with no slack it would leave no central path.
func (s *Solver) freeEmptyRows(in *Instance) {
	for _, i := range in.matrices.EmptyRows {
		first := (in.matrices.N + int(i)) * in.width
		for at := first; at < first+in.width; at++ {
			if s.lower[at] == 0 && s.upper[at] > 0 {
				s.lower[at] = math.Inf(-1)
			} else if s.upper[at] == 0 && s.lower[at] < 0 {
				s.upper[at] = math.Inf(1)
			}
		}
	}
}

// admit turns away the lanes whose limits on a range of entries give other sides than the first lane's.
func (s *Solver) admit(lower, upper *inLanes, from, to int) {
	if lower.isShared(s.width) && upper.isShared(s.width) {
		return
	}
	for lane := 1; lane < s.width; lane++ {
		if !s.sides.fits(s.lower, s.upper, from, to, lane, s.width) {
			s.admitted[lane] = 0
		}
	}
}

func (in *Instance) layOut() {
	a := &in.memory
	a.layOut(func() {
		in.data, in.point, in.scale, in.regularisation = in.stack(a), in.stack(a), in.stack(a), in.stack(a)
		in.slack, in.active, in.theta, in.weight = in.onSides(a), in.onSides(a), in.onSides(a), in.onSides(a)
		in.diagonal = in.onEntries(a)
	})
}

// loadOutputs interleaves values for the outputs: those for x into dst, and
// those for the multipliers into s.lower and s.upper, unless there are none.
// A row's multiplier counts for its upper side, and against its lower one.
func (s *Solver) loadOutputs(dst []float64, outputs []problem.Outputs) (hasMultipliers bool) {
	var xs inLanes
	var lower, upper entryBlocks
	for k := range outputs {
		o := &outputs[k]
		xs[k], lower.variables[k], upper.variables[k] = o.X, o.ZL, o.ZU
		upper.equalities[k], upper.inequalities[k] = o.Y, o.Z
		hasMultipliers = hasMultipliers || len(o.Y)+len(o.Z)+len(o.ZL)+len(o.ZU) > 0
	}
	dense.Interleave(dst, xs[:s.width], 0)
	if hasMultipliers {
		s.interleave(s.lower, &lower, 0)
		s.interleave(s.upper, &upper, 0)
		dense.Neg(s.rows(s.lower), s.rows(s.upper))
	}
	return hasMultipliers
}
