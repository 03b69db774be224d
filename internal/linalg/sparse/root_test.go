package sparse

import (
	"errors"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func rootOf(p mat.Symmetric, allowance Allowance) (*Root, error) {
	n := p.SymmetricDim()
	width := n
	if band, ok := p.(mat.Banded); ok {
		width, _ = band.Bandwidth()
	}
	lower := Pattern{Rows: n, Cols: n, Start: []int32{0}}
	var values, diagonal []float64
	for i := range n {
		for j := max(i-width, 0); j < i; j++ {
			if p.At(i, j) != 0 {
				lower.Index, values = append(lower.Index, int32(j)), append(values, p.At(i, j))
			}
		}
		lower.Start, diagonal = append(lower.Start, int32(len(values))), append(diagonal, p.At(i, i))
	}
	return SquareRoot(&lower, values, diagonal, &allowance)
}

var ample = Allowance{Entries: 1 << 20, Products: 1 << 30}

// rootError returns the largest entry of P − LLᵀ, as a share of √(PᵢᵢPⱼⱼ).
func rootError(p *mat.SymDense, root *Root) (worst float64) {
	n := p.SymmetricDim()
	rest := mat.NewSymDense(n, nil)
	rest.CopySym(p)
	for _, column := range root.Columns {
		v := mat.NewVecDense(n, nil)
		for k, i := range column.Index {
			v.SetVec(int(i), column.Values[k])
		}
		rest.SymRankOne(rest, -1, v)
	}
	for i := range n {
		for j := range i + 1 {
			if rest.At(i, j) != 0 {
				worst = max(worst, math.Abs(rest.At(i, j))/math.Sqrt(p.At(i, i)*p.At(j, j)))
			}
		}
	}
	return worst
}

// gramOfRank returns FFᵀ for a sparse F of full column rank, whose rows differ in scale by up to 1e12.
func gramOfRank(rng *rand.Rand, n, rank int, density float64) *mat.SymDense {
	f := mat.NewDense(n, rank, nil)
	for k, i := range rng.Perm(n) {
		scale := math.Pow(10, 12*rng.Float64()-6)
		for j := range rank {
			if j == k {
				f.Set(i, j, 5*scale)
			} else if rng.Float64() < density {
				f.Set(i, j, scale*rng.NormFloat64())
			}
		}
	}
	var p mat.SymDense
	p.SymOuterK(1, f)
	return &p
}

func TestSquareRootRevealsTheRank(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		n := 1 + rng.IntN(40)
		rank := 1 + rng.IntN(n)
		p := gramOfRank(rng, n, rank, []float64{0, 0.05, 0.2, 1}[trial%4])
		root, err := rootOf(p, ample)
		if err != nil {
			t.Fatalf("trial %d: %v", trial, err)
		}
		if worst := rootError(p, root); len(root.Columns) != rank || worst > 1e-12 || root.Dropped > 1e-12 {
			t.Errorf("trial %d: the rank is %d, want %d; the error is %g, and %g was dropped", trial, len(root.Columns), rank, worst, root.Dropped)
		}
	}
}

func TestSquareRootSaysWhatRoundingCost(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 100 {
		p := gramOfRank(rng, 30, 1+rng.IntN(20), 1)
		for i := range 30 {
			for j := range i + 1 {
				rounded, _ := strconv.ParseFloat(strconv.FormatFloat(p.At(i, j), 'g', 7, 64), 64)
				p.SetSym(i, j, rounded)
			}
		}
		root, err := rootOf(p, ample)
		if err != nil {
			t.Fatalf("trial %d: %v", trial, err)
		}
		if worst := rootError(p, root); math.Abs(worst-root.Dropped) > 1e-12 {
			t.Errorf("trial %d: the error is %g, but %g is said to be dropped", trial, worst, root.Dropped)
		}
	}
}

// The eigenvalues of these differences fall below rounding, with no gap.
func TestSquareRootOfLongDifferences(t *testing.T) {
	const n = 20000
	for _, stencil := range [][]float64{{1, -1}, {1, -2, 1}, {1, -3, 3, -1}, {1, -4, 6, -4, 1}} {
		band := mat.NewSymBandDense(n, len(stencil)-1, nil)
		for start := range n - len(stencil) + 1 {
			for i, a := range stencil {
				for j, b := range stencil[:i+1] {
					band.SetSymBand(start+j, start+i, band.At(start+j, start+i)+a*b)
				}
			}
		}
		root, err := rootOf(band, ample)
		if err != nil {
			t.Fatalf("%v: %v", stencil, err)
		}
		x, got, entries := mat.NewVecDense(n, nil), 0.0, 0
		for j := range n {
			x.SetVec(j, math.Sin(float64(j)))
		}
		for _, column := range root.Columns {
			sum := 0.0
			for k, i := range column.Index {
				sum += column.Values[k] * x.AtVec(int(i))
			}
			got, entries = got+sum*sum, entries+len(column.Index)
		}
		var px mat.VecDense
		px.MulVec(band, x)
		if want := mat.Dot(x, &px); math.Abs(got-want) > 1e-10*want || root.Dropped > 1e-10 || entries > pivotingFill*len(stencil)*n {
			t.Errorf("%v: ‖Lᵀx‖² is %.15g, want %.15g, with %d entries and %g dropped", stencil, got, want, entries, root.Dropped)
		}
	}
}

func TestSquareRootRefuses(t *testing.T) {
	for _, entries := range [][]float64{
		{1, 0, 0, 0, -1e-30, 0, 0, 0, 1},
		{1, 1e-30, 0, 1e-30, 0, 0, 0, 0, 1},
		{1, 2, 0, 2, 1, 0, 0, 0, 1},
		{1, 1, 1, 1, 1, 0.99, 1, 0.99, 1},
		{1, -0.6, -0.6, -0.6, 1, -0.6, -0.6, -0.6, 1},
	} {
		if _, err := rootOf(mat.NewSymDense(3, entries), ample); !errors.Is(err, ErrIndefinite) {
			t.Errorf("%v: got %v", entries, err)
		}
	}
	for _, density := range []float64{0.1, 1} {
		p := gramOfRank(rand.New(rand.NewPCG(1, 3)), 30, 30, density)
		for _, allowance := range []Allowance{{Entries: 40, Products: ample.Products}, {Entries: ample.Entries, Products: 40}} {
			if _, err := rootOf(p, allowance); !errors.Is(err, ErrTooLarge) {
				t.Errorf("%+v: got %v", allowance, err)
			}
		}
	}
}
