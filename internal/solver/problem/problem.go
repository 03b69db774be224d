// Package problem holds what the public packages and the solver's internals both
// need to name: the caller's problem, its checks, and the kinds of result.
package problem

import (
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// Problem has the fields of ipm.Problem, so that one converts to the other.
type Problem struct {
	Q         mat.Matrix
	C         []float64
	A         mat.Matrix
	B, D      []float64
	G         mat.Matrix
	H, HLower []float64
	L, U      []float64
	Separable Separable
	Constant  float64
	Cones     []Cone
}

// Infinity is the size from which a bound counts as absent. Models write
// 1e20, 1e30 or math.MaxFloat64 for that, and no sum with such a number keeps a digit.
const Infinity = 1e20

// Sparse is a matrix with a fixed pattern: an *ipm.Sparse.
type Sparse interface {
	mat.Matrix
	Entries() (i, j []int, values []float64)
}

// Separable is a convex function Σφⱼ(xⱼ); package ipm documents it.
type Separable interface {
	Domain(j int) (lower, upper float64)
	Term(j int, x float64) (value, slope, curvature float64)
}

// Operator is a matrix that is known only by its products: an *ipm.Operator.
type Operator interface {
	mat.Matrix
	Products() (mul, mulTrans func(dst, x []float64))
}

// Dims returns the size of m, which is 0×0 for a nil interface or a nil pointer.
func Dims(m mat.Matrix) (rows, cols int) {
	if m == nil || isNilPointer(reflect.ValueOf(m)) {
		return 0, 0
	}
	return m.Dims()
}

func isNilPointer(v reflect.Value) bool { return v.Kind() == reflect.Pointer && v.IsNil() }

// Rows returns the number of rows of m, which is 0 if m is absent.
func Rows(m mat.Matrix) int {
	rows, _ := Dims(m)
	return rows
}

// Stored returns the number of entries of a Sparse, and 0 for any other matrix.
func Stored(m mat.Matrix) int {
	if pattern := FormOf(m).Pattern; pattern != nil {
		_, _, values := pattern.Entries()
		return len(values)
	}
	return 0
}
