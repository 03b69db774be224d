package accuracy

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
)

func TestQuadratic(t *testing.T) {
	for _, f := range []struct {
		name string
		planting
	}{
		{"definite", planting{hessian: conditioned(1, 1e2)}},
		{"ridge", planting{hessian: ridge}},
		{"ill-conditioned", planting{hessian: conditioned(1e3, 1e6)}},
		{"bands", planting{hessian: conditioned(1, 1e1), thin: true}},
	} {
		t.Run(f.name, func(t *testing.T) { holdFamily(t, f.draw, transformations) })
	}
}

func TestLinearVertex(t *testing.T) { holdFamily(t, planting{}.draw, transformations) }

// conditioned gives dense matrices with eigenvalues from 1 down, and a condition number in the given range.
func conditioned(low, high float64) func(source, int) mat.Matrix {
	return func(r source, n int) mat.Matrix {
		var qr mat.QR
		var root mat.Dense
		var q mat.SymDense
		qr.Factorize(mat.NewDense(n, n, qptest.Normal(r.matrices, n*n)))
		qr.QTo(&root)
		condition := logUniform(r.matrices, low, high)
		q.SymOuterK(1, scaled(&root, nil, generate(n, func(j int) float64 { return math.Pow(condition, -0.5*float64(j)/float64(n-1)) })))
		return &q
	}
}

// ridge makes an LP strictly convex, as is done to give it a gradient.
func ridge(r source, n int) mat.Matrix {
	return mat.NewDiagDense(n, filled(n, logUniform(r.matrices, 1e-8, 1e-3)))
}

// planting draws a problem around a chosen solution, whose slacks and
// multipliers lie between 1e-3 and 1. Without a hessian that is the only optimal vertex of an LP.
type planting struct {
	hessian func(r source, n int) mat.Matrix
	// thin gives each row of G a second side, at a distance of 1e-6 to 1e-3.
	thin bool
}

func (p planting) draw(r source) *sample {
	n := 2 + r.shape.IntN(6)
	equalities, rows := r.shape.IntN(min(n, 3)), 1+r.shape.IntN(n+2)
	bounded, ranged := p.hessian == nil || r.shape.IntN(3) > 0, p.thin || r.shape.IntN(2) == 0
	x := qptest.Normal(r.vectors, n)
	s := &sample{upstream: qptest.Normal(r.vectors, n), hint: x}
	s.A, s.G = randomRows(r, equalities, n), randomRows(r, rows, n)
	s.B = qptest.Mul(s.A, x)

	candidates := rows
	if bounded {
		candidates += n
	}
	held := n - equalities
	if p.hessian != nil {
		s.Q, held = p.hessian(r, n), r.vectors.IntN(min(held, candidates)+1)
	}
	multipliers := make([]float64, rows+n)
	for _, k := range r.vectors.Perm(candidates)[:held] {
		multipliers[k] = logUniform(r.vectors, 1e-3, 1)
		if (ranged || k >= rows) && r.vectors.IntN(2) == 0 {
			multipliers[k] *= -1
		}
	}
	s.C = multipliers[rows:]
	gap := func() float64 { return logUniform(r.vectors, 1e-3, 1) }
	if bounded {
		s.L, s.U = around(x, multipliers[rows:], gap)
	}
	if p.thin {
		gap = func() float64 { return logUniform(r.vectors, 1e-6, 1e-3) }
	}
	s.HLower, s.H = around(qptest.Mul(s.G, x), multipliers[:rows], gap)
	for _, force := range [][]float64{
		qptest.Mul(s.Q, x), qptest.MulTrans(s.A, qptest.Normal(r.vectors, equalities)), qptest.MulTrans(s.G, multipliers[:rows]),
	} {
		if force != nil {
			floats.Add(s.C, force)
		}
	}
	floats.Scale(-1, s.C)
	switch {
	case !ranged:
		s.HLower = nil
	case r.shape.IntN(2) == 0:
		splitRanges(s)
	}
	return s
}

// randomRows has no zeros, so that any set of rows and bounds is independent.
func randomRows(r source, rows, cols int) mat.Matrix {
	if rows == 0 {
		return nil
	}
	return mat.NewDense(rows, cols, qptest.Normal(r.matrices, rows*cols))
}

// around returns limits on the values that are tight where a multiplier presses on them.
func around(values, multipliers []float64, gap func() float64) (lower, upper []float64) {
	lower, upper = times(values, nil), times(values, nil)
	for i, multiplier := range multipliers {
		if multiplier >= 0 {
			lower[i] -= gap()
		}
		if multiplier <= 0 {
			upper[i] += gap()
		}
	}
	return lower, upper
}

// splitRanges writes each lower side as a row of its own.
func splitRanges(s *sample) {
	e, rows := entriesOf(s.G), len(s.H)
	qptest.Each(s.G, func(i, j int, v float64) { e.add(rows+i, j, -v) })
	s.G, s.H, s.HLower = e.matrix(2*rows, len(s.C)), append(s.H, times(s.HLower, filled(rows, -1))...), nil
}
