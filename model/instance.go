package model

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// instance is a form with values for its parameters.
type instance struct {
	form    *form
	samples int
	counts  []int // for how many samples each parameter was given
	blocks  [blockCount]table
	problem batch.Problem // views of the blocks

	values    [][][]float64 // by the place of a parameter; only during load
	penalty   table
	crossings []crossing
}

// load works out the blocks; those of the objective's value only if asked.
func (in *instance) load(f *form, values Values, penalty float64, withValue bool) error {
	isNew := in.form != f
	if isNew {
		in.form, in.blocks, in.problem = f, [blockCount]table{}, batch.Problem{Cones: f.cones}
	}
	defer func() { clear(in.values) }()
	if err := in.bind(values, penalty); err != nil {
		return err
	}
	// The batch takes its size from its blocks, so one must have it.
	reached := slices.ContainsFunc(f.maps[:blockWeights], func(a affine) bool { return a.variesWith(in.values) })
	for b := range blockCount {
		if b > blockWeights && !withValue {
			break
		}
		a, t, count := &f.maps[b], &in.blocks[b], 1
		if a.variesWith(in.values) || b == blockC && !reached {
			count = in.samples
		}
		if t.resize(count, len(a.constant)) && b < blockWeights {
			in.view(b)
		}
		a.apply(t.rows, in.values)
	}
	if f.entropy != nil {
		in.problem.Separable = f.entropy
	}
	if err := in.checkBlocks(); err != nil {
		return err
	}
	in.takeRadii()
	return nil
}

// view points a field of the problem at a block, unless that is absent.
func (in *instance) view(b block) {
	p, rows := &in.problem, in.blocks[b].rows
	if b >= matrixCount {
		if len(rows[0]) > 0 {
			*[...]*[][]float64{blockC: &p.C, blockB: &p.B, blockH: &p.H, blockHLower: &p.HLower, blockL: &p.L, blockU: &p.U}[b] = rows
		}
		return
	}
	if pattern := &in.form.patterns[b]; pattern.rows > 0 {
		matrices := make([]mat.Matrix, len(rows))
		for sample, stored := range rows {
			matrices[sample] = pattern.matrix(stored)
		}
		*[...]*[]mat.Matrix{blockQ: &p.Q, blockA: &p.A, blockG: &p.G}[b] = matrices
	}
}

// bind checks the values, puts them in order and counts the samples.
func (in *instance) bind(values Values, penalty float64) error {
	ps := in.form.parameters
	in.values, in.counts, in.samples = in.values[:0], in.counts[:0], 1
	if in.form.isSoft {
		ps = ps[:len(ps)-1]
	}
	batched := ""
	for k := range ps {
		p := &ps[k]
		given := values[p.name]
		switch {
		case len(given) == 0:
			return missingValue(p, ps, values)
		case len(given) > 1 && in.samples > 1 && len(given) != in.samples:
			return inputError(p.name, "is given for %d samples, expected 1 (shared) or %d as %s is", len(given), in.samples, batched)
		case len(given) > 1:
			in.samples, batched = len(given), p.name
		}
		for sample, value := range given {
			if err := in.checkValue(p, value); err != nil {
				return ofSample(sample, len(given), err)
			}
		}
		in.values, in.counts = append(in.values, given), append(in.counts, len(given))
	}
	if len(values) > len(ps) {
		return strayValue(ps, values)
	}
	in.penalty.resize(1, 1)
	in.penalty.data[0] = penalty
	in.values = append(in.values, in.penalty.rows)
	return nil
}

// missingValue blames a misspelt name, if there is one.
func missingValue(p *symbol, ps parameters, values Values) error {
	if err := strayValue(ps, values); err != nil {
		return err
	}
	return inputError(p.name, "has no value, expected one of length %d for the shape %v, once or for each sample", p.shape.size(), p.shape)
}

// strayValue refuses a value that belongs to no parameter.
func strayValue(ps parameters, values Values) error {
	index := make(map[string]int)
	for k, p := range ps {
		index[p.name] = k
	}
	return checkNames(slices.Sorted(maps.Keys(values)), index, "parameter")
}

func (in *instance) checkValue(p *symbol, value []float64) error {
	if len(value) != p.shape.size() {
		return inputError(p.name, "has the length %d, expected %d for the shape %v, and a slice of its own for each sample", len(value), p.shape.size(), p.shape)
	}
	if dense.AllFinite(value) {
		return nil
	}
	for entry, v := range value {
		if math.IsNaN(v) || math.IsInf(v, 0) && !in.form.onlyInLimits[p.first+entry] {
			return inputError(p.name, "is %g%s, expected a finite number: only a limit may be infinite", v, at(p.shape, entry))
		}
	}
	return nil
}

// ofSample attributes an error to a sample, unless what is wrong is shared.
func ofSample(sample, count int, err error) error {
	if count == 1 {
		return err
	}
	return &batch.SampleError{Sample: sample, Err: err}
}
