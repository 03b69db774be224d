// Package figure gives the plots of all tasks one look.
package figure

import (
	"bytes"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Blue against orange is distinct to readers who are colour-blind.
var (
	Learned  = color.RGBA{0x1f, 0x62, 0xa8, 0xff}
	Baseline = color.RGBA{0xd9, 0x66, 0x0b, 0xff}
	Pale     = color.RGBA{0xb4, 0xcd, 0xe8, 0xff}
	Neutral  = color.RGBA{0x80, 0x80, 0x80, 0xff}
)

const (
	dotsPerInch = 130
	margin      = 3 * vg.Millimeter
	// legendRoom is the share of an axis that is added to keep the data from under the legend.
	legendRoom = 0.25
)

// Figure is a grid of plots.
type Figure struct {
	Plots         [][]*plot.Plot
	Width, Height vg.Length
}

// Row puts plots side by side.
func Row(plots ...*plot.Plot) Figure {
	return Figure{[][]*plot.Plot{plots}, vg.Length(6+9*len(plots)) * vg.Centimeter, 9 * vg.Centimeter}
}

// PNG draws the figure.
func (f Figure) PNG() ([]byte, error) {
	image := vgimg.NewWith(vgimg.UseWH(f.Width, f.Height), vgimg.UseDPI(dotsPerInch))
	tiles := draw.Tiles{
		Rows: len(f.Plots), Cols: len(f.Plots[0]), PadX: 2 * margin, PadY: margin,
		PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin,
	}
	for i, row := range plot.Align(f.Plots, tiles, draw.New(image)) {
		for j, canvas := range row {
			f.Plots[i][j].Draw(canvas)
		}
	}
	var data bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(&data)
	return data.Bytes(), err
}

// Font returns the typeface of all text.
func Font(points vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
}

// NewPlot returns empty axes with a grid.
func NewPlot(title, x, y string) *plot.Plot {
	p := NewPanel(title)
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = Font(10), Font(9)
		axis.Tick.Marker, axis.Tick.Length = plot.TickerFunc(roundTicks), margin/3
	}
	p.Legend.TextStyle.Font, p.Legend.Top, p.Legend.Padding = Font(9), true, margin/2
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xe4}, color.Gray{0xe4}
	p.Add(grid)
	return p
}

// NewPanel returns a plot with a title and nothing else.
func NewPanel(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding, p.Title.TextStyle.Font = title, margin/2, Font(11)
	return p
}

// Series numbers the values along x, starting at first.
func Series(first float64, values []float64) plotter.XYs {
	points := make(plotter.XYs, len(values))
	for k, v := range values {
		points[k] = plotter.XY{X: first + float64(k), Y: v}
	}
	return points
}

// AddLine joins the points. An empty label keeps the line out of the legend.
func AddLine(p *plot.Plot, label string, points plotter.XYs, colour color.Color) {
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: vg.Points(1.3)}}
	if p.Add(line); label != "" {
		p.Legend.Add(label, line)
	}
}

// AddThinLine is for one of many lines.
func AddThinLine(p *plot.Plot, points plotter.XYs, colour color.Color) {
	p.Add(&plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: vg.Points(0.4)}})
}

// AddMarks draws the shape at each point.
func AddMarks(p *plot.Plot, label string, points plotter.XYs, colour color.Color, shape draw.GlyphDrawer, radius vg.Length) {
	marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: radius, Shape: shape}}
	p.Add(marks)
	p.Legend.Add(label, marks)
}

// MakeRoomForLegend extends the y axis upwards. Call it after adding the data.
func MakeRoomForLegend(p *plot.Plot) { p.Y.Max += legendRoom * (p.Y.Max - p.Y.Min) }
