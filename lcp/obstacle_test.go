package lcp_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/lcp"
)

// membrane is an obstacle problem on a grid in the unit interval or square:
// −Δu + wind·∂u/∂t ≥ load and u ≥ obstacle, with u = 0 on the edge.
type membrane struct {
	side, dimensions int
	wind, load       float64
	obstacle         func(t float64) float64
}

// problem is in x = u − obstacle.
func (m membrane) problem(t *testing.T) *lcp.Problem {
	n, h := int(math.Pow(float64(m.side), float64(m.dimensions))), 1/float64(m.side+1)
	var rows, columns []int
	var values []float64
	put := func(i, j int, v float64) {
		rows, columns, values = append(rows, i), append(columns, j), append(values, v)
	}
	obstacle := make([]float64, n)
	for i := range n {
		put(i, i, float64(m.dimensions)*(2/h/h+m.wind/h))
		for stride := 1; stride < n; stride *= m.side {
			at := i / stride % m.side
			obstacle[i] += m.obstacle(float64(at+1)*h) / float64(m.dimensions)
			if at > 0 {
				put(i, i-stride, -1/h/h-m.wind/h)
			}
			if at < m.side-1 {
				put(i, i+stride, -1/h/h)
			}
		}
	}
	matrix, err := ipm.NewSparse(n, n, rows, columns, values)
	if err != nil {
		t.Fatal(err)
	}
	q := qptest.Mul(matrix, obstacle)
	floats.AddConst(-m.load, q)
	return &lcp.Problem{M: matrix, Q: q}
}

func hill(t float64) float64   { return 0.5 - 8*(t-0.5)*(t-0.5) }
func waves(t float64) float64  { return math.Sin(math.Pi*t) * (1 + 0.3*math.Sin(23*t)) }
func trough(t float64) float64 { return -0.3 * math.Sin(math.Pi*t) * math.Sin(3*math.Pi*t) }

func floor(float64) float64 { return -0.1 }

// tautString solves the problem in one dimension, without wind, another way: less the
// parabola that the load alone gives, u is the upper convex hull of the obstacle and the ends.
func (m membrane) tautString() (x []float64) {
	n := m.side
	heights := make([]float64, n+2)
	for i := 1; i <= n; i++ {
		t := float64(i) / float64(n+1)
		heights[i] = m.obstacle(t) - m.load*t*(1-t)/2
	}
	slope := func(i, j int) float64 { return (heights[j] - heights[i]) / float64(j-i) }
	var hull []int
	for i := range heights {
		for last := len(hull) - 1; last > 0 && slope(hull[last-1], hull[last]) <= slope(hull[last], i); last-- {
			hull = hull[:last]
		}
		hull = append(hull, i)
	}
	for k, end := range hull[1:] {
		for i := hull[k] + 1; i <= end; i++ {
			x = append(x, heights[end]-slope(hull[k], end)*float64(end-i)-heights[i])
		}
	}
	return x[:n]
}

// fewIterations holds at every size. A start that is too small takes hundreds at the largest.
const fewIterations = 45

func TestObstacleProblemsTakeFewIterations(t *testing.T) {
	for name, m := range map[string]membrane{
		"hill":   {obstacle: hill},
		"waves":  {obstacle: waves},
		"floor":  {obstacle: floor, load: -3},
		"trough": {obstacle: trough, load: -1},
		"lifted": {obstacle: trough, load: 5},
	} {
		for _, m.side = range []int{50, 2000, 10000} {
			m.dimensions = 1
			s := expect(t, new(lcp.Solver), m.problem(t), 0, ipm.Optimal)
			if miss := qptest.Distance(s.X, m.tautString()); s.Iterations > fewIterations || miss > 1e-10 || floats.Dot(s.X, s.S) != 0 {
				t.Errorf("%s, n = %d: %d iterations, x is off by %g, and xᵀs is %g", name, m.side, s.Iterations, miss, floats.Dot(s.X, s.S))
			}
		}
	}
}

func TestObstacleProblemsWithWindOrInThePlane(t *testing.T) {
	for _, m := range []membrane{{3000, 1, 5, 0, waves}, {40, 2, 0, 0, waves}, {30, 2, 5, -3, floor}} {
		for _, smoothing := range []float64{0, 1e-4} {
			if s := expect(t, new(lcp.Solver), m.problem(t), smoothing, ipm.Optimal); s.Iterations > fewIterations {
				t.Errorf("%+v with smoothing %g: %d iterations", m, smoothing, s.Iterations)
			}
		}
	}
}
