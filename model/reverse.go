package model

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// backward is the state of Reverse.
type backward struct {
	seeds      [sourceCount]table // the loss's gradient in the solutions; without rows where it is zero
	upstream   []diff.Outputs
	gradients  []table // by the place of a parameter or the penalty; without rows unless asked for
	gradient   Values
	unverified []int
	scratch    []float64
}

var blockFlags = [blockWeights]batch.Blocks{batch.Q, batch.A, batch.G, batch.C, batch.B, batch.H, batch.HLower, batch.L, batch.U}

// Reverse returns the gradient of a loss in the named parameters, or in all if none is
// named, given its gradient in some outputs of the last Solve. Each has as many slices as
// its value had: that of a shared parameter is the sum over the samples. A sample that
// failed adds nothing. The result belongs to s and is overwritten by its next Reverse.
func (s *Solver) Reverse(ctx context.Context, upstream Values, parameters ...string) (Values, error) {
	s.unverified = s.unverified[:0]
	if !s.isSolved {
		return nil, errUnsolved
	}
	if err := checkNames(parameters, s.program.parameterIndex, "parameter"); err != nil {
		return nil, err
	}
	if err := s.seed(upstream); err != nil {
		return nil, err
	}
	s.clearGradients(parameters)
	var want batch.Blocks
	for b, flag := range blockFlags {
		if s.form.maps[b].reaches(s.gradients) {
			want |= flag
		}
	}
	g, err := s.solver.Reverse(ctx, s.upstream, want)
	if err != nil {
		return nil, err
	}
	s.pullBack(g)
	for k := range s.gradients {
		if !dense.AllFinite(s.gradients[k].data) {
			return nil, diff.ErrOverflow
		}
	}
	s.listUnverified()
	return s.gradient, nil
}

func (s *Solver) clearGradients(names []string) {
	clear(s.gradient)
	for k := range s.gradients {
		s.gradients[k].resize(0, 0)
	}
	eachNamed(names, s.program.parameterIndex, func(name string, k int) {
		s.gradients[k].reset(s.counts[k], s.form.parameters[k].shape.size())
		s.gradient[name] = s.gradients[k].rows
	})
}

// seed takes the gradient in the outputs to that in the solutions.
func (s *Solver) seed(upstream Values) error {
	for name := range upstream {
		if _, solved := s.result[name]; !solved {
			return s.strayUpstream(upstream)
		}
	}
	for k := range s.seeds {
		s.seeds[k].resize(0, 0)
	}
	for k := range s.form.outputs { // in order, so that rounding is the same in every run
		o := &s.form.outputs[k]
		if given, ok := upstream[o.name]; ok {
			if err := s.checkUpstream(o.symbol, given); err != nil {
				return err
			}
			s.scatter(o, given)
		}
	}
	weights, ok := upstream[Objective]
	if ok {
		if err := s.checkUpstream(&symbol{name: Objective}, weights); err != nil {
			return err
		}
	}
	s.upstream = s.upstream[:0]
	for sample := range s.samples {
		seeds := &s.seeds
		o := diff.Outputs{
			X: seeds[sourceX].row(sample), Y: seeds[sourceY].row(sample), Z: seeds[sourceZ].row(sample),
			ZL: seeds[sourceZL].row(sample), ZU: seeds[sourceZU].row(sample),
		}
		if ok && s.isOptimal(sample) {
			o.Objective = s.form.sense * weights[sample][0]
		}
		s.upstream = append(s.upstream, o)
	}
	return nil
}

func (s *Solver) isOptimal(sample int) bool { return s.solutions[sample].Status == ipm.Optimal }

// scatter is the transpose of reading an output.
func (s *Solver) scatter(o *output, given [][]float64) {
	first := &s.solutions[0]
	widths := [sourceCount]int{len(first.X), len(first.Y), len(first.Z), len(first.X), len(first.X)}
	for sample, row := range given {
		if !s.isOptimal(sample) {
			continue
		}
		for _, p := range o.picks {
			seeds := &s.seeds[p.source]
			if len(seeds.rows) == 0 {
				seeds.reset(s.samples, widths[p.source])
			}
			if weight := s.weightOf(p, sample); !math.IsInf(weight, 0) {
				seeds.rows[sample][p.index] += weight * row[p.entry]
			}
		}
	}
}

func (s *Solver) strayUpstream(upstream Values) error {
	names := slices.Sorted(maps.Keys(upstream))
	if err := checkNames(names, s.program.outputIndex, "output"); err != nil {
		return err
	}
	names = slices.DeleteFunc(names, func(name string) bool { return s.result[name] != nil })
	return inputError("gradient in "+names[0], "is for an output that the last Solve did not return, expected it to be named there")
}

// checkUpstream passes over the numbers of a failed sample, whose part of the loss may be infinite.
func (s *Solver) checkUpstream(o *symbol, given [][]float64) error {
	if len(given) != s.samples {
		return inputError("gradient in "+o.name, "is given for %d samples, expected all %d", len(given), s.samples)
	}
	for sample, row := range given {
		if len(row) != o.shape.size() {
			return ofSample(sample, s.samples, inputError("gradient in "+o.name, "has the length %d, expected %d for the shape %v", len(row), o.shape.size(), o.shape))
		}
		if s.isOptimal(sample) && !dense.AllFinite(row) {
			return ofSample(sample, s.samples, problem.CheckFinite("gradient in "+o.name, row))
		}
	}
	return nil
}

// pullBack takes the gradient in the blocks to the parameters.
func (s *Solver) pullBack(g *batch.Gradient) {
	for b, matrices := range [matrixCount][]mat.Matrix{g.Q, g.A, g.G} {
		for sample, m := range matrices {
			s.form.maps[b].addTransposed(s.gradients, sample, s.form.patterns[b].storedIn(m))
		}
	}
	s.reverseRadii(g.H)
	for b, vectors := range [...][][]float64{blockC: g.C, blockB: g.B, blockH: g.H, blockHLower: g.HLower, blockL: g.L, blockU: g.U} {
		for sample, v := range vectors {
			s.form.maps[b].addTransposed(s.gradients, sample, v)
		}
	}
	for sample, o := range s.upstream {
		if o.Objective != 0 {
			s.reverseConstant(sample, o.Objective)
		}
	}
}
