package model

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// block is a list of numbers that is affine in the parameters.
type block int

const (
	// The solver's blocks. A matrix is the list of its stored entries.
	blockQ block = iota
	blockA
	blockG
	blockC
	blockB
	blockH
	blockHLower
	blockL
	blockU
	// blockWeights holds the coefficients of convex functions that parameters could make negative.
	blockWeights
	// The rest give the objective's value: see value.go.
	blockConstant
	blockCosts
	blockForms
	blockSquareWeights
	blockOffsets
	blockCount

	matrixCount = blockC
)

// form is a model as the solver takes it.
type form struct {
	maps     [blockCount]affine
	patterns [matrixCount]pattern
	entropy  entropy // nil if there is none
	outputs  []output

	variables    int      // the columns of the user's, which come first
	sense        float64  // −1 if the user maximises, else 1
	squares      []square // for blockSquareWeights and blockOffsets
	formPlaces   []place  // for blockForms
	formNames    []string // as written
	weights      []weight // for blockWeights
	columns      []column
	rows         []row
	cones        []ipm.Cone
	balls        []int // the rows of G whose h is mapped as its square: see ball.go
	isSoft       bool
	parameters   parameters // with the penalty last, if the rows are soft
	onlyInLimits []bool     // by the number of a parameter's entry; those may be infinite
}

// label names an entry of a variable or a constraint.
type label struct {
	*symbol // nil for no label
	entry   int
	piece   int    // from 1, if the entry makes several rows
	part    int    // from 1, among the rows of a cone
	source  string // the constraint or function behind a row or bound, as a message calls it
}

// helper labels a column or row that the user has not named, by its number.
func helper(name string, number int) label {
	return label{symbol: &symbol{name: "_" + name + strconv.Itoa(number)}}
}

func (l label) String() string {
	name := l.name + l.shape.index(l.entry)
	for _, number := range [...]int{l.piece, l.part} {
		if number > 0 {
			name += "." + strconv.Itoa(number)
		}
	}
	return name
}

// origin names a row or bound in the user's terms.
func (l label) origin() string { return l.source + at(l.shape, l.entry) }

type column struct {
	label
	lower, upper label // the constraints that became its bounds
}

type row struct {
	label
	kind  modelfile.RowKind
	index int // in A or G
}

// weight is the coefficient of an entry of a convex function.
type weight struct {
	of    *unknowns
	entry int
	in    string // the objective, a constraint, or an outer function
	// sign is −1 if the coefficient as written must not be positive.
	sign float64
}

// isOfEpigraph reports whether the function has become columns that only the weight presses down.
func (w *weight) isOfEpigraph() bool { return w.of.kind != squared || w.in != Objective }

type place struct{ row, col int }

// pattern says where the stored entries of a matrix are. Without sparse or diagonal, all are.
type pattern struct {
	rows, cols int
	sparse     *ipm.Sparse
	diagonal   bool
}

// denseShare is the share of entries from which the solver reads a full matrix faster than a sparse one.
const denseShare = 0.5

// newPattern lays out a matrix whose terms have their row as the entry and their
// column, from 1, as the unknown. It returns terms whose entry is the place in storage.
func newPattern(rows, cols int, cells terms, mayBeDiagonal bool) (p pattern, size int, stored terms, err error) {
	p, stored = pattern{rows: rows, cols: cols}, cells.tidy()
	i, j := make([]int, 0, len(stored)), make([]int, 0, len(stored))
	for run := range stored.runs() {
		i, j = append(i, run[0].entry), append(j, run[0].unknown-1)
	}
	position := func(k int) int { return k }
	switch {
	case mayBeDiagonal && len(i) == 0:
		return pattern{}, 0, nil, nil
	case mayBeDiagonal && slices.Equal(i, j):
		p.diagonal, size, position = true, rows, func(k int) int { return i[k] }
	case float64(len(i)) >= denseShare*float64(rows)*float64(cols):
		size, position = rows*cols, func(k int) int { return i[k]*cols + j[k] }
	default:
		size = len(i)
		p.sparse, err = ipm.NewSparse(rows, cols, i, j, make([]float64, size))
	}
	k := 0
	for run := range stored.runs() {
		for t := range run {
			run[t].entry = position(k)
		}
		k++
	}
	return p, size, stored, err
}

// matrix returns a view of the stored entries.
func (p *pattern) matrix(stored []float64) mat.Matrix {
	switch {
	case p.diagonal:
		return mat.NewDiagDense(p.rows, stored)
	case p.sparse == nil:
		return mat.NewDense(p.rows, p.cols, stored)
	}
	m, _ := p.sparse.WithValues(stored) // fails only on another length
	return m
}

// storedIn is the inverse of matrix.
func (p *pattern) storedIn(m mat.Matrix) []float64 {
	switch {
	case p.diagonal:
		return m.(*mat.DiagDense).RawBand().Data
	case p.sparse == nil:
		return m.(*mat.Dense).RawMatrix().Data
	}
	_, _, stored := m.(*ipm.Sparse).Entries()
	return stored
}

// source is one of the vectors of a solution.
type source int

const (
	sourceX source = iota
	sourceY
	sourceZ
	sourceZL
	sourceZU
	sourceCount
)

// output is a variable or a multiplier, as a sparse linear map from a solution.
type output struct {
	*symbol
	picks []pick
}

type pick struct {
	entry  int
	source source
	index  int
	weight float64
	isBall bool // the weight then depends on the sample: see ball.go
}
