package layer

import (
	"math"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

// Nodes names the blocks of an [ipm.Problem] that come from the graph. Any may be nil.
//
// A node of the shape given below is shared by the batch, and its gradient is the
// sum over the samples. With one more leading axis it holds a block for each sample.
type Nodes struct {
	// Q, A and G are dense matrices, of shape (rows, variables).
	Q, A, G *gorgonia.Node
	// C, B, D, H, HLower, L and U are vectors, of shape (entries).
	C, B, D, H, HLower, L, U *gorgonia.Node

	// QDiagonal, of shape (variables), is the diagonal of a diagonal Q.
	QDiagonal *gorgonia.Node
	// QValues, AValues and GValues, of shape (stored entries), are the values of
	// the problem's Q, A or G, which must be an *ipm.Sparse and gives the pattern.
	QValues, AValues, GValues *gorgonia.Node
}

// Layer is one batch of problems in a graph. It keeps its solutions from the
// forward to the backward pass, so only one machine may run it at a time.
type Layer struct {
	// Settings may be changed between runs.
	Settings Settings

	wiring
	problem  batch.Problem
	constant float64

	solver    batch.Solver
	solutions []ipm.Solution
	upstream  []diff.Outputs
	gradient  *batch.Gradient
}

// New adds a layer to the graph of the nodes. It solves the problem fixed, with
// each block that nodes names replaced by the node's value. The other blocks of
// fixed are copied, and so are its cones; fixed may be nil if the nodes give the whole problem.
//
// Shapes and cones are checked here, and reported as an *ipm.InputError. Numbers are checked when the graph runs.
func New(fixed *ipm.Problem, nodes Nodes, settings Settings) (_ *Layer, err error) {
	defer recoverInto(&err)
	if fixed == nil {
		fixed = new(ipm.Problem)
	}
	if math.IsNaN(fixed.Constant) || math.IsInf(fixed.Constant, 0) {
		return nil, inputError("Constant", "is %v, expected a finite number", fixed.Constant)
	}
	blocks, err := newBlocks(fixed, nodes)
	if err != nil {
		return nil, err
	}
	l := &Layer{Settings: settings, constant: fixed.Constant}
	if l.dtype, l.samples, err = checkBlocks(blocks[:]); err != nil {
		return nil, err
	}
	if err := checkSizes(blocks); err != nil {
		return nil, err
	}
	if err := checkCones(fixed.Cones, blocks); err != nil {
		return nil, err
	}
	var v batch.Gradient
	for k := range blocks {
		if err := blocks[k].addTo(&v); err != nil {
			return nil, err
		}
	}
	l.problem = batch.Problem{
		Q: v.Q, A: v.A, G: v.G, C: v.C, B: v.B, D: v.D, H: v.H, HLower: v.HLower, L: v.L, U: v.U,
		Separable: fixed.Separable, Cones: slices.Clone(fixed.Cones),
	}
	l.upstream = make([]diff.Outputs, max(l.samples, 1))
	l.describeOutputs(blocks[blockC].rows, blocks[blockA].rows, blocks[blockG].rows)
	if err := l.connect(l, blocks[:]); err != nil {
		return nil, err
	}
	return l, nil
}

// Solutions returns each sample's result in the latest run, in float64, with its
// status and any certificate, also if a failed sample ended the run. It is nil before
// the first run, and after bad input or an interruption. The next run overwrites it.
func (l *Layer) Solutions() []ipm.Solution {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.solutions
}

// Unverified lists the optimal samples whose gradient in the latest run was not verified,
// in the sense of [diff.Verified]: it is finite, and may be wrong or may not exist. It costs
// nothing. It is nil unless that run's backward pass has succeeded. The next run overwrites it.
func (l *Layer) Unverified() []int {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.gradient == nil { // bad input can end a run before the solver has forgotten the last
		return nil
	}
	return l.solver.Unverified()
}

// Diagnose reports why the sample's solution in the latest run has no
// derivative, if it has none. The gradient is then a finite choice: see package diff.
func (l *Layer) Diagnose(sample int) (diff.Degeneracy, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.solutions == nil {
		return diff.Degeneracy{}, errNotSolved
	}
	return l.solver.Diagnose(l.Settings.context(), sample)
}

// solve is the forward pass.
func (l *Layer) solve(values []gorgonia.Value) error {
	settings := l.Settings.forBatch(l.solutions)
	l.solutions, l.gradient = nil, nil
	err := l.load(values)
	if err != nil {
		return err
	}
	l.solutions, err = l.solver.Solve(l.Settings.context(), &l.problem, settings)
	for k := range l.solutions {
		if s := &l.solutions[k]; s.Status == ipm.Optimal {
			s.Objective += l.constant
		}
	}
	return err
}
