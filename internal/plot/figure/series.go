package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Series numbers the values along x, starting at first.
func Series(first float64, values []float64) plotter.XYs {
	points := make(plotter.XYs, len(values))
	for k, v := range values {
		points[k] = plotter.XY{X: first + float64(k), Y: v}
	}
	return points
}

// The widths of lines.
const (
	Thin   vg.Length = 0.4 // for one of many
	Normal vg.Length = 1.3
	Thick  vg.Length = 3 // for one that others are drawn on
)

// Line joins the points.
func Line(points plotter.XYs, colour color.Color, width vg.Length) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: width}}
}

// Marks draws the shape at each point.
func Marks(points plotter.XYs, colour color.Color, shape draw.GlyphDrawer, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: radius, Shape: shape}}
}

// Layer is something that both a plot and its legend can show.
type Layer interface {
	plot.Plotter
	plot.Thumbnailer
}

// Add draws the layers under one label. An empty label keeps them out of the legend.
func Add(p *plot.Plot, label string, layers ...Layer) {
	var thumbnails []plot.Thumbnailer
	for _, layer := range layers {
		p.Add(layer)
		thumbnails = append(thumbnails, layer)
	}
	if label != "" {
		p.Legend.Add(label, thumbnails...)
	}
}

// AddLine adds an ordinary [Line].
func AddLine(p *plot.Plot, label string, points plotter.XYs, colour color.Color) {
	Add(p, label, Line(points, colour, Normal))
}

// AddMarks adds [Marks], if there are any.
func AddMarks(p *plot.Plot, label string, points plotter.XYs, colour color.Color, shape draw.GlyphDrawer, radius vg.Length) {
	if len(points) > 0 {
		Add(p, label, Marks(points, colour, shape, radius))
	}
}
