// Package sparse multiplies by sparse matrices and factors the quasi-definite
// Newton system of an interior-point method,
//
//	K = [Q+D  Cᵀ]
//	    [C    −E]
//
// as PKPᵀ = LDLᵀ. Such a matrix can be factored in any order, so [Analyse]
// chooses P once, from the pattern alone, and an [LDL] never pivots.
//
// Vectors have width 1, or width 8: eight samples interleaved, with element i
// of sample k at index 8i+k. No sample's result depends on another's values.
package sparse
