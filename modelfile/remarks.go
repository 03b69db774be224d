package modelfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// listedSubjects keeps a message to a line or two when thousands of names share a fault.
const listedSubjects = 5

// A remark is one thing to say about a file, with the names it applies to.
type remark struct {
	line     int // of the first subject
	text     string
	subjects []string
	unlisted int
}

func (r remark) String() string {
	text := r.text
	if len(r.subjects) > 0 {
		text += ": " + strings.Join(r.subjects, ", ")
	}
	if r.unlisted > 0 {
		text += fmt.Sprintf(" and %d more", r.unlisted)
	}
	return text
}

// remarks gathers warnings or refusals, each text once.
type remarks []remark

// add notes that text applies to the subject, which may be empty.
func (rs *remarks) add(line int, text, subject string) {
	k := slices.IndexFunc(*rs, func(r remark) bool { return r.text == text })
	if k < 0 {
		k = len(*rs)
		*rs = append(*rs, remark{line: line, text: text})
	}
	switch r := &(*rs)[k]; {
	case subject == "":
	case len(r.subjects) < listedSubjects:
		r.subjects = append(r.subjects, quote(subject))
	default:
		r.unlisted++
	}
}

// lines returns the remarks in the order of the file.
func (rs remarks) lines(file string) []string {
	slices.SortStableFunc(rs, func(a, b remark) int { return cmp.Compare(a.line, b.line) })
	var lines []string
	for _, r := range rs {
		lines = append(lines, place(file, r.line)+r.String())
	}
	return lines
}

// refusal returns one error that names every unsupported feature, or nil.
func (rs remarks) refusal() error {
	if len(rs) == 0 {
		return nil
	}
	reason := "cannot solve a model with " + rs[0].String()
	for _, r := range rs[1:] {
		reason += fmt.Sprintf("; nor (line %d) with %s", r.line, r)
	}
	return &ReadError{Line: rs[0].line, Reason: reason, Err: ErrUnsupported}
}

// The features outside the problem class, as refusals call them.
const (
	generalConstraints   = "general constraints"
	indicatorConstraints = "indicator constraints"
	otherCones           = "cones other than linear, second-order and semidefinite ones"
	orderedSets          = "special ordered sets (SOS)"
	piecewiseObjective   = "a piecewise-linear objective"
	semiContinuous       = "semi-continuous variables"
	twoSidedQuadratic    = "quadratic equalities or ranges, which are not convex"
	userCuts             = "user cuts"
)
