package qptest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

// Pack returns the rows of a semidefinite cone for the lower triangle of m.
func Pack(m mat.Matrix) (v []float64) {
	order, _ := m.Dims()
	for i := range order {
		for j := range i {
			v = append(v, math.Sqrt2*m.At(i, j))
		}
		v = append(v, m.At(i, i))
	}
	return v
}

// Unpack is the inverse of [Pack].
func Unpack(v []float64) *mat.SymDense {
	m := mat.NewSymDense(int(math.Sqrt(2*float64(len(v)))), nil)
	for i := range m.SymmetricDim() {
		for j := range i {
			m.SetSym(i, j, v[j]/math.Sqrt2)
		}
		m.SetSym(i, i, v[i])
		v = v[i+1:]
	}
	return m
}

// Frame is the eigenvectors of an element of a cone's space, as vectors in that space.
type Frame [][]float64

// Decompose returns the frame of v, and its eigenvalues in rising order.
func Decompose(kind ipm.ConeKind, v []float64) (frame Frame, values []float64) {
	switch {
	case len(v) == 1:
		return Frame{{1}}, v
	case kind == ipm.SecondOrder:
		tail := floats.Norm(v[1:], 2)
		for _, sign := range [...]float64{-1, 1} {
			ray := MapVector(v, func(_ int, v float64) float64 { return sign * v / max(2*tail, math.SmallestNonzeroFloat64) })
			ray[0] = 0.5
			frame, values = append(frame, ray), append(values, v[0]+sign*tail)
		}
		return frame, values
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(Unpack(v), true)
	eigen.VectorsTo(&vectors)
	for k := range vectors.RawMatrix().Cols {
		var square mat.Dense
		square.Outer(1, vectors.ColView(k), vectors.ColView(k))
		frame = append(frame, Pack(&square))
	}
	return frame, eigen.Values(nil)
}

// Compose returns the element that has these eigenvalues.
func (f Frame) Compose(values []float64) []float64 {
	v := make([]float64, len(f[0]))
	for k, value := range values {
		floats.AddScaled(v, value, f[k])
	}
	return v
}

// RowsOf returns a cone's part of a vector on the rows of G.
func RowsOf(c ipm.Cone, v []float64) []float64 { return v[c.Row:][:c.Rows()] }

func inCone(p *ipm.Problem, row int) bool {
	return slices.ContainsFunc(p.Cones, func(c ipm.Cone) bool { return c.Row <= row && row < c.Row+c.Rows() })
}

// faces is some cones, with a complementary slack and multiplier.
type faces struct {
	cones []ipm.Cone
	s, z  []float64
	// How many directions of the slack the multiplier forbids, and how many more it gives curvature.
	pinned, curved int
}

// drawFaces pins no more directions than the equalities leave, unless the structure is degenerate.
func (s Structure) drawFaces(r *rand.Rand) (f faces) {
	for len(f.cones) < s.Cones {
		c := ipm.Cone{Kind: ipm.SecondOrder, Row: s.Inequalities + len(f.s), Size: 1 + r.IntN(s.Variables+2)}
		if r.IntN(2) == 0 {
			c.Kind, c.Size = ipm.Semidefinite, 1+r.IntN(2+int(math.Sqrt(2*float64(s.Variables))))
		}
		frame, _ := Decompose(c.Kind, Normal(r, c.Rows()))
		rank := r.IntN(len(frame) + 1)
		pinned, curved := rank*(rank+1)/2, rank*(len(frame)-rank)
		switch {
		case rank == len(frame):
			pinned = c.Rows()
		case c.Kind == ipm.SecondOrder:
			curved *= c.Size - 2
		}
		if !s.Degenerate && f.pinned+pinned > s.Variables-s.Equalities {
			continue
		}
		values := MapVector(make([]float64, len(frame)), func(int, float64) float64 {
			if s.Degenerate && r.IntN(6) == 0 {
				return 0
			}
			return 0.2 + r.Float64()
		})
		z := frame.Compose(values[:rank])
		clear(values[:rank])
		f = faces{append(f.cones, c), append(f.s, frame.Compose(values)...), append(f.z, z...), f.pinned + pinned, f.curved + curved}
	}
	return f
}

// shareUnits makes factors for the rows of G keep each cone: one for all rows, or a diagonal congruence.
func shareUnits(cones []ipm.Cone, factors []float64) {
	for _, c := range cones {
		rows := RowsOf(c, factors)
		own := slices.Clone(rows)
		for i := range rows {
			rows[i] = own[0]
		}
		for i, k := 0, 0; c.Kind == ipm.Semidefinite && i < c.Size; i++ {
			for j := 0; j <= i; j, k = j+1, k+1 {
				rows[k] = math.Sqrt(own[i] * own[j])
			}
		}
	}
}
