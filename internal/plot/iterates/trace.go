// Package iterates draws the course of a solve: its errors by iteration and, for
// two variables and no cone, its iterates beside the feasible region and the central path.
package iterates

import (
	"context"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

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
	panels := []*plot.Plot{t.errorPanel(fmt.Sprintf("%s: %s after %s", method, s.Status, Count(s.Iterations)))}
	if len(m.Problem.C) == 2 && len(m.Problem.Cones) == 0 { // the region is drawn as a polygon
		title := "The iterates"
		if s.Status == ipm.Infeasible {
			title += ": no point is feasible"
		}
		panels = append(panels, NewPlane(ctx, m, s).Iterates(title, t, s, true))
	}
	const width, height = 14 * vg.Centimeter, 12 * vg.Centimeter
	return figure.Figure{Plots: [][]*plot.Plot{panels}, Width: width * vg.Length(len(panels)), Height: height}.Write(w, format)
}

// Count returns a number of iterations in words, for a title.
func Count(iterations int) string {
	if iterations == 1 {
		return "1 iteration"
	}
	return fmt.Sprintf("%d iterations", iterations)
}
