package modelfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// asInFile returns a checked copy of a model, with every name and with the objective in its own sense.
func asInFile(model *Model) (*Model, error) {
	if model == nil {
		return nil, fault("model", "is nil, expected a model")
	}
	m := *model
	for _, block := range []*mat.Matrix{&m.Problem.Q, &m.Problem.A, &m.Problem.G} {
		if problem.Rows(*block) == 0 {
			*block = nil
		}
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	m.inventNames()
	return withSenseApplied(m), nil
}

// check finds a fault of shape, value or name in a model that was read from
// JSON or is about to be written. Convexity is for the solver to judge.
func (m *Model) check() *ipm.InputError {
	p := &m.Problem
	n, equalities, inequalities := len(p.C), problem.Rows(p.A), problem.Rows(p.G)
	switch {
	case n == 0:
		return fault("c", "is missing or empty, expected one entry for each variable")
	case equalities > 0 && len(p.B) == 0:
		return fault("A", "is given without b, expected both")
	case inequalities > 0 && len(p.H)+len(p.HLower) == 0:
		return fault("G", "is given without h, expected h, h_lower or both")
	case len(p.D) > 0 || p.Separable != nil:
		return fault("model", "has least-squares rows or a separable term, expected a quadratic program")
	case !problem.IsFinite(p.Constant):
		return fault("constant", "is not finite, expected a finite number")
	}
	perVariable, perEquality, perInequality := extent{n, "entry of c"}, extent{equalities, "row of A"}, extent{inequalities, "row of G"}
	shape := cmp.Or(
		checkMatrix("Q", p.Q, n, n), checkMatrix("A", p.A, equalities, n), checkMatrix("G", p.G, inequalities, n),
		perVariable.checkFinite("c", p.C), perEquality.checkFinite("b", p.B),
		perInequality.check("h", len(p.H)), perInequality.check("h_lower", len(p.HLower)),
		perVariable.check("l", len(p.L)), perVariable.check("u", len(p.U)),
		perVariable.check("columns", len(m.Columns)),
		extent{equalities + inequalities, "row of A and G"}.check("rows", len(m.Rows)))
	if u := m.Upstream; u != nil {
		shape = cmp.Or(shape, perVariable.checkFinite("upstream.x", u.X),
			perEquality.checkFinite("upstream.y", u.Y), perInequality.checkFinite("upstream.z", u.Z),
			perVariable.checkFinite("upstream.zl", u.ZL), perVariable.checkFinite("upstream.zu", u.ZU),
			extent{1, ""}.checkFinite("upstream.objective", []float64{u.Objective}))
	}
	if shape != nil {
		return shape
	}
	return cmp.Or(checkIntervals("l", p.L, "u", p.U), checkIntervals("h_lower", p.HLower, "h", p.H), m.checkRows(),
		checkDistinct("columns", m.Columns), checkDistinct("rows", append(m.rowNames(), m.ObjectiveName)))
}

func fault(block, reason string) *ipm.InputError {
	return &ipm.InputError{Block: block, Reason: reason}
}

// extent is the length of a list that is present, and what it counts.
type extent struct {
	length int
	unit   string
}

func (e extent) check(block string, length int) *ipm.InputError {
	if length != 0 && length != e.length {
		return fault(block, fmt.Sprintf("has length %d, expected %d: one entry for each %s", length, e.length, e.unit))
	}
	return nil
}

func (e extent) checkFinite(block string, values []float64) *ipm.InputError {
	if k := slices.IndexFunc(values, func(v float64) bool { return !problem.IsFinite(v) }); k >= 0 {
		return fault(block, fmt.Sprintf("entry %d is %g, expected a finite number", k, values[k]))
	}
	return e.check(block, len(values))
}

func checkMatrix(block string, m mat.Matrix, rows, cols int) *ipm.InputError {
	if problem.Rows(m) == 0 {
		return nil
	}
	if r, c := m.Dims(); r != rows || c != cols {
		return fault(block, fmt.Sprintf("is %d×%d, expected %d×%d: one column for each entry of c", r, c, rows, cols))
	}
	for e := range problem.Entries(m) {
		if !problem.IsFinite(e.Value) {
			return fault(block, fmt.Sprintf("entry (%d, %d) is %g, expected a finite number", e.Row, e.Column, e.Value))
		}
	}
	return nil
}

func checkIntervals(lowerBlock string, lowers []float64, upperBlock string, uppers []float64) *ipm.InputError {
	for k := range max(len(lowers), len(uppers)) {
		lower, upper := sides(lowers, uppers, k)
		if reason := intervalFault(math.Inf(-1), upper); reason != "" {
			return fault(upperBlock, fmt.Sprintf("entry %d %s", k, reason))
		}
		if lower > upper {
			return fault(lowerBlock, fmt.Sprintf("entry %d is %g, expected at most the %g of %s", k, lower, upper, upperBlock))
		}
		if reason := intervalFault(lower, upper); reason != "" {
			return fault(lowerBlock, fmt.Sprintf("entry %d %s", k, reason))
		}
	}
	return nil
}

// checkRows makes sure that Rows, if present, walks through A and G in order.
func (m *Model) checkRows() *ipm.InputError {
	var equalities, inequalities int
	for k, row := range m.Rows {
		next := &inequalities
		switch row.Kind {
		case Equal:
			next = &equalities
		case AtMost, AtLeast:
		default:
			return fault("rows", fmt.Sprintf(`entry %d has the kind %s, expected "=", "<=" or ">="`, k, quote(string(row.Kind))))
		}
		if row.Index != *next {
			return fault("rows", fmt.Sprintf("entry %d has the index %d, expected %d", k, row.Index, *next))
		}
		*next++
	}
	if len(m.Rows) > 0 && equalities != len(m.Problem.B) {
		return fault("rows", fmt.Sprintf(`has %d of the kind "=", expected %d: one for each row of A`, equalities, len(m.Problem.B)))
	}
	return nil
}

func checkDistinct(block string, names []string) *ipm.InputError {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			return fault(block, "has the name "+quote(name)+" twice, expected each name once")
		}
		seen[name] = name != ""
	}
	return nil
}
