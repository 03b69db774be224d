package modelfile

import (
	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

// Model is a problem together with what its file says about it.
//
// The readers fill in every name, inventing those that the file lacks. The
// writers do the same, so a Model with only its Problem set can be written.
type Model struct {
	// Name is the model's own name, and may be empty.
	Name string

	// Problem is always a minimisation. From any format but JSON its matrices are
	// *ipm.Sparse, Q holds both triangles, L and U are set, and so are H and
	// HLower if G is. From JSON it has the blocks given, in the form given.
	Problem ipm.Problem
	// Maximise says that the file maximises. Q, C and Constant of Problem are
	// then minus the file's, and so is the objective of a solution.
	Maximise bool

	// ObjectiveName is the name of the objective, which is not among Rows.
	ObjectiveName string
	// Columns names the variables, in the order of the file and of x.
	Columns []string
	// Rows lists the constraints in the order of the file. The rows of A keep
	// that order among themselves, and so do those of G.
	// The rows of the cones of MPS and LP come last, named after them as in disc[0].
	Rows []Row
	// QuadraticRows lists the rows of an MPS or LP file that have quadratic terms.
	// They are not among Rows, and the writers go by their cones alone.
	QuadraticRows []QuadraticRow

	// Upstream is the gradient of a loss in the outputs of Problem, if a JSON
	// file gives one. If the file maximises, its Objective is minus the file's.
	Upstream *diff.Outputs

	// Warnings tells what the reader left out or had to interpret, each as
	// "file:line: text". Show them: the model may not be the one that was meant.
	Warnings []string
}

// Row is a constraint of a [Model].
type Row struct {
	Name string
	Kind RowKind
	// Index is the row's position in A if Kind is Equal, and otherwise in G.
	Index int
}

// RowKind says where a row's right-hand side is. No row is negated. A ranged
// row is AtMost or AtLeast, and its other side is finite as well.
type RowKind string

const (
	// Equal is a row of A, with its right-hand side in B.
	Equal RowKind = "="
	// AtMost is a row of G, with its right-hand side in H.
	AtMost RowKind = "<="
	// AtLeast is a row of G, with its right-hand side in HLower.
	AtLeast RowKind = ">="
)
