package tables

import (
	"context"
	"fmt"
	"math"

	"github.com/optlayer/optlayer/internal/files/textfile"
	"github.com/optlayer/optlayer/internal/report/outcome"
	"github.com/optlayer/optlayer/sensitivity"
)

// Request says what a report holds beyond the classic tables.
type Request struct {
	// Rows marks the rows whose one-sided prices may cost pivots. Nil means all.
	Rows []bool
	// Top is the number of ranked coefficients. A negative one means all.
	// Zero means all for a program, and a few for a person.
	Top int
	// Derivatives lists the entries in which the optimum is differentiated.
	Derivatives []Named
	// Progress, if set, is called before a row's one-sided prices cost pivots.
	Progress func(row, rows int)
}

// Report is a sensitivity report.
type Report struct {
	*Document
	analysis      *sensitivity.Analysis
	rows          []rowResult
	columns       []columnResult
	hasOtherPlans bool
}

// interval is a range. Its ends are NaN if it is not known.
type interval struct{ low, high float64 }

type rowResult struct {
	sensitivity.Row
	interval
	up, down float64 // NaN if not known
}

type columnResult struct {
	sensitivity.Column
	interval
}

// New works out the report of a result that has an Analysis, cheapest part
// first. If ctx ends or pivots fail, the rest is marked as unknown, with a warning.
func New(ctx context.Context, result *outcome.Result, request Request) *Report {
	a := result.Analysis
	r := &Report{Document: newDocument(result), analysis: a}
	for i, row := range a.Rows() {
		r.rows = append(r.rows, rowResult{row, r.rangeOf(ctx, sensitivity.RHS(i)), math.NaN(), math.NaN()})
	}
	for j, column := range a.Columns() {
		r.columns = append(r.columns, columnResult{column, r.rangeOf(ctx, sensitivity.Cost(j))})
	}
	derivatives := r.derivativeTables(ctx, request.Derivatives)
	r.stateUniqueness(ctx)
	r.findOneSidedPrices(ctx, request)
	if ctx.Err() != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the report is incomplete: %v", ctx.Err()))
	}
	r.state("complete", "", flag(len(r.Warnings) == 0))
	r.tables = append([]table{r.rowTable(), r.columnTable(), r.coefficientTable(request.Top)}, derivatives...)
	r.addNotes()
	return r
}

// failed reports whether there is an error, and warns of one that is not the context's.
func (r *Report) failed(ctx context.Context, what string, err error) bool {
	if err != nil && ctx.Err() == nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: %v", what, err))
	}
	return err != nil
}

func (r *Report) rangeOf(ctx context.Context, e sensitivity.Entry) interval {
	if ctx.Err() == nil && r.analysis.Linear() {
		if low, high, err := r.analysis.Range(e); !r.failed(ctx, "a range", err) {
			return interval{low, high}
		}
	}
	return interval{math.NaN(), math.NaN()}
}

func (r *Report) stateUniqueness(ctx context.Context) {
	answer := unknown
	if unique, err := r.analysis.Unique(ctx); !r.failed(ctx, "whether the plan is unique", err) {
		answer, r.hasOtherPlans = flag(unique), !unique
	}
	r.state("unique", "Unique plan", answer)
}

func (r *Report) findOneSidedPrices(ctx context.Context, request Request) {
	for i := range r.rows {
		row := &r.rows[i]
		if row.low < row.RHS && row.RHS < row.high || math.IsInf(row.RHS, 0) {
			row.up, row.down = row.Price, row.Price
			continue
		}
		if request.Rows != nil && !request.Rows[i] || ctx.Err() != nil {
			continue
		}
		if request.Progress != nil {
			request.Progress(i, len(r.rows))
		}
		up, down, err := r.analysis.OneSidedPrices(ctx, i)
		if !r.failed(ctx, "the one-sided prices of "+textfile.Printable(row.Name), err) {
			row.up, row.down = up, down
		} else if !r.analysis.Linear() {
			return // every row would fail in the same crossover
		}
	}
}

func (r *Report) addNotes() {
	var kinks, unknowns int
	for _, row := range r.rows {
		if math.IsNaN(row.up) {
			unknowns++
		} else if row.up != row.down {
			kinks++
		}
	}
	if r.hasOtherPlans {
		r.notes = append(r.notes, "Other plans are as good. Values, activities and derivatives are those of this one.")
	}
	if kinks > 0 {
		r.notes = append(r.notes, fmt.Sprintf(
			"The optimum is degenerate: raising and lowering have different prices in %d of the %d rows.", kinks, len(r.rows)))
	}
	if unknowns > 0 {
		r.notes = append(r.notes, fmt.Sprintf("One-sided prices were not worked out for %d of the %d rows.", unknowns, len(r.rows)))
	}
	if !r.analysis.Linear() {
		r.notes = append(r.notes, "Ranges are for linear programs. This objective is quadratic, so its prices hold at this point only.")
	} else if kinks+unknowns > 0 || r.hasOtherPlans {
		r.notes = append(r.notes, "Ranges are those of one optimal basis. A price or plan may hold further: a sweep tells how far.")
	}
}
