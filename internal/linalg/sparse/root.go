package sparse

import (
	"context"
	"errors"
	"math"
	"slices"
)

// ErrIndefinite reports a matrix with an eigenvalue that is negative beyond rounding.
var ErrIndefinite = errors.New("the matrix is not positive semidefinite")

// These are shares of a matrix that is scaled to a unit diagonal.
const (
	// No pivot is taken while another is pivotSpread times as large, which bounds
	// the growth of rounding errors and leaves the order much freedom.
	pivotSpread = 4
	// zeroPivot is what arithmetic in float64 leaves of a pivot that should vanish, times the root of its number of terms.
	zeroPivot = 1e-13
	// Entries with six digits leave up to droppedPerTerm for each term of a pivot, but not over mostDropped.
	droppedPerTerm, mostDropped = 1e-5, 1e-3
	// clearPivot is more than rounding can make of a zero, in any order but a perverse one.
	clearPivot = 1e-6
	// exactRoot is the error in LLᵀ that passes for that of arithmetic. Above cleanRoot, pivoting does better.
	exactRoot, cleanRoot = 2e-11, 1e-12
	// leastLift is a few units in the last place.
	leastLift = 1e-15
)

// pivotingFill is how many times the entries pivoting may cost before a lift is tried.
const pivotingFill = 4

// Root is a matrix L with LLᵀ = P, and as many columns as P has rank, if that is clear.
type Root struct {
	// Columns is in the order of elimination: the first entry of each is its
	// pivot, in a row where no later column has an entry.
	Columns []Column
	// Dropped is the largest entry of P − LLᵀ, as a share of √(PᵢᵢPⱼⱼ).
	Dropped float64
}

// Column holds the entries of a sparse vector, in no order.
type Column struct {
	Index  []int32
	Values []float64
}

// Allowance is what [SquareRoot] may still spend: entries of its result, and multiply-adds.
type Allowance struct{ Entries, Products int }

// SquareRoot factors the positive semidefinite matrix P that has the given
// diagonal and the given values below it, by Cholesky's method in an order of little
// fill. The error is [ErrIndefinite], or wraps [ErrTooLarge] if the allowance runs out.
//
// Most matrices need no more than that order. If a pivot is doubtful, the small ones
// are put off until they prove to be zero or the largest left. That can fill the
// factor, or magnify rounding, where eigenvalues shade into zero as for the second
// differences of a long series. Such a matrix has no clear rank, and is made
// definite by lifting its diagonal in the last digits.
func SquareRoot(lower *Pattern, values, diagonal []float64, allowance *Allowance) (*Root, error) {
	if slices.ContainsFunc(diagonal, func(d float64) bool { return d < 0 }) {
		return nil, ErrIndefinite
	}
	m := &rootMatrix{graph: newGraph(lower, lower.Rows), values: values, Allowance: allowance}
	for _, d := range diagonal {
		m.scale = append(m.scale, math.Sqrt(d))
	}
	if err := m.findOrder(); err != nil {
		return nil, err
	}
	root, err := m.factor()
	if err != nil {
		return nil, err
	}
	for _, column := range root.Columns {
		for k, i := range column.Index {
			column.Values[k] *= m.scale[i]
		}
		allowance.Entries -= len(column.Index)
	}
	return root, nil
}

// rootMatrix is P, and the scale that gives it a unit diagonal.
type rootMatrix struct {
	*Allowance
	graph         *graph
	values, scale []float64

	order   []int32
	entries int // of a factor in that order
}

// findOrder goes by the cost for a definite matrix, since the rank is not known yet.
func (m *rootMatrix) findOrder() error {
	if n := m.graph.Rows; len(m.graph.Index) == 0 || len(m.graph.Index) == n*(n-1) {
		m.order, m.entries = make([]int32, n), n+len(m.graph.Index)/2 // any is as good
		for j := range m.order {
			m.order[j] = int32(j)
		}
		return nil
	}
	best, err := tryOrder(context.Background(), m.graph, freeRoles(m.graph), leastDegree, min(m.Entries, addressableEntries))
	if err != nil {
		return err
	}
	if m.order, m.entries = best.order, best.entries; best.flops/2 > float64(m.Products) {
		return ErrTooLarge
	}
	return nil
}

func (m *rootMatrix) factor() (*Root, error) {
	if root, err := m.inOrder(0, clearPivot, cleanRoot); !errors.Is(err, ErrIndefinite) {
		return root, err
	}
	pivoted, err := m.withPivoting(min(m.Entries, pivotingFill*m.entries))
	if err == nil && pivoted.Dropped <= exactRoot {
		return pivoted, nil
	}
	for lift := leastLift; lift < exactRoot; lift *= 10 {
		if root, err := m.inOrder(lift, 0, exactRoot); !errors.Is(err, ErrIndefinite) {
			return root, err
		}
	}
	if errors.Is(err, ErrTooLarge) {
		return m.withPivoting(m.Entries)
	}
	return pivoted, err
}

// inOrder gives up with ErrIndefinite at a pivot that is neither zero nor leastPivot or more, or if it drops too much.
func (m *rootMatrix) inOrder(lift, leastPivot, mostError float64) (*Root, error) {
	r := newRooting(m, lift, m.Entries)
	for _, j := range m.order {
		before := len(r.Columns)
		if err := r.eliminate(j); err != nil {
			return nil, err
		}
		if r.Dropped > mostError || len(r.Columns) > before && r.pivots[j] < leastPivot {
			return nil, ErrIndefinite
		}
	}
	r.Dropped += lift
	return &r.Root, nil
}

// withPivoting sweeps through the order with a falling threshold. A pivot only shrinks, so one sweep finds all above it.
func (m *rootMatrix) withPivoting(room int) (*Root, error) {
	r, waiting := newRooting(m, 0, room), slices.Clone(m.order)
	for threshold := 1.0; len(waiting) > 0; {
		if threshold /= pivotSpread; threshold < zeroPivot {
			threshold = math.Inf(-1)
		}
		left := waiting[:0]
		for _, j := range waiting {
			if r.pivots[j] < threshold {
				left = append(left, j)
			} else if err := r.eliminate(j); err != nil {
				return nil, err
			}
		}
		waiting = left
	}
	return &r.Root, nil
}
