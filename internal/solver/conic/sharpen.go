package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/cone"
	"github.com/optlayer/optlayer/internal/solver/kkt"
)

// Forming H = RᵀR squares the condition of R, which near a degenerate solution leaves its
// factor U no digits. But U still preconditions R. A second factor V, of (RU⁻¹)ᵀ(RU⁻¹),
// makes VU as good as the triangle of a QR factorisation: Fukaya and others' shifted Cholesky QR.

const (
	// sharpRows is how many rows of R are taken at a time.
	sharpRows = 192
	// maxSharpEntries bounds those of R, at 256 MiB.
	maxSharpEntries = 1 << 25
)

// sharpener is V, and the memory for finding it.
type sharpener struct {
	isSharp    bool // whether the present factor has one
	second     dense.Cholesky
	band, rows dense.Matrix // rows of R as columns; those of RU⁻¹
	filled     int
}

// canSharpen reports whether R is at hand. For a Q that is not diagonal it is not.
func (s *denseSystem) canSharpen() bool {
	return s.hessian.Rows == 0 && float64(s.y.n)*float64(s.y.m) <= maxSharpEntries
}

func (s *denseSystem) sharpen(diagonal []float64) {
	v := &s.sharpener
	v.second.Reset(s.y.n, 1)
	v.second.Load(dense.Matrix{})
	v.band.Resize(s.y.n, sharpRows)
	clear(v.band.Data)
	for j, d := range diagonal {
		v.band.Row(j)[v.filled] = math.Sqrt(d)
		s.endRow()
	}
	for i, weight := range s.weights {
		root := math.Sqrt(weight)
		for j, value := range s.rows.Row(i) {
			v.band.Data[j*v.band.Stride+v.filled] = root * value
		}
		s.endRow()
	}
	for i, b := range s.y.cones.curved {
		support := s.y.supports.of(i)
		if len(support) == 0 {
			continue
		}
		scaled := b.Cone.(cone.Condenser).Scaled()
		for k := range scaled.Rows {
			for p, value := range scaled.Row(k) {
				v.band.Data[int(support[p])*v.band.Stride+v.filled] = value
			}
			s.endRow()
		}
	}
	s.addBand()
	clear(v.band.Data[:s.y.n])
	kkt.FactorWith(&v.second, v.band.Data[:s.y.n])
}

func (s *denseSystem) endRow() {
	if s.sharpener.filled++; s.sharpener.filled == sharpRows {
		s.addBand()
	}
}

func (s *denseSystem) addBand() {
	v := &s.sharpener
	if v.filled == 0 {
		return
	}
	band := v.band.View(0, 0, s.y.n, v.filled)
	s.h.ForwardMatrix(band)
	v.rows.Resize(v.filled, s.y.n)
	dense.Transpose(v.rows, band)
	v.second.AddGram(v.rows, nil)
	clear(v.band.Data)
	v.filled = 0
}
