package picture

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/internal/axis"
	"github.com/optlayer/optlayer/internal/modelrun"
	"github.com/optlayer/optlayer/ipm"
)

const (
	// roundingUnit is where smaller relative errors, and zeros, are drawn.
	roundingUnit = 1e-16
	// markedIterations is the most that can each have a mark and still be told apart.
	markedIterations = 70
	// ticks is about as many labels as an axis has room for.
	ticks = 8
)

// errorPanel draws the residuals, the gap and μ by iteration, in decades.
func (t *Trace) errorPanel() *plot.Plot {
	p := plot.New()
	p.X.Label.Text = "iteration"
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: faint, Width: vg.Points(0.5)}})
	for _, series := range []struct {
		name   string
		colour color.Color
		shape  draw.GlyphDrawer
		value  func(ipm.Iteration) float64
	}{
		{"primal residual", blue, draw.CircleGlyph{}, func(it ipm.Iteration) float64 { return it.Primal }},
		{"dual residual", orange, draw.RingGlyph{}, func(it ipm.Iteration) float64 { return it.Dual }},
		{"gap", teal, draw.PyramidGlyph{}, func(it ipm.Iteration) float64 { return it.Gap }},
		{"μ", ink, draw.BoxGlyph{}, func(it ipm.Iteration) float64 { return it.Mu }},
	} {
		var points plotter.XYs
		for _, it := range t.iterations {
			if decades := math.Log10(max(series.value(it), roundingUnit)); decades < math.Inf(1) {
				points = append(points, plotter.XY{X: float64(it.Number), Y: decades})
			}
		}
		p.Legend.Add(series.name, addCurve(p, points, series.colour, series.shape, len(points) <= markedIterations)...)
	}
	if len(t.iterations) == 0 || p.Y.Min > p.Y.Max {
		p.X.Max, p.Y.Min, p.Y.Max = 1, math.Log10(roundingUnit), 0
	}
	p.X.Min, p.X.Max = 0, max(p.X.Max, 1)
	p.Y.Min = math.Floor(p.Y.Min)
	p.X.Tick.Marker = roundTicks(1, modelrun.NumberText)
	inDecades := roundTicks(1, func(decades float64) string { return "1e" + modelrun.NumberText(decades) })
	p.Y.Tick.Marker = plot.ConstantTicks(inDecades(p.Y.Min, max(p.Y.Max, p.Y.Min+1))) // none beside the legend
	p.Y.Max += max(legendStrip*(p.Y.Max-p.Y.Min), 2)
	return p
}

// addCurve joins the points, and marks each if asked. It returns what a legend shows of them.
func addCurve(p *plot.Plot, points plotter.XYs, colour color.Color, shape draw.GlyphDrawer, marked bool) []plot.Thumbnailer {
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: vg.Points(1)}}
	marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: vg.Points(2), Shape: shape}}
	if p.Add(line); !marked {
		return []plot.Thumbnailer{line}
	}
	p.Add(marks)
	return []plot.Thumbnailer{line, marks}
}

// roundTicks labels numbers that are 1, 2 or 5 times a power of ten apart, and at least finest.
func roundTicks(finest float64, label func(float64) string) plot.TickerFunc {
	return func(low, high float64) (marks []plot.Tick) {
		for _, at := range axis.RoundTicks(low, high, finest, ticks) {
			marks = append(marks, plot.Tick{Value: at, Label: label(at)})
		}
		return marks
	}
}
