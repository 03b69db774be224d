package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// A system is the pattern of a quasi-definite matrix.
type system struct {
	name     string
	lower    *Pattern
	positive int
}

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func patternOf(cols int, rows [][]int32) *Pattern {
	p := &Pattern{Rows: len(rows), Cols: cols, Start: []int32{0}}
	for _, row := range rows {
		slices.Sort(row)
		p.Index = append(p.Index, slices.Compact(row)...)
		p.Start = append(p.Start, int32(len(p.Index)))
	}
	return p
}

func systemOf(name string, variables int, rows [][]int32) system {
	return system{name, patternOf(len(rows), rows), variables}
}

// randomSystem has entries of Q and of C with the given probabilities.
func randomSystem(name string, r *rand.Rand, variables, constraints int, q, c float64) system {
	rows := make([][]int32, variables+constraints)
	for i := range rows {
		density := c
		if i < variables {
			density = q
		}
		for j := range min(i, variables) {
			if r.Float64() < density {
				rows[i] = append(rows[i], int32(j))
			}
		}
	}
	return systemOf(name, variables, rows)
}

// controlSystem is model-predictive control with dense dynamics.
func controlSystem(states, inputs, steps int) system {
	stage := states + inputs
	rows := make([][]int32, steps*stage)
	for t := range steps {
		for i := range states {
			row := []int32{int32(t*stage + inputs + i)}
			for j := max(0, t*stage-states); j < t*stage+inputs; j++ {
				row = append(row, int32(j))
			}
			rows = append(rows, row)
		}
	}
	return systemOf("mpc", steps*stage, rows)
}

// gridSystem is a flow through a square grid, without its last node's row.
func gridSystem(side int) system {
	nodes, arcs := make([][]int32, side*side), 0
	join := func(u, v int) {
		nodes[u], nodes[v] = append(nodes[u], int32(arcs)), append(nodes[v], int32(arcs))
		arcs++
	}
	for v := range nodes {
		if v%side < side-1 {
			join(v, v+1)
		}
		if v+side < len(nodes) {
			join(v, v+side)
		}
	}
	return systemOf("paths", arcs, append(make([][]int32, arcs), nodes[:len(nodes)-1]...))
}

// borderedSystem is a band of constraints, with some variables that are in one
// of every few, and a last constraint on all the variables.
func borderedSystem(n, long, every int) system {
	rows, all := make([][]int32, n+long), []int32(nil)
	for i := range int32(n - 1) {
		row := []int32{i, i + 1}
		for j := 0; j < long && int(i)%every == 0; j++ {
			row = append(row, int32(n+j))
		}
		rows, all = append(rows, row), append(all, i)
	}
	return systemOf("bordered", n+long, append(rows, all))
}

func smallSystems() []system {
	r := newRand()
	return []system{
		systemOf("empty", 0, nil),
		systemOf("diagonal", 2, make([][]int32, 5)),
		randomSystem("no rows", r, 40, 0, 0.1, 0),
		systemOf("no variables", 0, [][]int32{nil, {0}, {0, 1}}),
		randomSystem("lp", r, 150, 90, 0, 0.04),
		randomSystem("qp", r, 120, 60, 0.03, 0.05),
		randomSystem("tall", r, 12, 200, 0, 0.5),
		randomSystem("long columns", r, 50, 70, 0, 0.6),
		randomSystem("dense", r, 85, 25, 1, 1),
		controlSystem(12, 4, 6),
		controlSystem(7, 2, 5),
		gridSystem(12),
		borderedSystem(300, 3, 1),
	}
}

func normals(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

// numbers returns values for the system, and a diagonal just large enough to
// make both diagonal blocks definite.
func (s system) numbers(r *rand.Rand) (values, diagonal []float64) {
	values = normals(r, len(s.lower.Index))
	return values, s.diagonalFor(r, values)
}

func (s system) diagonalFor(r *rand.Rand, values []float64) []float64 {
	diagonal := make([]float64, s.lower.Rows)
	s.forEach(func(k, i, j int) {
		if i < s.positive == (j < s.positive) {
			diagonal[i] += math.Abs(values[k])
			diagonal[j] += math.Abs(values[k])
		}
	})
	for i := range diagonal {
		diagonal[i] += 0.5 + r.Float64()
		if i >= s.positive {
			diagonal[i] = -diagonal[i]
		}
	}
	return diagonal
}

func (s system) forEach(visit func(k, i, j int)) {
	for i := range s.lower.Rows {
		for k := s.lower.Start[i]; k < s.lower.Start[i+1]; k++ {
			visit(int(k), i, int(s.lower.Index[k]))
		}
	}
}

// checkSolution fails unless Kx = b to rounding.
func (s system) checkSolution(t *testing.T, values, diagonal, x, b []float64) {
	t.Helper()
	residual := slices.Clone(b)
	s.forEach(func(k, i, j int) {
		residual[i] -= values[k] * x[j]
		residual[j] -= values[k] * x[i]
	})
	for i, r := range residual {
		if r -= diagonal[i] * x[i]; !(math.Abs(r) < 1e-10) {
			t.Fatalf("%s: residual %g in row %d", s.name, r, i)
		}
	}
}

func (s system) analyse(tb testing.TB) *Analysis {
	tb.Helper()
	a, err := Analyse(tb.Context(), s.lower, s.positive, math.MaxInt)
	if err != nil {
		tb.Fatal(err)
	}
	return a
}

// interleave makes a vector of the given width from that many samples.
func interleave(width int, sample func(lane int) []float64) (x []float64) {
	for lane := range width {
		s := sample(lane)
		if lane == 0 {
			x = make([]float64, width*len(s))
		}
		for i, v := range s {
			x[i*width+lane] = v
		}
	}
	return x
}

// spread copies one sample into every lane.
func spread(width int, sample []float64) []float64 {
	return interleave(width, func(int) []float64 { return sample })
}

// laneOf returns one sample of a vector. The samples of width 1 are all the same.
func laneOf(x []float64, width, lane int) []float64 {
	sample := make([]float64, len(x)/width)
	for i := range sample {
		sample[i] = x[i*width+lane%width]
	}
	return sample
}

// widths are those of the vectors and of the matrix's values.
type widths struct{ vector, values int }

// forEachKernel runs a test on every instruction set, in every combination of
// widths, without tiles and with them on any pattern that is not too large.
func forEachKernel(t *testing.T, test func(t *testing.T, w widths)) {
	defer func(best kernelSet) { kernels = best }(kernels)
	for _, kernels = range supportedKernels() {
		for storage, padding := range map[string]float64{"lists": 0, "tiles": math.Inf(1)} {
			kernels.tilePadding, kernels.blockPadding = padding, padding
			name := kernels.name + "/" + storage
			t.Run(name+"/single", func(t *testing.T) { test(t, widths{1, 1}) })
			t.Run(name+"/shared", func(t *testing.T) { test(t, widths{dense.Lanes, 1}) })
			t.Run(name+"/interleaved", func(t *testing.T) { test(t, widths{dense.Lanes, dense.Lanes}) })
		}
	}
}

// batch returns numbers for the system in the given widths.
func (s system) batch(r *rand.Rand, w widths) (values, diagonal []float64) {
	values = normals(r, len(s.lower.Index)*w.values)
	return values, interleave(w.vector, func(lane int) []float64 { return s.diagonalFor(r, laneOf(values, w.values, lane)) })
}
