package layer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"

	"github.com/optlayer/optlayer/internal/testkit/modeltest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/layer"
	"github.com/optlayer/optlayer/model"
)

// onto returns the problem whose solution is the projection of −c on a cone.
func onto(kind ipm.ConeKind, size int) *ipm.Problem {
	cone := ipm.Cone{Kind: kind, Size: size}
	n := cone.Rows()
	return &ipm.Problem{
		Q: mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)),
		G: mat.NewDiagDense(n, slices.Repeat([]float64{-1}, n)), H: make([]float64, n), Cones: []ipm.Cone{cone},
	}
}

// closedForm returns a projection of a point, and the gradient in that point of upstream·projection.
type closedForm func(point, upstream []float64) (x, gradient []float64)

// holdProjection runs a batch of points through a layer that projects them, at the default settings, and returns the upstream gradient.
func (g *graph) holdProjection(points []float64, n int, want closedForm, project func(points *G.Node) (x *G.Node, unverified func() []int)) (upstream []float64) {
	g.t.Helper()
	p, upstream := g.learn(g.input(points, len(points)/n, n)), g.uniform(-1, 1, len(points))
	x, unverified := project(p)
	solutions := read(x)
	g.differentiate(G.Must(G.Sum(G.Must(G.HadamardProd(x, g.input(upstream, x.Shape()...))))))
	g.run()
	for k := 0; k < len(points); k += n {
		x, gradient := want(points[k:k+n], upstream[k:k+n])
		expect(g.t, fmt.Sprint("the projection of ", points[k:k+n]), solutions()[k:k+n], x...)
		expect(g.t, fmt.Sprint("the gradient at ", points[k:k+n]), g.gradient(p)[k:k+n], gradient...)
	}
	if unverified() != nil {
		g.t.Errorf("the samples %v are unverified", unverified())
	}
	return upstream
}

func (g *graph) projector(fixed *ipm.Problem, nodes layer.Nodes) func(*G.Node) (*G.Node, func() []int) {
	return func(points *G.Node) (*G.Node, func() []int) {
		nodes.C = G.Must(G.Neg(points))
		qp := g.layer(fixed, nodes, layer.Settings{})
		return qp.X(), qp.Unverified
	}
}

func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

func ontoBall(radius float64) closedForm {
	return func(point, upstream []float64) (x, gradient []float64) {
		length := floats.Norm(point, 2)
		if length < radius {
			return point, upstream
		}
		gradient = scaled(radius/length, upstream)
		floats.AddScaled(gradient, -floats.Dot(gradient, point)/(length*length), point)
		return scaled(radius/length, point), gradient
	}
}

func TestProjectionOnABall(t *testing.T) {
	const n, radius = 3, 1.5
	points := []float64{2, -1, 2, 0.5, 0.25, -1, -6, 2, 3, 0, 0, 0}
	inRadius := func(upstream []float64) float64 { // the first and third are outside
		return floats.Dot(upstream[:n], points[:n])/3 + floats.Dot(upstream[2*n:3*n], points[2*n:3*n])/7
	}
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		ball := identity(n, math.Inf(1))
		ball.G = mat.NewDense(n+1, n, []float64{0, 0, 0, -1, 0, 0, 0, -1, 0, 0, 0, -1})
		ball.Cones = []ipm.Cone{{Kind: ipm.SecondOrder, Size: n + 1}}
		h := g.learn(g.input([]float64{radius, 0, 0, 0}, n+1))
		upstream := g.holdProjection(points, n, ontoBall(radius), g.projector(ball, layer.Nodes{H: h}))
		expect(t, "the gradient in the radius", g.gradient(h)[:1], inRadius(upstream))

		for power, size := range map[float64]func(model.Expr) model.Expr{1: model.Norm2, 2: model.SumSquares} {
			g, m := newGraph(t, s), model.New()
			x, most := m.Variable("x", n), g.learn(g.number(math.Pow(radius, power)))
			m.Minimise(model.SumSquares(x.Sub(m.Parameter("p", n))))
			m.Require("", size(x).AtMost(m.Parameter("most")))
			upstream := g.holdProjection(points, n, ontoBall(radius), func(p *G.Node) (*G.Node, func() []int) {
				qp := g.model(m, layer.Parameters{"p": p, "most": most}, layer.Settings{})
				return G.Must(qp.Output("x")), qp.Unverified
			})
			expect(t, "the gradient in a model's limit", g.gradient(most), inRadius(upstream)/(power*math.Pow(radius, power-1)))
		}
	})
}

