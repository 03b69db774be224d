// Package modeltest writes random problems twice, with package model and as
// matrices, for the tests of model and layer. The matrices take other routes than
// the compiler: squares are multiplied out, a magnitude is two rows, there are no bounds,
// and each function in a cone has a column of its own.
package modeltest
