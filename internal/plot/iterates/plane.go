package iterates

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/internal/files/textfile"
	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

const (
	// The central path is drawn between these powers of ten times the objective's
	// variation over the frame, beyond which it moves by less than a pixel.
	pathTop, pathBottom = 3, -7
	pathPointsPerDecade = 10
)

// Plane is what all pictures of a problem in two variables share.
type Plane struct {
	model  *modelfile.Model
	planes []halfPlane
	frame  r2.Box
	region []r2.Vec
	path   []r2.Vec
}

// NewPlane frames a model in two variables around its solution. If ctx has ended, the central path is left out.
func NewPlane(ctx context.Context, m *modelfile.Model, s *ipm.Solution) *Plane {
	v := &Plane{model: m, planes: halfPlanes(&m.Problem)}
	var centre r2.Vec
	if s.Status == ipm.Optimal {
		centre = vec(s.X)
	}
	v.frame = frame(v.planes, centre)
	// Where the region goes on, it is cut outside the frame, so that the cut is not taken for an edge.
	v.region = clip(around(v.frame.Center(), v.frame.Size()), v.planes...)
	if s.Certificate != nil {
		return v
	}
	size := v.frame.Size()
	extent, variation := [2]float64{size.X, size.Y}, 0.0
	for j, c := range m.Problem.C {
		variation += math.Abs(c) * extent[j]
	}
	for e := range problem.Entries(m.Problem.Q) {
		variation += math.Abs(e.Value) * extent[e.Row] * extent[e.Column]
	}
	for k := pathTop * pathPointsPerDecade; k >= pathBottom*pathPointsPerDecade; k-- {
		if x, ok := v.Central(ctx, variation*math.Pow(10, float64(k)/pathPointsPerDecade)); ok {
			v.path = append(v.path, x)
		}
	}
	return v
}

// Central returns the point of the central path at a smoothing, if there is one.
func (v *Plane) Central(ctx context.Context, smoothing float64) (r2.Vec, bool) {
	s, err := ipm.Solve(ctx, &v.model.Problem, ipm.Settings{Smoothing: smoothing, Workers: 1})
	if err != nil || s.Status != ipm.Optimal {
		return r2.Vec{}, false
	}
	return vec(s.X), true
}

// Panel draws the constraints, the feasible region and the central path. Finish it with [Plane.Crop].
func (v *Plane) Panel(title string) *plot.Plot {
	// A grid would be taken for constraints.
	p := figure.NewAxes(title, textfile.Printable(v.model.Columns[0]), textfile.Printable(v.model.Columns[1]))
	for _, h := range v.planes {
		p.Add(figure.Line(xys(h.edge(v.frame)...), figure.Rule, figure.Thin))
	}
	if len(v.region) > 0 {
		edge := figure.Line(append(xys(v.region...), plotter.XY(v.region[0])), figure.Blue, figure.Normal)
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{edge.XYs}, Color: figure.Wash}, edge)
		p.Legend.Add("feasible region", &plotter.Polygon{Color: figure.Wash, LineStyle: edge.LineStyle})
	}
	if len(v.path) > 0 {
		figure.Add(p, "central path", figure.Line(xys(v.path...), figure.Teal, figure.Thick))
	}
	return p
}

// Iterates returns a finished panel with the course of a solve that ended in s.
func (v *Plane) Iterates(title string, t *Trace, s *ipm.Solution, legend bool) *plot.Plot {
	var points plotter.XYs
	for _, it := range t.iterations {
		if it.X != nil && r2.Norm(vec(it.X)) < math.MaxFloat32 {
			points = append(points, xys(vec(it.X))...)
		}
	}
	p := v.Panel(title)
	figure.Add(p, "iterates", markedLine(points, figure.Orange, draw.CircleGlyph{})...)
	if s.Status == ipm.Optimal {
		figure.AddMarks(p, "solution", xys(vec(s.X)), figure.Ink, draw.RingGlyph{}, 5)
	}
	v.Crop(p, legend)
	return p
}

// Crop sets the axes, and keeps or drops the legend. It comes last, because whatever is added to a plot widens them.
func (v *Plane) Crop(p *plot.Plot, legend bool) {
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = v.frame.Min.X, v.frame.Max.X, v.frame.Min.Y, v.frame.Max.Y
	if !legend {
		p.Legend = plot.NewLegend()
		return
	}
	figure.MakeRoomForLegend(p)
	p.Add(cover{v.frame.Max.Y})
}

// cover blanks what is drawn above a height.
type cover struct{ height float64 }

// Plot implements plot.Plotter.
func (b cover) Plot(c draw.Canvas, p *plot.Plot) {
	_, y := p.Transforms(&c)
	const overhang = vg.Millimeter // of a mark at the edge
	c.SetColor(p.BackgroundColor)
	c.Fill(vg.Rectangle{Min: vg.Point{X: c.Min.X - overhang, Y: y(b.height)}, Max: c.Max.Add(vg.Point{X: overhang, Y: overhang})}.Path())
}

func vec(x []float64) r2.Vec { return r2.Vec{X: x[0], Y: x[1]} }

func xys(points ...r2.Vec) plotter.XYs {
	out := make(plotter.XYs, len(points))
	for k, v := range points {
		out[k] = plotter.XY(v)
	}
	return out
}
