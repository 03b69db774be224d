// Package picture draws the course of a solve: its errors by iteration and, for
// two variables, its iterates beside the feasible region and the central path.
package picture

import (
	"context"
	"fmt"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// The colours stay apart for readers who confuse red and green.
var (
	blue   = color.RGBA{0x1f, 0x62, 0xa8, 0xff}
	orange = color.RGBA{0xd9, 0x66, 0x0b, 0xff}
	teal   = color.RGBA{0x2a, 0x9d, 0x8f, 0xff}
	ink    = color.Gray{0x20}
	faint  = color.Gray{0xd8}
	wash   = color.RGBA{0xe8, 0xf0, 0xf8, 0xff}
)

// legendStrip is the share by which a panel is raised to give its legend a strip of its own.
const legendStrip = 0.24

// Trace is the iterates of one solve. The zero value is ready.
type Trace struct{ iterations []ipm.Iteration }

// Watch makes the settings record each iterate in t, besides what they did with it before.
func (t *Trace) Watch(settings *ipm.Settings) {
	before := settings.Progress
	settings.Progress = func(it ipm.Iteration) {
		if before != nil {
			before(it)
		}
		if len(it.X) != 2 {
			it.X = nil // only a plane can be drawn
		}
		it.X = slices.Clone(it.X)
		t.iterations = append(t.iterations, it)
	}
}

// Write draws the solve of a model by a method that ended in s, in the format png,
// svg or pdf. If ctx has ended, the central path is left out.
func (t *Trace) Write(ctx context.Context, w io.Writer, format string, m *modelfile.Model, method string, s *ipm.Solution) error {
	panels := []*plot.Plot{t.errorPanel()}
	panels[0].Title.Text = fmt.Sprintf("%s: %s after %s", method, s.Status, count(s.Iterations))
	if len(m.Problem.C) == 2 {
		v := newView(ctx, m, s)
		p := v.panel(true)
		v.addIterates(p, t, s, true)
		p.Title.Text = "The iterates"
		if s.Status == ipm.Infeasible {
			p.Title.Text = "The iterates: no point is feasible"
		}
		panels = append(panels, p)
	}
	return write(w, format, [][]*plot.Plot{panels}, 14*vg.Centimeter, 12*vg.Centimeter)
}

func count(iterations int) string {
	if iterations == 1 {
		return "1 iteration"
	}
	return fmt.Sprintf("%d iterations", iterations)
}

// write draws rows of panels, each of the given size.
func write(w io.Writer, format string, panels [][]*plot.Plot, width, height vg.Length) error {
	const pad = 4 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(panels), Cols: len(panels[0]), PadX: 2 * pad, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad}
	canvas, err := draw.NewFormattedCanvas(width*vg.Length(tiles.Cols), height*vg.Length(tiles.Rows), format)
	if err != nil {
		return err
	}
	for i, row := range panels {
		for j, p := range row {
			p.Title.Padding, p.Legend.Top, p.Legend.TextStyle.Font.Size = vg.Points(6), true, vg.Points(10)
			p.Legend.Padding = vg.Points(2)
			p.Draw(tiles.At(draw.New(canvas), j, i))
		}
	}
	_, err = canvas.WriteTo(w)
	return err
}
