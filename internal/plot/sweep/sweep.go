// Package sweep draws the optimal value of a linear program over an interval of one entry.
package sweep

import (
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/sensitivity"
)

// Curve is a sweep of one right-hand side or cost.
type Curve struct {
	// Entry names what varies, as in "the cost of a".
	Entry  string
	Pieces []sensitivity.Piece
	// Value and Objective are those of the model as it stands.
	Value, Objective float64
}

// Figure shows the optimal value, its breakpoints and the model's own point.
func (c Curve) Figure() figure.Figure {
	p := figure.NewAxes("Optimal value over "+c.Entry, strings.TrimPrefix(c.Entry, "the "), "objective")
	var points plotter.XYs
	for _, piece := range c.Pieces {
		if piece.Status == ipm.Optimal {
			points = append(points, plotter.XY{X: piece.From, Y: piece.ObjectiveFrom}, plotter.XY{X: piece.To, Y: piece.ObjectiveTo})
		} else {
			p.Add(band{piece.From, piece.To, string(piece.Status)})
		}
	}
	p.Add(figure.Grid(figure.Rule)) // dark enough to cross a band
	from, to := c.Pieces[0].From, c.Pieces[len(c.Pieces)-1].To
	if len(points) > 0 {
		c.addLine(p, points, from, to)
	} else {
		p.HideY()
	}
	p.X.Min, p.X.Max = from, to
	return figure.Figure{Plots: [][]*plot.Plot{{p}}, Width: 20 * vg.Centimeter, Height: 12 * vg.Centimeter}
}

// footRoom is the share of its height by which the line stays clear of the axis.
const footRoom = 0.04

func (c Curve) addLine(p *plot.Plot, points plotter.XYs, from, to float64) {
	figure.AddLine(p, "", points, figure.Blue)
	var breakpoints plotter.XYs
	for _, point := range points {
		if from < point.X && point.X < to || points[0] == points[len(points)-1] {
			breakpoints = append(breakpoints, point)
		}
	}
	figure.AddMarks(p, "breakpoint", breakpoints, figure.Blue, draw.CircleGlyph{}, 3)
	if from <= c.Value && c.Value <= to {
		figure.AddMarks(p, "the model", plotter.XYs{{X: c.Value, Y: c.Objective}}, figure.Orange, draw.BoxGlyph{}, 4)
	}
	p.Y.Min -= footRoom * (p.Y.Max - p.Y.Min)
	figure.MakeRoomForLegend(p)
	p.Legend.Left = c.Pieces[0].Status == ipm.Optimal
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
	c.FillPolygon(figure.Faint, []vg.Point{{X: left, Y: c.Min.Y}, {X: right, Y: c.Min.Y}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}})
	style := p.Legend.TextStyle
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	if style.Width(b.label) > right-left {
		style.Rotation = math.Pi / 2
	}
	c.FillText(style, vg.Point{X: (left + right) / 2, Y: c.Center().Y}, b.label)
}
