package qp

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
