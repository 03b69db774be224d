package modelfile

import (
	"strings"

	"github.com/optlayer/optlayer/internal/files/sense"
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

// withSenseApplied turns a model that holds a file's objective into one that
// holds the minimisation's, or back. It changes nothing that m refers to.
func withSenseApplied(m Model) *Model {
	if !m.Maximise {
		return &m
	}
	p := &m.Problem
	p.Q, p.C = sense.Negated(p.Q, p.C)
	p.Constant = 0 - p.Constant
	if m.Upstream != nil {
		upstream := *m.Upstream
		upstream.Objective = 0 - upstream.Objective
		m.Upstream = &upstream
	}
	return &m
}
