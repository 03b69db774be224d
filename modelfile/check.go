package modelfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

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

// checker applies the solver's rules for a problem.
var checker = problem.Checker{Wording: fileWording{}}

// check finds a fault of shape, value or name in a model that was read from
// JSON or is about to be written. Convexity is for the solver to judge.
// The error is an *ipm.InputError whose block is a key of the JSON format.
func (m *Model) check() error {
	p := problem.Problem(m.Problem)
	if problem.FormOf(p.Q).Operator {
		p.Q = struct{ mat.Matrix }{p.Q} // the solver refuses it, but a file can hold its entries
	}
	if err := cmp.Or(checkKeys(&p), checker.Shape(&p)); err != nil {
		return err
	}
	p.HLower, p.H, p.L, p.U = asBounds(p.HLower), asBounds(p.H), asBounds(p.L), asBounds(p.U)
	form := p.Form()
	return cmp.Or(
		problem.CheckMatrix("Q", p.Q), problem.CheckMatrix("A", p.A), problem.CheckMatrix("G", p.G),
		checker.Vectors(&p), m.checkUpstream(&form),
		checker.Length("columns", len(m.Columns), form.Variables, "variable"),
		checker.Length("rows", len(m.Rows), form.A.Rows+form.G.Rows, "row of A and G"), m.checkRows(),
		checkDistinct("columns", m.Columns), checkDistinct("rows", append(m.rowNames(), m.ObjectiveName)))
}

// checkKeys finds a block that a file needs or cannot hold. A missing key has no line, so its partner is blamed.
func checkKeys(p *problem.Problem) error {
	switch {
	case len(p.C) == 0:
		return fault("c", "is missing or empty, expected one entry for each variable")
	case problem.Rows(p.A) > 0 && len(p.B) == 0:
		return fault("A", "is given without b, expected both")
	case problem.Rows(p.G) > 0 && len(p.H)+len(p.HLower) == 0:
		return fault("G", "is given without h, expected h, h_lower or both")
	case len(p.D) > 0 || p.Separable != nil:
		return fault("model", "has least-squares rows or a separable term, expected a quadratic program")
	}
	return nil
}

// asBounds returns the bounds as a file would read them back.
func asBounds(values []float64) []float64 {
	bounds := make([]float64, len(values))
	for k, v := range values {
		bounds[k] = asBound(v)
	}
	return bounds
}

func (m *Model) checkUpstream(form *problem.Form) error {
	if m.Upstream == nil {
		return nil
	}
	err := checker.Upstream((*problem.Outputs)(m.Upstream), form)
	if input, ok := errors.AsType[*ipm.InputError](err); ok {
		input.Block = strings.ReplaceAll(input.Block, " ", ".") // the path of a nested key
	}
	return err
}

func fault(block, reason string) error { return &ipm.InputError{Block: block, Reason: reason} }

// fileWording speaks of lists and bounds as the readers' own messages do.
type fileWording struct{}

func (fileWording) WrongLength(got, want int, each string) string {
	return fmt.Sprintf("has length %d, expected %d: one entry for each %s", got, want, each)
}

func (fileWording) Unmeetable(lower, upper float64) string { return intervalFault(lower, upper) }

func (fileWording) Crossed(lower, upper float64, upperBlock string) string {
	return fmt.Sprintf("is %g, expected at most the %g of %s", lower, upper, upperBlock)
}

// checkRows makes sure that Rows, if present, walks through A and G in order.
func (m *Model) checkRows() error {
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

func checkDistinct(block string, names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			return fault(block, "has the name "+quote(name)+" twice, expected each name once")
		}
		seen[name] = name != ""
	}
	return nil
}
