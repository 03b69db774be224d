package layer

import (
	"math"
	"slices"
	"unsafe"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

type float interface{ float32 | float64 }

// array is the memory of a Gorgonia value. A tensor's Data ignores slicing,
// transposes and column-major order, so the entries are found by their strides.
type array struct {
	f64 []float64
	f32 []float32 // if f64 is nil
	// Axes of length 1 are left out: Gorgonia adds and drops them freely.
	lengths, strides []int
}

// arrayOf returns the memory of a value that should have the given shape.
func arrayOf(name string, value gorgonia.Value, shape tensor.Shape) (array, error) {
	var a array
	switch v := value.(type) {
	case *gorgonia.F64:
		a.f64 = unsafe.Slice((*float64)(v), 1)
	case *gorgonia.F32:
		a.f32 = unsafe.Slice((*float32)(v), 1)
	case *tensor.Dense:
		switch v.Dtype() {
		case tensor.Float64:
			a.f64 = v.Float64s()
		case tensor.Float32:
			a.f32 = v.Float32s()
		}
		strides := v.Strides()
		for axis, length := range v.Shape() {
			if length != 1 {
				// A column-major row or column has a single stride.
				a.lengths, a.strides = append(a.lengths, length), append(a.strides, strides[min(axis, len(strides)-1)])
			}
		}
	}
	if a.f64 == nil && a.f32 == nil {
		return a, inputError(name, "has a value of type %T, expected a dense tensor of floats", value)
	}
	if !slices.Equal(a.lengths, slices.DeleteFunc(slices.Clone(shape), func(length int) bool { return length == 1 })) {
		return a, inputError(name, "has a value of shape %v, expected its node's shape %v", value.Shape(), shape)
	}
	return a, nil
}

// offset returns the place in memory of the k-th entry in row-major order.
func (a array) offset(k int) int {
	offset := 0
	for axis, length := range slices.Backward(a.lengths) {
		offset += k % length * a.strides[axis]
		k /= length
	}
	return offset
}

func (a array) contiguous() bool {
	size := 1
	for axis, length := range slices.Backward(a.lengths) {
		if a.strides[axis] != size {
			return false
		}
		size *= length
	}
	return true
}

// load copies a value of the given shape to dst, in row-major order.
func load(name string, dst []float64, value gorgonia.Value, shape tensor.Shape) error {
	a, err := arrayOf(name, value, shape)
	switch {
	case err != nil:
		return err
	case a.f64 == nil:
		gather(dst, a.f32, a)
	case a.contiguous():
		copy(dst, a.f64)
	default:
		gather(dst, a.f64, a)
	}
	return nil
}

func gather[T float](dst []float64, src []T, a array) {
	if a.contiguous() {
		for k, v := range src[:len(dst)] {
			dst[k] = float64(v)
		}
		return
	}
	for k := range dst {
		dst[k] = float64(src[a.offset(k)])
	}
}

// rows gives the numbers of a value in equal parts, one for each sample.
type rows struct {
	count int
	row   func(sample int) []float64
}

// newValue returns a fresh value that holds the rows, all of them finite.
func newValue(name string, dtype tensor.Dtype, shape tensor.Shape, src rows) (gorgonia.Value, error) {
	value := token(dtype)
	if len(shape) > 0 {
		value = tensor.New(tensor.Of(dtype), tensor.WithShape(shape...))
	}
	return value, addRows(name, value, shape, src)
}

// addToGradient adds the rows to the gradient that the Lisp machine keeps for a node.
func addToGradient(name string, node *gorgonia.Node, src rows) error {
	grad, err := node.Grad()
	if err != nil {
		return err
	}
	return addRows(name, grad, node.Shape(), src)
}

func addRows(name string, dst gorgonia.Value, shape tensor.Shape, src rows) error {
	a, err := arrayOf(name, dst, shape)
	switch {
	case err != nil:
		return err
	case a.f64 == nil:
		return scatter(name, a.f32, a, src, math.MaxFloat32)
	default:
		return scatter(name, a.f64, a, src, math.MaxFloat64)
	}
}

// scatter adds src to dst. It refuses a sum beyond limit, as the next op would make a NaN of an infinity.
func scatter[T float](name string, dst []T, a array, src rows, limit float64) error {
	contiguous := a.contiguous()
	for sample := range src.count {
		row := src.row(sample)
		for k, v := range row {
			at := sample*len(row) + k
			if !contiguous {
				at = a.offset(at)
			}
			sum := float64(dst[at]) + v
			if !(math.Abs(sum) <= limit) {
				return inputError(name, "entry %d of sample %d is %g, expected a finite %T", k, sample, sum, dst[at])
			}
			dst[at] = T(sum)
		}
	}
	return nil
}

// token returns a scalar zero, the value of a node that only orders the ops around it.
func token(dtype tensor.Dtype) gorgonia.Value {
	if dtype == tensor.Float32 {
		return gorgonia.NewF32(0)
	}
	return gorgonia.NewF64(0)
}
