package model

import (
	"math"
	"strings"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// checkBlocks finds, and names as the user would, what the values have made unusable.
func (in *instance) checkBlocks() error {
	weights := in.blocks[blockWeights].rows
	for sample, row := range weights {
		for k, w := range row {
			if w < 0 {
				return ofSample(sample, len(weights), in.form.weightError(k, w))
			}
		}
	}
	sides := in.blocks[blockH].rows
	for sample, h := range sides {
		if err := in.form.checkCones(h); err != nil {
			return ofSample(sample, len(sides), err)
		}
	}
	for b := range blockWeights {
		if t := &in.blocks[b]; !dense.AllFinite(t.data) {
			for sample, row := range t.rows {
				if err := in.form.checkNumbers(b, row); err != nil {
					return ofSample(sample, len(t.rows), err)
				}
			}
		}
	}
	return nil
}

func (f *form) weightError(k int, value float64) error {
	var names []string
	for _, p := range f.maps[blockWeights].parts {
		for _, l := range p.links {
			if parameter := &f.parameters[p.parameter]; l.to == k && len(names) < mostListed {
				names = append(names, parameter.name+parameter.shape.index(l.from))
			}
		}
	}
	w := &f.weights[k]
	return notConvex(strings.Join(names, ", "), "gives %s%s the weight %g in %s, expected 0 or %s: pass an exponential or a square to keep its sign",
		w.of.name, at(w.of.shape, w.entry), w.sign*value, w.in, map[float64]string{1: "more", -1: "less"}[w.sign])
}

// checkCones allows nothing in a cone that the solver takes for infinite.
func (f *form) checkCones(h []float64) error {
	for _, cone := range f.cones {
		for row := cone.Row; row < cone.Row+cone.Rows(); row++ {
			if !(math.Abs(h[row]) < problem.Infinity) {
				return inputError(f.blame(blockH, row), "holds the number %g, expected one below %g in magnitude: "+
					"a 2-norm, a square or an eigenvalue takes nothing infinite, so give it a limit that is merely large", h[row], problem.Infinity)
			}
		}
	}
	return nil
}

// checkNumbers allows no infinity but that of a limit which is absent.
func (f *form) checkNumbers(b block, numbers []float64) error {
	for entry, v := range numbers {
		switch {
		case problem.IsFinite(v):
		case !b.isLimit():
			return inputError("parameters", "overflow in the model, expected values whose products with its constants are finite")
		case b == blockH || b == blockU:
			if !math.IsInf(v, 1) {
				return inputError(f.blame(b, entry), "has the upper limit %g, expected one that a number can meet", v)
			}
		case !math.IsInf(v, -1):
			return inputError(f.blame(b, entry), "has the lower limit %g, expected one that a number can meet", v)
		}
	}
	return nil
}
