package iterates

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/ipm"
)

const (
	// roundingUnit is where smaller relative errors, and zeros, are drawn.
	roundingUnit = 1e-16
	// markedIterations is the most that can each have a mark and still be told apart.
	markedIterations = 70
	// leastDecades gives the axis two labels when the errors hardly change.
	leastDecades = 1
)

// errorPanel draws the residuals, the gap and μ by iteration, in decades.
func (t *Trace) errorPanel(title string) *plot.Plot {
	p := figure.NewPlot(title, "iteration", "")
	for _, series := range []struct {
		name   string
		colour color.Color
		shape  draw.GlyphDrawer
		value  func(ipm.Iteration) float64
	}{
		{"primal residual", figure.Blue, draw.CircleGlyph{}, func(it ipm.Iteration) float64 { return it.Primal }},
		{"dual residual", figure.Orange, draw.RingGlyph{}, func(it ipm.Iteration) float64 { return it.Dual }},
		{"gap", figure.Teal, draw.PyramidGlyph{}, func(it ipm.Iteration) float64 { return it.Gap }},
		{"μ", figure.Ink, draw.BoxGlyph{}, func(it ipm.Iteration) float64 { return it.Mu }},
	} {
		var points plotter.XYs
		for _, it := range t.iterations {
			if decades := math.Log10(max(series.value(it), roundingUnit)); decades < math.Inf(1) {
				points = append(points, plotter.XY{X: float64(it.Number), Y: decades})
			}
		}
		curve := markedLine(points, series.colour, series.shape)
		if len(points) > markedIterations {
			curve = curve[:1]
		}
		figure.Add(p, series.name, curve...)
	}
	if len(t.iterations) == 0 || p.Y.Min > p.Y.Max {
		p.X.Max, p.Y.Min, p.Y.Max = 1, math.Log10(roundingUnit), 0
	}
	p.X.Min, p.X.Max = 0, max(p.X.Max, 1)
	p.Y.Min = math.Floor(p.Y.Min)
	p.Y.Max = max(p.Y.Max, p.Y.Min+leastDecades)
	p.X.Tick.Marker = figure.RoundTicks(1)
	p.Y.Tick.Marker = plot.ConstantTicks(figure.DecadeTicks(p.Y.Min, p.Y.Max)) // none beside the legend
	figure.MakeRoomForLegend(p)
	return p
}

// markedLine returns a line through the points, and then a mark at each.
func markedLine(points plotter.XYs, colour color.Color, shape draw.GlyphDrawer) []figure.Layer {
	return []figure.Layer{figure.Line(points, colour, figure.Normal), figure.Marks(points, colour, shape, 2)}
}
