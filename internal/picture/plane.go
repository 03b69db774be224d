package picture

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optlayer/optlayer/internal/modelrun"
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

// view is what all pictures of a problem in two variables share.
type view struct {
	model  *modelfile.Model
	planes []halfPlane
	frame  r2.Box
	region []r2.Vec
	path   []r2.Vec
}

func newView(ctx context.Context, m *modelfile.Model, s *ipm.Solution) *view {
	v := &view{model: m, planes: halfPlanes(&m.Problem)}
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
		if x, ok := v.central(ctx, variation*math.Pow(10, float64(k)/pathPointsPerDecade)); ok {
			v.path = append(v.path, x)
		}
	}
	return v
}

// central returns the point of the central path at a smoothing, if there is one.
func (v *view) central(ctx context.Context, smoothing float64) (r2.Vec, bool) {
	s, err := ipm.Solve(ctx, &v.model.Problem, ipm.Settings{Smoothing: smoothing, Workers: 1})
	if err != nil || s.Status != ipm.Optimal {
		return r2.Vec{}, false
	}
	return vec(s.X), true
}

// panel draws the constraints, the feasible region and the central path.
func (v *view) panel(legend bool) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = modelrun.Printable(v.model.Columns[0]), modelrun.Printable(v.model.Columns[1])
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks(0, modelrun.NumberText), roundTicks(0, modelrun.NumberText)
	for _, h := range v.planes {
		p.Add(&plotter.Line{XYs: xys(h.edge(v.frame)...), LineStyle: draw.LineStyle{Color: faint, Width: vg.Points(0.75)}})
	}
	if len(v.region) > 0 {
		ring, edge := append(xys(v.region...), plotter.XY(v.region[0])), draw.LineStyle{Color: blue, Width: vg.Points(1)}
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{ring}, Color: wash}, &plotter.Line{XYs: ring, LineStyle: edge})
		if legend {
			p.Legend.Add("feasible region", &plotter.Polygon{Color: wash, LineStyle: edge})
		}
	}
	if len(v.path) > 0 {
		path := &plotter.Line{XYs: xys(v.path...), LineStyle: draw.LineStyle{Color: teal, Width: vg.Points(3)}}
		if p.Add(path); legend {
			p.Legend.Add("central path", path)
		}
	}
	return p
}

// addIterates finishes a panel with the course of a solve, cut to the frame.
func (v *view) addIterates(p *plot.Plot, t *Trace, s *ipm.Solution, legend bool) {
	var points plotter.XYs
	for _, it := range t.iterations {
		if it.X != nil && r2.Norm(vec(it.X)) < math.MaxFloat32 {
			points = append(points, xys(vec(it.X))...)
		}
	}
	iterates := addCurve(p, points, orange, draw.CircleGlyph{}, true)
	if legend {
		p.Legend.Add("iterates", iterates...)
	}
	if s.Status == ipm.Optimal {
		end := &plotter.Scatter{XYs: xys(vec(s.X)), GlyphStyle: draw.GlyphStyle{Color: ink, Radius: vg.Points(5), Shape: draw.RingGlyph{}}}
		if p.Add(end); legend {
			p.Legend.Add("solution", end)
		}
	}
	v.crop(p, legend)
}

// crop sets the axes. It comes last, because whatever is added to a plot widens them.
func (v *view) crop(p *plot.Plot, legend bool) {
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = v.frame.Min.X, v.frame.Max.X, v.frame.Min.Y, v.frame.Max.Y
	if legend {
		p.Y.Max += legendStrip * v.frame.Size().Y
		p.Add(cover{v.frame.Max.Y})
	}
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
