package report

import (
	"context"

	"github.com/optlayer/optlayer/internal/modelrun"
	"github.com/optlayer/optlayer/sensitivity"
)

// Sweep is the optimal value over an interval of one entry.
type Sweep struct {
	*Document
	entry  Named
	pieces []sensitivity.Piece
	// value and objective are those of the model as it stands.
	value, objective float64
}

// NewSweep sweeps a right-hand side or cost of a result that has an Analysis.
func NewSweep(ctx context.Context, result *modelrun.Result, n Named, from, to float64) (*Sweep, error) {
	a := result.Analysis
	pieces, err := a.Sweep(ctx, n.entry, from, to)
	if err != nil {
		return nil, err
	}
	s := &Sweep{newDocument(result), n, pieces, n.value(a), a.Objective()}
	s.state("entry", "", text(n.kind))
	s.state("name", "", text(n.row+n.column))
	s.state("value", "", number(s.value))
	t := table{
		key: "pieces", title: "The objective over " + n.String() + ", now " + modelrun.NumberText(s.value),
		fields: fields("from", "From", "to", "To", "status", "Status",
			"objective_from", "Objective from", "objective_to", "to", "slope", "Slope"),
	}
	for _, p := range pieces {
		t.add(number(p.From), number(p.To), text(string(p.Status)), number(p.ObjectiveFrom), number(p.ObjectiveTo), number(p.Slope))
	}
	s.tables = []table{t}
	return s, nil
}