func ontoSecondOrder(point, upstream []float64) (x, gradient []float64) {
	head, length := point[0], floats.Norm(point[1:], 2)
	switch {
	case length < head:
		return point, upstream
	case length < -head:
		return scaled(0, point), scaled(0, point)
	}
	ray := append([]float64{1}, scaled(1/length, point[1:])...)
	height, along := (head+length)/2, floats.Dot(upstream[1:], ray[1:])
	gradient = scaled(floats.Dot(upstream, ray)/2, ray)
	floats.AddScaled(gradient[1:], height/length, upstream[1:])
	floats.AddScaled(gradient[1:], -height/length*along, ray[1:])
	return scaled(height, ray), gradient
}

func TestProjectionOnTheSecondOrderCone(t *testing.T) {
	points := slices.Concat(
		[]float64{4, 1, -2, 2},                          // inside
		[]float64{1, 1, -2, 2}, []float64{-2, 3, 0, -4}, // outside
		[]float64{-4, 1, -2, 2}, []float64{-1, 0, 0, 0}, // in the polar cone, which goes to the apex
	)
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		g.holdProjection(points, 4, ontoSecondOrder, g.projector(onto(ipm.SecondOrder, 4), layer.Nodes{}))
	})
}

const coneOrder = 3

// eachInTriangle visits the rows of a semidefinite cone.
func eachInTriangle(visit func(row, i, j int, factor float64)) {
	for i := range coneOrder {
		for j := range i {
			visit(i*(i+1)/2+j, i, j, math.Sqrt2)
		}
		visit(i*(i+3)/2, i, i, 1)
	}
}

// ontoSemidefinite clips the eigenvalues. In their basis the derivative multiplies each entry by a divided difference of that clip.
func ontoSemidefinite(point, upstream []float64) (x, gradient []float64) {
	unpack := func(packed []float64) *mat.SymDense {
		m := mat.NewSymDense(coneOrder, nil)
		eachInTriangle(func(row, i, j int, factor float64) { m.SetSym(i, j, packed[row]/factor) })
		return m
	}
	var eigen mat.EigenSym
	eigen.Factorize(unpack(point), true)
	values, basis := eigen.RawValues(), eigen.RawQ()
	weigh := func(packed []float64, weight func(a, b float64) float64) []float64 {
		var inner, outer mat.Dense
		inner.Product(basis.T(), unpack(packed), basis)
		inner.Apply(func(i, j int, v float64) float64 { return v * weight(values[i], values[j]) }, &inner)
		outer.Product(basis, &inner, basis.T())
		result := make([]float64, len(packed))
		eachInTriangle(func(row, i, j int, factor float64) { result[row] = factor * outer.At(i, j) })
		return result
	}
	divided := func(a, b float64) float64 { return (max(a, 0) + max(b, 0)) / (math.Abs(a) + math.Abs(b)) }
	return weigh(point, divided), weigh(upstream, divided)
}

func TestProjectionOnTheSemidefiniteCone(t *testing.T) {
	points := slices.Concat( // with 3, 2, 2 equal, 1 and 0 positive eigenvalues
		[]float64{3, 1, 2, -1, 0.5, 4}, []float64{2, 1, -1, 0.5, 2, 3}, []float64{1, 0, 1, 0, 0, -2},
		[]float64{-2, 1, 1, 3, -0.5, -4}, []float64{-3, 1, -2, -1, 0.5, -4},
	)
	eachSetup(t, func(t *testing.T, s setup) {
		g := newGraph(t, s)
		g.holdProjection(points, 6, ontoSemidefinite, g.projector(onto(ipm.Semidefinite, coneOrder), layer.Nodes{}))
	})
}

// conicLayer learns every block of a problem that has plain rows around its cones, and 0 well inside them.
// Bit k of perSample gives the k-th block a batch axis.
func conicLayer(g *graph, seed uint64, perSample uint, settings layer.Settings) *layer.Layer {
	const variables, rows, samples = 7, 14, 2
	g.rng = rand.New(rand.NewPCG(seed, 16))
	none := math.Inf(-1)
	block := func(offset []float64, reach float64, shape ...int) *G.Node {
		if perSample&1 == 1 {
			shape = append([]int{samples}, shape...)
		}
		perSample >>= 1
		noise := g.learn(g.random(-reach, reach, shape...))
		return G.Must(G.Add(g.input(slices.Repeat(offset, noise.DataSize()/len(offset)), shape...), noise))
	}
	cones := []ipm.Cone{{Kind: ipm.SecondOrder, Row: 1, Size: 4}, {Kind: ipm.Semidefinite, Row: 5, Size: 3}, {Kind: ipm.SecondOrder, Row: 12, Size: 2}}
	centred := []float64{0}
	return g.layer(&ipm.Problem{Cones: cones}, layer.Nodes{
		Q: G.Must(layer.PositiveDefinite(block(centred, 1, variables, variables), 0.5)), C: block(centred, 3, variables),
		A: block(centred, 1, 2, variables), B: block(centred, 0.05, 2), D: block([]float64{0.7}, 0.2, 2),
		G: block(centred, 1, rows, variables), H: block([]float64{0.4, 0.7, 0, 0, 0, 0.7, 0, 0.7, 0, 0, 0.7, 0.4, 0.7, 0}, 0.1, rows),
		HLower: block([]float64{-0.4, none, none, none, none, none, none, none, none, none, none, -0.4, none, none}, 0.1, rows),
		L:      block([]float64{-0.4}, 0.1, variables), U: block([]float64{0.4}, 0.1, variables),
	}, settings)
}

