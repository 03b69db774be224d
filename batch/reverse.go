package batch

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/gradient"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Gradient is the gradient of a loss in a [Problem]. A field that was wanted
// has as many elements as the problem's: a shared block gets the sum over the
// samples. Any other is nil. The elements are like those of [diff.Gradient].
type Gradient struct {
	Q, A, G                  []mat.Matrix
	C, B, D, H, HLower, L, U [][]float64
}

// backward is the state of Reverse.
type backward struct {
	upstream []diff.Outputs // only during Reverse
	want     Blocks
	factors  gradient.Factors

	matrices   [3][]mat.Matrix
	vectors    [len(vectorBlocks)][][]float64
	result     Gradient
	unverified []int
}

// The blocks in the order of backward's storage, and of gradient.Matrix and gradient.Vector.
var (
	matrixBlocks = [...]Blocks{Q, A, G}
	vectorBlocks = [...]Blocks{C, B, H, HLower, L, U, D}
)

var errUnsolved = fmt.Errorf("the solver holds no solved batch: %w", diff.ErrNotOptimal)

// Reverse returns the gradient of a loss in the wanted blocks of the batch that
// s solved last, given its gradient in the outputs of each sample. The result
// belongs to s and is overwritten by its next Reverse.
func (s *Solver) Reverse(ctx context.Context, upstream []diff.Outputs, want Blocks) (*Gradient, error) {
	if !s.isSolved {
		return nil, errUnsolved
	}
	if len(upstream) != s.samples {
		return nil, &ipm.InputError{Block: "upstream",
			Reason: fmt.Sprintf("is given for %d samples, expected all %d", len(upstream), s.samples)}
	}
	s.upstream, s.want, s.unverified = upstream, want&s.given, s.unverified[:0]
	defer func() { s.upstream = nil }()
	wanted := gradient.Wanted{Q: s.want&Q != 0, Rows: s.want&(A|G) != 0}
	for k, block := range vectorBlocks {
		wanted.Vectors[k] = s.want&block != 0
	}
	s.factors.Resize(&s.form, len(s.seats), wanted)
	for k, block := range matrixBlocks {
		s.matrices[k] = extend(s.matrices[k], s.elements(block))
	}
	if err := s.share(ctx, 0, s.taskCount(), (*Solver).reverseTask); err != nil {
		return nil, err
	}
	if err := s.sumShared(); err != nil {
		return nil, err
	}
	s.listUnverified()
	m, v := &s.matrices, &s.vectors
	s.result = Gradient{
		Q: orNil(m[0]), A: orNil(m[1]), G: orNil(m[2]),
		C: orNil(v[0]), B: orNil(v[1]), H: orNil(v[2]), HLower: orNil(v[3]), L: orNil(v[4]), U: orNil(v[5]), D: orNil(v[6]),
	}
	return &s.result, nil
}

// elements returns the length of a block's field in the gradient.
func (s *Solver) elements(block Blocks) int {
	switch {
	case s.want&block == 0:
		return 0
	case s.perSample&block == 0:
		return 1
	}
	return s.samples
}

func orNil[E any](s []E) []E {
	if len(s) == 0 {
		return nil
	}
	return s
}

func (s *Solver) reverseTask(ctx context.Context, w *worker, task int) error {
	first, samples := s.samplesOf(task)
	usedLanes := false
	for lane, i := range samples {
		w.upstream[lane] = problem.Outputs(s.upstream[i])
		if err := w.upstream[lane].Check(&s.form); err != nil {
			return &SampleError{Sample: i, Err: err}
		}
		usedLanes = usedLanes || s.members[i].inLanes && s.members[i].seat == first+lane
	}
	if usedLanes {
		adjoint := s.factors.Adjoint(first, dense.Lanes)
		if err := w.lanes.Reverse(ctx, &s.groups[task].instance, w.upstream[:len(samples)], &adjoint); err != nil {
			return err
		}
	}
	for seat := first; seat < min(first+s.taskSize, len(s.seats)); seat++ {
		if i := s.seats[seat]; i == nobody || s.members[i].seat != seat {
			s.factors.Clear(seat)
		} else if err := s.reverseSample(ctx, w, i, seat-first); err != nil {
			return err
		}
	}
	return nil
}

// reverseSample stores a sample's adjoint, and the gradients of its own matrices.
func (s *Solver) reverseSample(ctx context.Context, w *worker, i, lane int) error {
	m := &s.members[i]
	switch {
	case m.inLanes:
	case s.statusOf(i) != ipm.Optimal:
		s.factors.Clear(m.seat)
	case s.hasCones:
		adjoint := s.factors.Adjoint(m.seat, 1)
		if err := w.conic().Reverse(ctx, &m.cones.instance, &s.analyses, &w.upstream[lane], &adjoint); err != nil {
			return err
		}
	default:
		adjoint := s.factors.Adjoint(m.seat, 1)
		if err := w.single.Reverse(ctx, &m.alone.instance, w.upstream[lane:lane+1], &adjoint); err != nil {
			return err
		}
	}
	finite := s.factors.IsFinite(m.seat)
	for k, block := range matrixBlocks {
		if s.want&s.perSample&block != 0 {
			finite = finite && s.assemble(&s.matrices[k][i], k, m.forms[k], m.seat, 1)
		}
	}
	if !finite {
		return &SampleError{Sample: i, Err: diff.ErrOverflow}
	}
	return nil
}

func (s *Solver) assemble(dst *mat.Matrix, k int, form problem.MatrixForm, first, count int) (finite bool) {
	*dst = gradient.Storage[*ipm.Sparse](*dst, form)
	return *dst == nil || s.factors.Assemble(*dst, gradient.Matrix(k), first, count)
}

// sumShared fills in the shared matrices and every vector.
func (s *Solver) sumShared() error {
	shared, finite := s.want&^s.perSample, true
	for k, form := range [...]problem.MatrixForm{s.form.Q, s.form.A, s.form.G} {
		if shared&matrixBlocks[k] != 0 {
			finite = finite && s.assemble(&s.matrices[k][0], k, form, 0, len(s.seats))
		}
	}
	for k, block := range vectorBlocks {
		s.vectors[k] = extend(s.vectors[k], s.elements(block))
		if shared&block != 0 && finite {
			s.vectors[k][0], finite = s.factors.Sum(gradient.Vector(k))
			continue
		}
		for i := range s.vectors[k] {
			s.vectors[k][i] = s.factors.Vector(gradient.Vector(k), s.members[i].seat)
		}
	}
	if !finite {
		return diff.ErrOverflow
	}
	return nil
}
