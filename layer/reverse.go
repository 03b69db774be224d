package layer

import (
	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

// reverse computes the gradient in the wanted blocks from the seeds.
func (l *Layer) reverse(wanted func(*block) bool) (err error) {
	if l.solutions == nil {
		return errNotSolved
	}
	var want batch.Blocks
	for k := range l.inputs {
		if b := &l.inputs[k]; wanted(b) {
			want |= b.kind.flag()
		}
	}
	clear(l.upstream)
	for sample := range l.upstream {
		// A failed sample's outputs mean nothing, and may have made its part of the loss infinite.
		if l.solutions[sample].Status != ipm.Optimal {
			continue
		}
		l.upstream[sample] = diff.Outputs{
			X: l.seedOf(outputX, sample), Y: l.seedOf(outputY, sample), Z: l.seedOf(outputZ, sample),
			ZL: l.seedOf(outputZL, sample), ZU: l.seedOf(outputZU, sample),
		}
		if objective := l.seedOf(outputObjective, sample); objective != nil {
			l.upstream[sample].Objective = objective[0]
		}
	}
	l.gradient, err = l.solver.Reverse(l.Settings.context(), l.upstream, want)
	return err
}

func (l *Layer) gradientRows(b *block) rows {
	return rows{max(b.samples, 1), func(sample int) []float64 { return b.gradientIn(l.gradient, sample) }}
}
