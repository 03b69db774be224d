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
	latest     []int32   // scratch: for each column, where it was last seen, counting from 1
}

// A strip has its first row and its number of columns. The last strip may begin within the one before it.
type strip struct{ row, length int32 }

// Arrange prepares s for matrices of a pattern, unless that is not worth it. It reuses s's storage.
func (s *Strips) Arrange(p *Pattern) {
	s.rows, s.cols, s.strips = p.Rows, p.Cols, s.strips[:0]
	most := min(len(p.Index)/stripFill, addressableEntries/quad)
	if p.Rows < quad || most == 0 {
		return
	}
	length := s.countColumns(p, most)
	if length > most {
		return
	}
	s.strips, s.index, s.places = slices.Grow(s.strips, p.Rows/quad+1), slices.Grow(s.index[:0], length), slices.Grow(s.places[:0], len(p.Index))
	clear(s.latest)
	for first := 0; first < p.Rows; first += quad {
		s.addStrip(p, int32(first))
	}
	s.values = dense.Resize(s.values, quad*length)
	clear(s.values)
}

// countColumns counts those of all the strips, but stops beyond the most that is of interest.
func (s *Strips) countColumns(p *Pattern, most int) (count int) {
	s.latest = slices.Grow(s.latest[:0], p.Cols)[:p.Cols]
	clear(s.latest)
	for first := 0; first < p.Rows && count <= most; first += quad {
		stamp := int32(first + 1)
		for _, j := range p.Index[p.Start[first]:p.Start[min(first+quad, p.Rows)]] {
			count += int(min(stamp-s.latest[j], 1)) // a branch would be unpredictable
			s.latest[j] = stamp
		}
	}
	return count
}

func (s *Strips) addStrip(p *Pattern, first int32) {
	row, start := min(first, int32(p.Rows-quad)), int32(len(s.index))
	index, places, latest := s.index, s.places, s.latest
	for i := first; i < row+quad; i++ {
		for _, j := range p.row(i) {
			if latest[j] <= start {
				index = append(index, j)
				latest[j] = int32(len(index))
			}
			places = append(places, quad*(latest[j]-1)+i-row)
		}
	}
	s.strips, s.index, s.places = append(s.strips, strip{row, int32(len(index)) - start}), index, places
}

// Arranged reports whether s took the latest pattern. Only then may its other methods be called.
func (s *Strips) Arranged() bool { return len(s.strips) > 0 }

// Load copies the values, which are in the order of the pattern.
func (s *Strips) Load(values []float64) { Place(s.values, s.places, values) }

// MulVec adds Ax to y, which must not overlap x. An entry of x that is not finite spoils whole strips.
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
