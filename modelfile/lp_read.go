package modelfile

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/optlayer/optlayer/ipm"
)

type lpSection int

const (
	noKeyword lpSection = iota
	lpConstraints
	lpBounds
	lpIntegers
	lpBinaries
	lpSemiContinuous
	lpRefused
	lpEnd
)

// lpKeyword is a section's heading.
type lpKeyword struct {
	section lpSection
	feature string // what a refusal calls it
}

var lpKeywords = map[string]lpKeyword{
	"subject to":          {section: lpConstraints},
	"such that":           {section: lpConstraints},
	"st":                  {section: lpConstraints},
	"st.":                 {section: lpConstraints},
	"s.t.":                {section: lpConstraints},
	"lazy constraints":    {section: lpConstraints},
	"bound":               {section: lpBounds},
	"bounds":              {section: lpBounds},
	"gen":                 {section: lpIntegers},
	"general":             {section: lpIntegers},
	"generals":            {section: lpIntegers},
	"int":                 {section: lpIntegers},
	"integer":             {section: lpIntegers},
	"integers":            {section: lpIntegers},
	"bin":                 {section: lpBinaries},
	"binary":              {section: lpBinaries},
	"binaries":            {section: lpBinaries},
	"semi":                {section: lpSemiContinuous},
	"semis":               {section: lpSemiContinuous},
	"sos":                 {lpRefused, orderedSets},
	"general constraints": {lpRefused, generalConstraints},
	"pwlobj":              {lpRefused, piecewiseObjective},
	"user cuts":           {lpRefused, userCuts},
	"end":                 {section: lpEnd},
}

// lpReader reads the LP format of CPLEX.
type lpReader struct {
	draft
	lpLexer
	heading lpKeyword // zero in the objective
	repeats []int     // the rows whose name an earlier one has
}

func readLP(text string, options Options) (*Model, remarks, error) {
	text = plainSpaces(text)
	r, err := parseLP(text, options, false)
	// A program may have made names of labels such as ≥65. Read as comparisons, they break the syntax.
	if err != nil && !errors.Is(err, ipm.ErrTooLarge) && strings.ContainsAny(text, "≤≥≦≧⩽⩾＜＞＝") {
		if wide, err := parseLP(text, options, true); err == nil {
			return wide.finish(nil)
		}
	}
	return r.finish(err)
}

func parseLP(text string, options Options, wideNames bool) (*lpReader, error) {
	r := &lpReader{draft: newDraft(options), lpLexer: newLPLexer(text, wideNames)}
	err := r.parse()
	if err = cmp.Or(r.checkPasted(), err); err == nil { // a pasted operator is the likely cause of a syntax error
		r.warnOfSlips()
		r.renameRepeats()
	}
	return r, err
}

func (r *lpReader) parse() error {
	if err := r.readObjective(); err != nil {
		return err
	}
	for r.heading.section != lpEnd {
		if r.token.kind == endOfText {
			return errorAt(r.token.line, "the file ends without End, so it may have been cut short")
		}
		if heading, tokens := r.keyword(); tokens > 0 {
			r.heading = heading
			for range tokens {
				r.advance()
			}
		} else if err := r.readStatement(); err != nil {
			return err
		}
	}
	if r.token.kind != endOfText {
		r.warnings.add(r.token.line, "text after End is ignored and is no part of the model", "")
	}
	for j := range r.columns {
		if c := &r.columns[j]; c.isBinary {
			c.lower, c.upper = max(c.lower, 0), min(c.upper, 1)
		}
	}
	return nil
}

// renameRepeats waits for the end, so that a new name takes none that the file has.
func (r *lpReader) renameRepeats() {
	if len(r.repeats) == 0 {
		return
	}
	fresh := newNamer(slices.Collect(maps.Keys(r.rowIndex)))
	for _, i := range r.repeats {
		row := &r.rows[i]
		row.name = fresh.name(row.name)
		r.warnings.add(row.line, "rows with the name of an earlier one are renamed", row.name)
	}
}

// longestKeyword is that of a heading's word.
const longestKeyword = len("constraints")

// keyword returns the heading that begins here and the number of its tokens, or
// zero. The same word is a name where it does not begin a line, or where an
// operator follows it.
func (r *lpReader) keyword() (heading lpKeyword, tokens int) {
	if r.token.kind != nameToken || !r.token.startsLine || len(r.token.text) > longestKeyword {
		return lpKeyword{}, 0
	}
	word, next := strings.ToLower(r.token.text), r.next
	if next.startsLine || next.kind == endOfText {
		next = token{}
	}
	if heading, ok := lpKeywords[word+" "+strings.ToLower(next.text)]; ok {
		return heading, 2
	}
	heading, ok := lpKeywords[word]
	switch {
	case !ok:
		return lpKeyword{}, 0
	case word == "semi" && next.text == "-" && strings.HasPrefix(strings.ToLower(r.rest[:min(len(r.rest), 10)]), "continuous"):
		return heading, 3
	case heading.section == lpConstraints && r.heading.section == noKeyword:
		return heading, 1 // the first constraint may follow, and begin with a sign
	case next.kind == signToken || next.kind == comparisonToken || next.kind == symbolToken || next.isWord("free"):
		return lpKeyword{}, 0
	}
	return heading, 1
}

