package sparse

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// stripFill is the least mean number of entries in a column of a strip. Such a column
// takes as long as one indexed entry, but it has four values to be filled and cached.
const stripFill = 2

// Strips is a matrix whose rows are taken four at a time, with one list of columns
// for the four. Where neighbouring rows are alike, as in dense blocks, a product
// of width 1 is then done in vectors. The zero value holds no matrix.
type Strips struct {
	rows, cols int
	strips     []strip
	index      []int32   // the columns of each strip in turn
	values     []float64 // four for each of those
	places     []int32   // of each of the pattern's entries
	latest     []int32   // scratch: the last place of each column in index
}

// A strip has its first row and its number of columns. The last strip may begin within the one before it.
type strip struct{ row, length int32 }

// Arrange prepares s for matrices of a pattern, unless that is not worth it. It reuses s's storage.
func (s *Strips) Arrange(p *Pattern) {
	s.rows, s.cols, s.strips, s.index = p.Rows, p.Cols, s.strips[:0], s.index[:0]
	most := min(len(p.Index)/stripFill, addressableEntries/quad)
	if p.Rows < quad || most == 0 {
		return
	}
	s.places, s.latest = slices.Grow(s.places[:0], len(p.Index)), slices.Grow(s.latest[:0], p.Cols)[:p.Cols]
	for j := range s.latest {
		s.latest[j] = none
	}
	for first := 0; first < p.Rows; first += quad {
		if s.addStrip(p, int32(first)); len(s.index) > most {
			s.strips = s.strips[:0]
			return
		}
	}
	s.values = dense.Resize(s.values, quad*len(s.index))
	clear(s.values)
}

func (s *Strips) addStrip(p *Pattern, first int32) {
	row, start := min(first, int32(p.Rows-quad)), int32(len(s.index))
	for i := first; i < row+quad; i++ {
		for _, j := range p.row(i) {
			if s.latest[j] < start {
				s.latest[j] = int32(len(s.index))
				s.index = append(s.index, j)
			}
			s.places = append(s.places, quad*s.latest[j]+i-row)
		}
	}
	s.strips = append(s.strips, strip{row, int32(len(s.index)) - start})
}

// Arranged reports whether s took the latest pattern. Only then may its other methods be called.
func (s *Strips) Arranged() bool { return len(s.strips) > 0 }

// Load copies the values, which are in the order of the pattern.
func (s *Strips) Load(values []float64) { Place(s.values, s.places, values) }

// MulVec adds Ax to y, which must not overlap x.
func (s *Strips) MulVec(y, x []float64) { s.apply(kernels.mulStrips, y, x) }

// MulAbs adds |A||x| to y.
func (s *Strips) MulAbs(y, x []float64) { s.apply(kernels.mulAbsStrips, y, x) }

// MaxAbs raises each yᵢ to the largest |Aᵢⱼxⱼ|. No y may be negative, and nothing NaN.
func (s *Strips) MaxAbs(y, x []float64) { s.apply(kernels.maxAbsStrips, y, x) }

type stripKernel func(y []float64, strips []strip, index []int32, values, x []float64)

func (s *Strips) apply(kernel stripKernel, y, x []float64) {
	if len(y) < s.rows || len(x) < s.cols {
		panic(badLength)
	}
	kernel(y, s.strips, s.index, s.values, x)
}

func mulStripsGo(y []float64, strips []strip, index []int32, values, x []float64) {
	for _, s := range strips {
		var s0, s1, s2, s3 float64
		for k, j := range index[:s.length] {
			a, v := (*four)(values[quad*k:]), x[j]
			s0, s1, s2, s3 = s0+a[0]*v, s1+a[1]*v, s2+a[2]*v, s3+a[3]*v
		}
		t := fourAt(y, s.row)
		t[0], t[1], t[2], t[3] = t[0]+s0, t[1]+s1, t[2]+s2, t[3]+s3
		index, values = index[s.length:], values[quad*s.length:]
	}
}

func mulAbsStripsGo(y []float64, strips []strip, index []int32, values, x []float64) {
	for _, s := range strips {
		t := fourAt(y, s.row)
		for k, j := range index[:s.length] {
			for i, a := range (*four)(values[quad*k:]) {
				t[i] += math.Abs(a * x[j])
			}
		}
		index, values = index[s.length:], values[quad*s.length:]
	}
}

func maxAbsStripsGo(y []float64, strips []strip, index []int32, values, x []float64) {
	for _, s := range strips {
		t := fourAt(y, s.row)
		for k, j := range index[:s.length] {
			for i, a := range (*four)(values[quad*k:]) {
				t[i] = max(t[i], math.Abs(a*x[j]))
			}
		}
		index, values = index[s.length:], values[quad*s.length:]
	}
}
