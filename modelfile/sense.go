package modelfile

import (
	"strings"

	"github.com/optlayer/optlayer/internal/blocks"
)

// parseSense reads the direction of the objective as any of the formats spells it.
func parseSense(word string) (maximise, ok bool) {
	switch strings.ToLower(word) {
	case "min", "minimise", "minimize", "minimum":
		return false, true
	case "max", "maximise", "maximize", "maximum":
		return true, true
	}
	return false, false
}

// inSense turns a term of a file's objective into that of a minimisation, or back.
func inSense(maximise bool, value float64) float64 {
	if maximise {
		return 0 - value // unlike −value, never −0
	}
	return value
}

// withSenseApplied turns a model that holds a file's objective into one that
// holds the minimisation's, or back. It changes nothing that m refers to.
func withSenseApplied(m Model) *Model {
	if !m.Maximise {
		return &m
	}
	p := &m.Problem
	p.Q, p.C, p.Constant = blocks.NegatedMatrix(p.Q), blocks.Negated(p.C), 0-p.Constant
	if m.Upstream != nil {
		upstream := *m.Upstream
		upstream.Objective = 0 - upstream.Objective
		m.Upstream = &upstream
	}
	return &m
}
