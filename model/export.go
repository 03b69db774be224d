package model

import (
	"slices"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// Export returns the problem of one sample, for package sensitivity or for writing to a file.
// Its columns and rows are named like x[3] and limit[1,2]. A limit that became a bound has no row.
// What stands in for a function has a name that begins with an underscore. The rows of a cone
// are numbered, as in risk.1, but those of a matrix inequality are named by their entry.
func (p *Program) Export(values Values) (*modelfile.Model, error) {
	var in instance
	if err := in.load(p.hard, values, 0, true); err != nil {
		return nil, err
	}
	if in.samples > 1 {
		return nil, inputError("values", "are given for %d samples, expected one", in.samples)
	}
	if err := in.uncross(false); err != nil {
		return nil, err
	}
	b := &in.problem
	m := &modelfile.Model{Maximise: p.hard.sense < 0, ObjectiveName: Objective, Problem: ipm.Problem{
		Q: only(b.Q), A: only(b.A), G: only(b.G), C: only(b.C), B: only(b.B), H: only(b.H), HLower: only(b.HLower),
		L: only(b.L), U: only(b.U), Separable: b.Separable, Constant: in.constantOf(0), Cones: slices.Clone(b.Cones),
	}}
	for _, c := range p.hard.columns {
		m.Columns = append(m.Columns, c.String())
	}
	for _, r := range p.hard.rows {
		m.Rows = append(m.Rows, modelfile.Row{Name: r.String(), Kind: r.kind, Index: r.index})
	}
	return m, nil
}

func only[E any](block []E) (absent E) {
	if len(block) == 0 {
		return absent
	}
	return block[0]
}
