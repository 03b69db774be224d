package report

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/ipm"
)

var (
	blue   = color.RGBA{0x1f, 0x62, 0xa8, 0xff}
	orange = color.RGBA{0xd9, 0x66, 0x0b, 0xff}
	shade  = color.Gray{0xe4}
)

// PlotFormat returns the format that a path's extension asks for.
func PlotFormat(path string) (string, error) {
	switch format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); format {
	case "png", "svg", "pdf":
		return format, nil
	}
	return "", fmt.Errorf("%s: no format to plot in, expected the extension .png, .svg or .pdf", path)
}

// WritePlot draws the optimal value, its breakpoints and the model's own point.
func (s *Sweep) WritePlot(w io.Writer, format string) error {
	p := plot.New()
	p.Title.Text, p.Title.Padding = "Optimal value over "+s.entry.String(), vg.Points(8)
	p.X.Label.Text, p.Y.Label.Text = strings.TrimPrefix(s.entry.String(), "the "), "objective"
	var curve plotter.XYs
	for _, piece := range s.pieces {
		if piece.Status == ipm.Optimal {
			curve = append(curve, plotter.XY{X: piece.From, Y: piece.ObjectiveFrom}, plotter.XY{X: piece.To, Y: piece.ObjectiveTo})
		} else {
			p.Add(band{piece.From, piece.To, string(piece.Status)})
		}
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xd0}, color.Gray{0xd0}
	p.Add(grid)
	from, to := s.pieces[0].From, s.pieces[len(s.pieces)-1].To
	if len(curve) > 0 {
		s.addCurve(p, curve, from, to)
	} else {
		p.HideY()
	}
	p.X.Min, p.X.Max = from, to
	canvas, err := draw.NewFormattedCanvas(20*vg.Centimeter, 12*vg.Centimeter, format)
	if err != nil {
		return err
	}
	const margin = 4 * vg.Millimeter
	p.Draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	_, err = canvas.WriteTo(w)
	return err
}

func (s *Sweep) addCurve(p *plot.Plot, curve plotter.XYs, from, to float64) {
	p.Add(&plotter.Line{XYs: curve, LineStyle: draw.LineStyle{Color: blue, Width: vg.Points(1.5)}})
	mark := func(label string, points plotter.XYs, style draw.GlyphStyle) {
		if len(points) > 0 {
			scatter := &plotter.Scatter{XYs: points, GlyphStyle: style}
			p.Add(scatter)
			p.Legend.Add(label, scatter)
		}
	}
	var breakpoints plotter.XYs
	for _, point := range curve {
		if from < point.X && point.X < to || curve[0] == curve[len(curve)-1] {
			breakpoints = append(breakpoints, point)
		}
	}
	mark("breakpoint", breakpoints, draw.GlyphStyle{Color: blue, Radius: vg.Points(3), Shape: draw.CircleGlyph{}})
	if from <= s.value && s.value <= to {
		mark("the model", plotter.XYs{{X: s.value, Y: s.objective}}, draw.GlyphStyle{Color: orange, Radius: vg.Points(4), Shape: draw.BoxGlyph{}})
	}
	// In a strip above the curve, the legend never covers it.
	height := p.Y.Max - p.Y.Min
	p.Y.Min, p.Y.Max, p.Legend.Top = p.Y.Min-0.04*height, p.Y.Max+0.18*height, true
	p.Legend.Left, p.Legend.Padding = s.pieces[0].Status == ipm.Optimal, vg.Points(3)
}

// band shades and labels an interval in which there is no optimum.
type band struct {
	from, to float64
	label    string
}

// Plot implements plot.Plotter.
func (b band) Plot(c draw.Canvas, p *plot.Plot) {
	x, _ := p.Transforms(&c)
	left, right := x(b.from), x(b.to)
	c.FillPolygon(shade, []vg.Point{{X: left, Y: c.Min.Y}, {X: right, Y: c.Min.Y}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}})
	style := p.Legend.TextStyle
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	if style.Width(b.label) > right-left {
		style.Rotation = math.Pi / 2
	}
	c.FillText(style, vg.Point{X: (left + right) / 2, Y: c.Center().Y}, b.label)
}