func TestGradientsOfEveryBlockWithCones(t *testing.T) {
	soft := precise
	soft.Penalty = 10
	for name, settings := range map[string]layer.Settings{"exact": precise, "smoothed": smoothed(1e-2), "soft": soft} {
		for seed, perSample := range []uint{0, 0b1111111111, 0b0101010101, 0b1010101010, 0b10} {
			t.Run(fmt.Sprintf("%s, seed %d", name, seed), func(t *testing.T) {
				checkGradients(t, func(g *graph) *G.Node {
					return g.weigh(allOutputs(conicLayer(g, uint64(seed), perSample, settings))...)
				})
			})
		}
	}
}

func TestCheckGradientWithCones(t *testing.T) {
	for seed := range 6 {
		settings := layer.Settings{Smoothing: float64(seed%2) * 1e-2}
		g := newGraph(t, tape64)
		g.check(layer.CheckGradient(g.weigh(allOutputs(conicLayer(g, uint64(seed), 0b10, settings))...), g.learned...))

		g, c := newGraph(t, tape64), modeltest.NewConic(seed, 2)
		qp := g.model(c.Model, g.bind(g.compile(c.Model), c.Values), settings)
		g.check(layer.CheckGradient(g.weigh(G.Must(qp.Output("x")), G.Must(qp.Output("cone0"))), g.learned...))
	}
}

func TestKinkOfAConeIsUnverified(t *testing.T) {
	g := newGraph(t, tape64)
	qp := g.layer(onto(ipm.SecondOrder, 3), layer.Nodes{C: g.learn(g.input([]float64{-1, 3, 4, -5, 3, 4}, 2, 3))}, layer.Settings{})
	g.differentiate(g.weigh(qp.X()))
	if g.run(); !slices.Equal(qp.Unverified(), []int{1}) {
		t.Errorf("the unverified samples are %v, want the one that is on the cone already", qp.Unverified())
	}
}

func TestConesAreCopied(t *testing.T) {
	g, fixed := newGraph(t, tape64), onto(ipm.SecondOrder, 3)
	x := read(g.layer(fixed, layer.Nodes{C: g.input([]float64{-1, 3, 4}, 3)}, layer.Settings{}).X())
	fixed.Cones[0].Size = 1
	g.run()
	expect(t, "x", x(), 3, -1.8, -2.4)
}

func TestNewRefusesWrongCones(t *testing.T) {
	g := newGraph(t, tape64)
	c, rows, h := g.random(0, 1, 2), g.random(0, 1, 4, 3, 2), g.random(0, 1, 3)
	cone := func(row, size int) []ipm.Cone { return []ipm.Cone{{Kind: ipm.SecondOrder, Row: row, Size: size}} }
	for _, bad := range []struct {
		fixed       ipm.Problem
		nodes       layer.Nodes
		block, text string
	}{
		{ipm.Problem{Cones: cone(0, 2)}, layer.Nodes{}, "G", "missing"},
		{ipm.Problem{Cones: cone(1, 3)}, layer.Nodes{G: rows, H: h}, "cones", "the 3 rows of G"},
		{ipm.Problem{Cones: []ipm.Cone{{Size: 1}}, G: mat.NewDense(3, 2, nil)}, layer.Nodes{H: h}, "cones", "kind"},
		{ipm.Problem{Cones: cone(0, 2)}, layer.Nodes{G: rows, HLower: h}, "h", "absent"},
		{ipm.Problem{Cones: cone(1, 2), H: []float64{math.Inf(1), 0, math.Inf(1)}}, layer.Nodes{G: rows}, "h", "entry 2 is +Inf"},
		{ipm.Problem{Cones: cone(1, 2), HLower: []float64{5, 0, 0}}, layer.Nodes{G: rows, H: h}, "h_lower", "entry 1 is 0"},
	} {
		bad.nodes.C = c
		_, err := layer.New(&bad.fixed, bad.nodes, layer.Settings{})
		expectInputError(t, err, bad.block, bad.text)
	}
	g.layer(&ipm.Problem{Cones: cone(0, 2)}, layer.Nodes{C: c, G: rows, H: h, HLower: g.random(-2, -1, 3)}, layer.Settings{})
	expectInputError(t, g.try(), "h_lower", "in cone 0")
}
