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

func (l *Layer) describeOutputs(variables, equalities, inequalities int) {
	for k, shape := range [outputKinds][]int{{variables}, {equalities}, {inequalities}, {variables}, {variables}, {}} {
		l.describe(outputKind(k).String(), shape...)
	}
}

// X returns the solution, of shape (samples, variables). Like every output, it
// has no batch axis if no block has one, and repeated calls return the same node.
func (l *Layer) X() *gorgonia.Node { return l.output(outputX) }

// Y returns the multipliers of Ax = b, of shape (samples, rows of A), or an error if there is no A.
func (l *Layer) Y() (*gorgonia.Node, error) { return l.rowMultipliers(outputY, blockA) }

// Z returns the multipliers of the rows of G, of shape (samples, rows of G), or an
// error if there is no G. They are positive at H and negative at HLower, but
// those of a cone lie in that cone.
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

func (l *Layer) outputRows(kind outputKind) (rows, error) {
	if l.solutions == nil {
		return rows{}, errNotSolved
	}
	return rows{len(l.solutions), func(sample int) []float64 {
		s := &l.solutions[sample]
		return l.storable(kind.in(s), s.Status)
	}}, nil
}

// storable returns a sample's output, or zeros if the sample failed with numbers
// too large for the graph: it must not stop the others.
func (w *wiring) storable(values []float64, status ipm.Status) []float64 {
	if status != ipm.Optimal && w.dtype == tensor.Float32 && slices.ContainsFunc(values, overflowsFloat32) {
		return nil
	}
	return values
}

func overflowsFloat32(v float64) bool { return math.Abs(v) > math.MaxFloat32 }
