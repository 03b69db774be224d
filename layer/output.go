package layer

import (
	"math"
	"slices"
	"unsafe"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/optlayer/optlayer/ipm"
)

type outputKind int

const (
	outputX outputKind = iota
	outputY
	outputZ
	outputZL
	outputZU
	outputObjective
	outputKinds
)

func (k outputKind) String() string {
	return [outputKinds]string{"x", "y", "z", "zl", "zu", "objective"}[k]
}

// in returns the output's numbers in a solution.
func (k outputKind) in(s *ipm.Solution) []float64 {
	return [outputKinds][]float64{s.X, s.Y, s.Z, s.ZL, s.ZU, unsafe.Slice(&s.Objective, 1)}[k]
}

// output is one part of the solutions. Its node is made on demand, because the
// Lisp machine refuses a graph with a tensor that the loss does not use.
type output struct {
	width int // entries for each sample
	shape tensor.Shape
	node  *gorgonia.Node

	upstream []float64 // the loss's gradient in this output
	seeded   bool      // whether upstream belongs to the latest solve
}

func (l *Layer) describeOutputs(variables, equalities, inequalities int) {
	for k, width := range [outputKinds]int{variables, equalities, inequalities, variables, variables, 1} {
		o := &l.outputs[k]
		o.width = width
		if l.samples > 0 {
			o.shape = append(o.shape, l.samples)
		}
		if outputKind(k) != outputObjective {
			o.shape = append(o.shape, width)
		}
	}
}

// X returns the solution, of shape (samples, variables). Like every output, it
// has no batch axis if no block has one, and repeated calls return the same node.
func (l *Layer) X() *gorgonia.Node { return l.output(outputX) }

// Y returns the multipliers of Ax = b, of shape (samples, rows of A), or an error if there is no A.
func (l *Layer) Y() (*gorgonia.Node, error) { return l.rowMultipliers(outputY, blockA) }

// Z returns the multipliers of the rows of G, positive at H and negative at
// HLower, of shape (samples, rows of G), or an error if there is no G.
func (l *Layer) Z() (*gorgonia.Node, error) { return l.rowMultipliers(outputZ, blockG) }

// ZL returns the multipliers of x ≥ l, of shape (samples, variables). They are zero without a bound.
func (l *Layer) ZL() *gorgonia.Node { return l.output(outputZL) }

// ZU returns the multipliers of x ≤ u, of shape (samples, variables). They are zero without a bound.
func (l *Layer) ZU() *gorgonia.Node { return l.output(outputZU) }

// Objective returns the objective at the solution, of shape (samples). It is zero for a failed sample.
func (l *Layer) Objective() *gorgonia.Node { return l.output(outputObjective) }

func (l *Layer) rowMultipliers(kind outputKind, matrix blockKind) (*gorgonia.Node, error) {
	if l.outputs[kind].width == 0 {
		return nil, inputError(matrix.String(), "is missing, expected a row for the multipliers %v", kind)
	}
	return l.output(kind), nil
}

func (l *Layer) output(kind outputKind) *gorgonia.Node {
	o := &l.outputs[kind]
	if o.node == nil {
		// This cannot fail: the op takes its type from its only child.
		o.node = gorgonia.Must(l.apply(&op{
			name:  kind.String(),
			shape: o.shape,
			do:    func([]gorgonia.Value) (gorgonia.Value, error) { return l.extract(kind) },
			symDiff: func(_ gorgonia.Nodes, grad *gorgonia.Node) (gorgonia.Nodes, error) {
				return l.addSeed(kind, grad)
			},
			doDiff: func(_ gorgonia.Nodes, grad gorgonia.Value) error { return l.seed(kind, grad) },
		}, l.solved))
	}
	return o.node
}

// extract copies an output from the solutions.
func (l *Layer) extract(kind outputKind) (gorgonia.Value, error) {
	if l.solutions == nil {
		return nil, errNotSolved
	}
	return newValue(kind.String(), l.dtype, l.outputs[kind].shape, rows{len(l.solutions), func(sample int) []float64 {
		s := &l.solutions[sample]
		values := kind.in(s)
		if s.Status != ipm.Optimal && l.dtype == tensor.Float32 && slices.ContainsFunc(values, overflowsFloat32) {
			return nil // zeros, so that a failed sample cannot stop the others
		}
		return values
	}})
}

func overflowsFloat32(v float64) bool { return math.Abs(v) > math.MaxFloat32 }
