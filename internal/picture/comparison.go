package picture

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/internal/textbook"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// WriteComparison draws the iterates of every method on a linear program in two
// variables, and in a last panel its solutions at the given smoothings.
func WriteComparison(ctx context.Context, w io.Writer, format string, m *modelfile.Model, smoothings []float64) error {
	if len(m.Problem.C) != 2 {
		return fmt.Errorf("the model has %d variables, expected 2", len(m.Problem.C))
	}
	var v *view
	var panels []*plot.Plot
	for _, method := range textbook.Methods() {
		var t Trace
		var settings ipm.Settings
		t.Watch(&settings)
		s, err := method.Solve(ctx, &m.Problem, settings)
		if err != nil {
			return err
		}
		if v == nil {
			v = newView(ctx, m, s)
		}
		p := v.panel(false)
		v.addIterates(p, &t, s, false)
		p.Title.Text = fmt.Sprintf("%s: %s", method, count(s.Iterations))
		panels = append(panels, p)
	}
	p, err := v.smoothingPanel(ctx, smoothings)
	if err != nil {
		return err
	}
	return write(w, format, slices.Collect(slices.Chunk(append(panels, p), 4)), 8*vg.Centimeter, 8*vg.Centimeter)
}

func (v *view) smoothingPanel(ctx context.Context, smoothings []float64) (*plot.Plot, error) {
	var stops plotter.XYLabels
	for _, smoothing := range smoothings {
		x, ok := v.central(ctx, smoothing)
		if !ok {
			return nil, fmt.Errorf("the model has no solution at the smoothing %g", smoothing)
		}
		stops.XYs, stops.Labels = append(stops.XYs, plotter.XY(x)), append(stops.Labels, fmt.Sprintf("κ = %g", smoothing))
	}
	labels, err := plotter.NewLabels(stops)
	if err != nil {
		return nil, err
	}
	labels.Offset = vg.Point{X: vg.Points(5), Y: -vg.Points(1)}
	for k := range labels.TextStyle {
		labels.TextStyle[k].Font.Size = vg.Points(10)
		labels.TextStyle[k].XAlign, labels.TextStyle[k].YAlign = draw.XLeft, draw.YTop
	}
	p := v.panel(false)
	p.Title.Text = "smoothing: stop on the path"
	p.Add(labels, &plotter.Scatter{XYs: stops.XYs, GlyphStyle: draw.GlyphStyle{Color: ink, Radius: vg.Points(3), Shape: draw.CircleGlyph{}}})
	v.crop(p, false)
	return p, nil
}

// WriteTable writes, in Markdown, the iterations of every method on each model, or the
// status where that is not optimal.
func WriteTable(ctx context.Context, w io.Writer, names []string, models []*modelfile.Model) error {
	var table strings.Builder
	fmt.Fprintf(&table, "| Method | %s |\n|---|%s\n", strings.Join(names, " | "), strings.Repeat("--:|", len(names)))
	for _, method := range textbook.Methods() {
		fmt.Fprintf(&table, "| `%s` |", method)
		for _, m := range models {
			switch s, err := method.Solve(ctx, &m.Problem, ipm.Settings{Workers: 1}); {
			case errors.Is(err, textbook.ErrUnsuitable):
				table.WriteString(" LP only |")
			case err != nil:
				return err
			case s.Status == ipm.Optimal:
				fmt.Fprintf(&table, " %d |", s.Iterations)
			default:
				fmt.Fprintf(&table, " %s |", s.Status)
			}
		}
		table.WriteString("\n")
	}
	_, err := io.WriteString(w, table.String())
	return err
}
