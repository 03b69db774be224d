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
//
// A factor of width 1 eliminates its short columns from a list of where each
// update goes, and its long ones in dense panels. A factor of width 8 walks
// lists of all its products, one sample in each lane of a vector register.
//
// A factor that is made of small dense blocks, as with the stages of a control
// problem, is instead kept in 4×4 tiles: see tiling.go, then tiled.go for width 1
// and blocks.go for width 8. [Strips] does the like for products.
//
// The inner loops have assembly for amd64 and arm64, written by the program in
// ../asmgen, and portable twins for other CPUs and the purego build tag.
package sparse
