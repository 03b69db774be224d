package outcome

import (
	"context"
	"errors"

	"github.com/optlayer/optlayer/internal/files/jsonform"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

// Analyse solves the model for package sensitivity. The status is optimal only
// if the result has an Analysis: an optimum without a basis is not what was asked for.
func Analyse(ctx context.Context, m *modelfile.Model, options Options) (*Result, error) {
	var analysis *sensitivity.Analysis
	r, err := solveWith(ctx, func(ctx context.Context, _ *ipm.Problem, settings ipm.Settings) (_ *ipm.Solution, err error) {
		if analysis, err = sensitivity.Analyse(ctx, m, settings); err == nil {
			return analysis.Solution(), nil
		}
		none, ok := errors.AsType[*sensitivity.NoOptimumError](err)
		if !ok {
			return nil, err
		}
		if errors.Is(err, sensitivity.ErrNoBasis) {
			none.Solution.Status = ipm.Inaccurate
		} else if none.Err != nil {
			none.Solution.Status = ipm.Limit
		}
		return none.Solution, none.Err
	}, m, options)
	if err == nil {
		r.Analysis = analysis
	}
	return r, err
}

func (r *Result) isVertex() bool { return r.Analysis != nil && r.Analysis.Linear() }

// basisJSON names the basic variables, and the rows whose slack is basic.
func basisJSON(a *sensitivity.Analysis) jsonform.Value {
	var columns, rows []string
	for _, column := range a.Columns() {
		if column.Basic {
			columns = append(columns, column.Name)
		}
	}
	for _, row := range a.Rows() {
		if row.Basic {
			rows = append(rows, row.Name)
		}
	}
	var out jsonform.Object
	out.Add("columns", jsonform.List(columns, jsonform.String))
	out.Add("rows", jsonform.List(rows, jsonform.String))
	return out.Lines()
}
