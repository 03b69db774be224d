package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// The palette. Blue, orange and teal stay apart for readers who confuse red and green.
var (
	Blue   = color.RGBA{0x1f, 0x62, 0xa8, 0xff}
	Orange = color.RGBA{0xd9, 0x66, 0x0b, 0xff}
	Teal   = color.RGBA{0x2a, 0x9d, 0x8f, 0xff}
	Pale   = color.RGBA{0xb4, 0xcd, 0xe8, 0xff}
	Wash   = color.RGBA{0xe8, 0xf0, 0xf8, 0xff}
	Ink    = color.Gray{0x20}
	Grey   = color.Gray{0x80}
	Rule   = color.Gray{0xd0}
	Faint  = color.Gray{0xe4}
)

// The contenders of every training task.
var (
	Learned  = Blue
	Baseline = Orange
	Neutral  = Grey
)

// legendRoom is the share of an axis that is added to keep the data from under the legend.
const legendRoom = 0.25

// Font returns the typeface of all text.
func Font(points vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
}

// NewPlot returns empty axes with a grid.
func NewPlot(title, x, y string) *plot.Plot {
	p := NewAxes(title, x, y)
	p.Add(Grid(Faint))
	return p
}

// NewAxes returns empty axes without a grid.
func NewAxes(title, x, y string) *plot.Plot {
	p := NewPanel(title)
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = Font(10), Font(9)
		axis.Tick.Marker, axis.Tick.Length = RoundTicks(0), margin/3
	}
	p.Legend.TextStyle.Font, p.Legend.Top, p.Legend.Padding = Font(9), true, margin/2
	return p
}

// NewPanel returns a plot with a title and nothing else.
func NewPanel(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding, p.Title.TextStyle.Font = title, margin/2, Font(11)
	return p
}

// Grid draws a line at every tick.
func Grid(colour color.Color) *plotter.Grid {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = colour, colour
	return grid
}

// MakeRoomForLegend extends the y axis upwards. Call it after adding the data.
func MakeRoomForLegend(p *plot.Plot) { p.Y.Max += legendRoom * (p.Y.Max - p.Y.Min) }
