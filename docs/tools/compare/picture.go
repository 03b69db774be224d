package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/internal/plot/iterates"
	"github.com/optlayer/optlayer/internal/textbook"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// writePicture draws the iterates of every method on a linear program in two
// variables, and in a last panel its solutions at the given smoothings.
func writePicture(ctx context.Context, w io.Writer, format string, m *modelfile.Model, smoothings []float64) error {
	if len(m.Problem.C) != 2 {
		return fmt.Errorf("the model has %d variables, expected 2", len(m.Problem.C))
	}
	var plane *iterates.Plane
	var panels []*plot.Plot
	for _, method := range textbook.Methods() {
		var t iterates.Trace
		var settings ipm.Settings
		t.Watch(&settings)
		s, err := method.Solve(ctx, &m.Problem, settings)
		if err != nil {
			return err
		}
		if plane == nil {
			plane = iterates.NewPlane(ctx, m, s)
		}
		panels = append(panels, plane.Iterates(fmt.Sprintf("%s: %s", method, iterates.Count(s.Iterations)), &t, s, false))
	}
	p, err := smoothingPanel(ctx, plane, smoothings)
	if err != nil {
		return err
	}
	return grid(append(panels, p)).Write(w, format)
}

func grid(panels []*plot.Plot) figure.Figure {
	const columns, side = 4, 8 * vg.Centimeter
	for len(panels)%columns != 0 {
		panels = append(panels, nil)
	}
	rows := slices.Collect(slices.Chunk(panels, columns))
	return figure.Figure{Plots: rows, Width: columns * side, Height: vg.Length(len(rows)) * side}
}

func smoothingPanel(ctx context.Context, plane *iterates.Plane, smoothings []float64) (*plot.Plot, error) {
	var stops plotter.XYLabels
	for _, smoothing := range smoothings {
		x, ok := plane.Central(ctx, smoothing)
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
		labels.TextStyle[k].Font = figure.Font(9)
		labels.TextStyle[k].XAlign, labels.TextStyle[k].YAlign = draw.XLeft, draw.YTop
	}
	p := plane.Panel("smoothing: stop on the path")
	p.Add(labels, figure.Marks(stops.XYs, figure.Ink, draw.CircleGlyph{}, 3))
	plane.Crop(p, false)
	return p, nil
}
