package kkt

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// transposeMismatch is the relative error in yᵀ(Ax) = (Aᵀy)ᵀx that float32 products could have.
const transposeMismatch = 1e-4

// implicitRows are rows of C that are known only by their products. The stored
// matrix is zero there.
type implicitRows struct {
	first, rows   int
	mul, mulTrans func(dst, x []float64)
}

// products holds scratch vectors, since goroutines share the rows.
var products = sync.Pool{New: func() any { return new([]float64) }}

func (r *implicitRows) addMulTrans(x, y []float64) {
	product := products.Get().(*[]float64)
	*product = dense.Resize(*product, len(x))
	r.mulTrans(*product, y[r.first:][:r.rows])
	dense.Add(x, x, *product)
	products.Put(product)
}

// check tries the two products on random vectors, to see that they are finite and transposes of each other.
func (r *implicitRows) check(block string, cols int) error {
	if r.mul == nil || r.mulTrans == nil {
		return &problem.InputError{Block: block, Reason: "is an operator without a product, expected both Mul and MulTrans"}
	}
	var noise rand.PCG
	x, y, image, back := make([]float64, cols), make([]float64, r.rows), make([]float64, r.rows), make([]float64, cols)
	randomSigns(x, &noise)
	randomSigns(y, &noise)
	r.mul(image, x)
	r.mulTrans(back, y)
	size := math.Sqrt(dense.Dot(image, image).Total() + dense.Dot(back, back).Total())
	if !(math.Abs(dense.Dot(y, image).Total()-dense.Dot(back, x).Total()) <= transposeMismatch*size) || math.IsInf(size, 0) {
		return &problem.InputError{Block: block, Reason: "has products that disagree or are not finite, expected MulTrans to be the transpose of Mul"}
	}
	return nil
}

func randomSigns(v []float64, noise *rand.PCG) {
	var bits uint64
	for i := range v {
		if i%64 == 0 {
			bits = noise.Uint64()
		}
		v[i] = float64(bits>>(i%64)&1)*2 - 1
	}
}