func (r *lpReader) atKeyword() bool {
	_, tokens := r.keyword()
	return tokens > 0
}

func (r *lpReader) atLabel() bool {
	return (r.token.kind == nameToken || r.token.kind == numberToken) && r.next.is(":")
}

// label reads "name:" if that comes next.
func (r *lpReader) label() string {
	if !r.atLabel() {
		return ""
	}
	name := r.advance().text
	r.advance()
	return name
}

func (r *lpReader) readObjective() error {
	var ok bool
	if r.maximise, ok = parseSense(r.token.text); !ok {
		return r.token.unexpected("Minimize or Maximize")
	}
	if r.advance(); r.token.is(":") {
		return errorAt(r.token.line, "a colon follows the sense, as in the format of lp_solve; expected the LP format of CPLEX")
	}
	line := r.token.line
	r.objectiveName = r.label()
	objective, err := r.readExpression(objectiveRow)
	if err != nil {
		return err
	}
	r.constant, r.quadratic = objective.constant, objective.quadratic
	return r.claimRowName(r.objectiveName, objectiveRow, line)
}

func (r *lpReader) readStatement() error {
	switch r.heading.section {
	case noKeyword:
		return r.token.unexpected("+, - or a section such as Subject To")
	case lpConstraints:
		return r.readConstraint()
	case lpBounds:
		return r.readBound()
	case lpRefused:
		r.unsupported.add(r.token.line, r.heading.feature, r.token.text)
		for r.token.kind != endOfText && !r.atKeyword() {
			r.advance()
		}
		return nil
	}
	line := r.token.line
	j, err := r.readVariable()
	switch {
	case err != nil:
		return err
	case r.heading.section == lpSemiContinuous:
		r.unsupported.add(line, semiContinuous, r.columns[j].name)
	case r.heading.section == lpBinaries:
		r.columns[j].isBinary = true
	}
	r.columns[j].integerLine = line
	return nil
}

// readConstraint reads "[name:] [value comparison] expression comparison value".
func (r *lpReader) readConstraint() error {
	line := r.token.line
	name := r.label()
	opening, openingValue := r.readOpeningSide()
	body, err := r.readExpression(len(r.rows))
	if err != nil {
		return err
	}
	kind, value, err := r.readSide()
	if err != nil {
		return err
	}
	switch {
	case r.token.is("->"):
		r.unsupported.add(line, indicatorConstraints, name)
		r.advance()
		return nil
	case opening != "" && (kind == Equal || opening != mirrored(kind)):
		return errorAt(line, "a range's comparisons differ, expected <= twice or >= twice")
	case !r.token.startsLine && r.token.kind != endOfText && !r.atLabel():
		return r.token.unexpected("the end of the line: the right-hand side is one number")
	}

	i, claimed := len(r.rows), name
	if _, taken := r.rowIndex[name]; taken {
		r.repeats, claimed = append(r.repeats, i), ""
	}
	if err := r.addRow(claimed, kind, line); err != nil {
		return err
	}
	if len(body.quadratic) > 0 {
		r.rowSquares[i] = body.quadratic
	}
	if claimed != name {
		r.rows[i].name = name // until renameRepeats
	}
	r.rows[i].setSide(kind, asBound(value)-body.constant, line)
	if opening != "" {
		r.rows[i].setSide(opening, asBound(openingValue)-body.constant, line)
	}
	return nil
}

// readBound reads "[value comparison] variable [comparison value]" or "variable free".
func (r *lpReader) readBound() error {
	line := r.token.line
	opening, value := r.readOpeningSide()
	j, err := r.readVariable()
	if err != nil {
		return err
	}
	c := &r.columns[j]
	before := *c
	if opening != "" {
		c.setBound(opening, value, line)
	}
	switch {
	case opening == "" && r.token.isWord("free"):
		r.advance()
		c.setFree(line)
	case opening == "" || r.token.kind == comparisonToken:
		kind, value, err := r.readSide()
		if err != nil {
			return err
		}
		if opening != "" && (kind == Equal || opening != mirrored(kind)) {
			return errorAt(line, "a bound's comparisons differ, expected <= twice or >= twice")
		}
		c.setBound(kind, value, line)
	}
	r.warnIfReplaced(before, *c)
	return nil
}
