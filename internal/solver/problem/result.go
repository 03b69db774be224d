package problem

// Status says how a solve ended.
type Status string

// The statuses; package ipm documents them.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	Inaccurate Status = "inaccurate"
	Limit      Status = "limit"
)

// Certificate proves a problem infeasible or unbounded; package ipm documents it.
type Certificate struct {
	Y, Z, ZL, ZU []float64
	Ray          []float64
}

// Solution has the fields of ipm.Solution, so that one converts to the other.
type Solution struct {
	Status      Status
	Objective   float64
	Iterations  int
	X, Y, Z     []float64
	ZL, ZU      []float64
	Certificate *Certificate
}

// Iteration has the fields of ipm.Iteration.
type Iteration struct {
	Number            int
	X                 []float64
	Objective         float64
	Primal, Dual, Gap float64
	Mu, Step          float64
}

// Degeneracy has the fields of diff.Degeneracy.
type Degeneracy struct {
	WeaklyActive, NonUniqueSolution, NonUniqueMultipliers bool
}

// Outputs has the fields of diff.Outputs.
type Outputs struct {
	X, Y, Z, ZL, ZU []float64
	Objective       float64
}
