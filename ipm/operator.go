package ipm

import "gonum.org/v1/gonum/mat"

// Operator is a matrix that is known only by its products. As the A or G of a
// problem it implies [Settings.MatrixFree], and gets no gradient.
//
// The solver keeps the functions, and calls them again for derivatives. A batch
// calls them from several goroutines.
type Operator struct {
	Rows, Cols int
	// Mul sets dst to the product of the matrix with x, and MulTrans to that of
	// its transpose. Neither may keep a slice or write to x.
	Mul, MulTrans func(dst, x []float64)
}

// Dims returns the numbers of rows and columns.
func (o *Operator) Dims() (rows, cols int) { return o.Rows, o.Cols }

// At returns the entry at (i, j), at the price of a product.
func (o *Operator) At(i, j int) float64 {
	unit, column := make([]float64, o.Cols), make([]float64, o.Rows)
	unit[j] = 1
	o.Mul(column, unit)
	return column[i]
}

// T returns the transpose, which is an *Operator too.
func (o *Operator) T() mat.Matrix { return &Operator{o.Cols, o.Rows, o.MulTrans, o.Mul} }

// Products returns Mul and MulTrans.
func (o *Operator) Products() (mul, mulTrans func(dst, x []float64)) { return o.Mul, o.MulTrans }
