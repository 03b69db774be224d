package modelfile

import (
	"cmp"
	"errors"
	"strings"

	"github.com/optlayer/optlayer/ipm"
)

type mpsSection int

const (
	noSection mpsSection = iota
	nameSection
	senseSection
	objectiveNameSection
	rowsSection
	columnsSection
	rhsSection
	rangesSection
	boundsSection
	triangleSection // Q, or a row's matrix, by one triangle
	matrixSection   // the same in full
	coneSection
	refusedSection
	endSection
)

// mpsSections describes each header.
var mpsSections = map[string]struct {
	section   mpsSection
	arguments int    // the most words that may follow it
	feature   string // what a refusal calls it
}{
	"NAME":       {section: nameSection},
	"OBJSENSE":   {section: senseSection, arguments: 1},
	"OBJSENS":    {section: senseSection, arguments: 1},
	"OBJNAME":    {section: objectiveNameSection, arguments: 1},
	"ROWS":       {section: rowsSection},
	"LAZYCONS":   {section: rowsSection},
	"COLUMNS":    {section: columnsSection},
	"RHS":        {section: rhsSection},
	"RANGES":     {section: rangesSection},
	"BOUNDS":     {section: boundsSection},
	"QUADOBJ":    {section: triangleSection},
	"QSECTION":   {section: triangleSection, arguments: 1},
	"QMATRIX":    {section: matrixSection},
	"QCMATRIX":   {section: matrixSection, arguments: 1},
	"CSECTION":   {section: coneSection, arguments: 3},
	"SOS":        {refusedSection, 0, orderedSets},
	"SETS":       {refusedSection, 0, orderedSets},
	"INDICATORS": {refusedSection, 0, indicatorConstraints},
	"GENCONS":    {refusedSection, 0, generalConstraints},
	"PWLOBJ":     {refusedSection, 0, piecewiseObjective},
	"USERCUTS":   {refusedSection, 0, userCuts},
	"ENDATA":     {section: endSection},
}

// mpsReader reads an MPS text in one of its two layouts.
type mpsReader struct {
	draft
	fixed   bool
	line    int
	section mpsSection
	words   []string // storage for the current line's

	senseGiven     bool
	senseComment   int    // line of a comment that says to maximise
	pendingRefusal string // feature of a refused section that is still empty

	lastColumn     int // −1 before the first
	insideIntegers bool
	hasLateColumns bool // first named in BOUNDS

	standIns       []standIn
	notedKinds     map[string]RowKind
	constantColumn string

	rhsSet, rangeSet, boundSet vectorSet
	rhs, ranges                map[int]rowValue
	squares                    map[int]*mpsSquares // by row
	square                     *mpsSquares         // of the current section
}

// readMPS tries the free layout, which also reads any fixed file without
// spaces in its names, and then the fixed one.
func readMPS(text string, options Options) (*Model, remarks, error) {
	text = plainSpaces(text)
	free := newMPSReader(false, options)
	freeErr := free.parse(text)
	// A late column may be a piece of a name with a space.
	if freeErr == nil && !free.hasLateColumns || errors.Is(freeErr, ipm.ErrTooLarge) {
		return free.finish(freeErr)
	}
	// If both fail, the layout that came further is the file's.
	fixed := newMPSReader(true, options)
	fixedErr := fixed.parse(text)
	if fixedErr == nil && (freeErr != nil || !fixed.hasLateColumns) || fixed.line > free.line {
		return fixed.finish(fixedErr)
	}
	return free.finish(freeErr)
}

func newMPSReader(fixed bool, options Options) *mpsReader {
	r := &mpsReader{draft: newDraft(options), fixed: fixed, lastColumn: -1, rhs: map[int]rowValue{}, ranges: map[int]rowValue{}}
	r.warnsOfRepeats, r.notedKinds, r.squares = true, map[string]RowKind{}, map[int]*mpsSquares{}
	return r
}

func (r *mpsReader) fail(reason string) error { return errorAt(r.line, reason) }

func (r *mpsReader) parse(text string) error {
	for line := range strings.Lines(text) {
		r.line++
		if err := r.parseLine(line); err != nil {
			return err
		}
	}
	if r.section != endSection {
		return r.fail("the file ends without ENDATA, so it may have been cut short")
	}
	if r.senseComment > 0 && !r.senseGiven {
		r.warnings.add(r.senseComment, "a comment says to maximise, but without OBJSENSE MAX the objective is minimised", "")
	}
	r.settleBounds()
	r.settleQuadratic()
	r.warnOfUnused("these columns are named only in BOUNDS, so they may be misspelt")
	if err := cmp.Or(r.settleRows(), r.settleCones()); err != nil {
		return err
	}
	r.applyNotes()
	return nil
}

func (r *mpsReader) parseLine(line string) error {
	if line[0] == '*' {
		return r.readComment(line)
	}
	r.words = appendWords(r.words[:0], line)
	words := r.words
	switch {
	case len(words) == 0 || words[0] == "*":
		return nil
	case r.section == endSection:
		r.skipAfterEnd(words[0])
		return nil
	case r.isHeader(line, words):
		return r.beginSection(line, withoutComment(words))
	case r.section == refusedSection:
		if r.pendingRefusal != "" {
			r.unsupported.add(r.line, r.pendingRefusal, words[min(1, len(words)-1)])
			r.pendingRefusal = ""
		}
		return nil
	case r.section == senseSection || r.section == objectiveNameSection:
		return r.readSetting(withoutComment(words))
	case r.section < rowsSection || len(words) == 1 && !isSpace(line[0]):
		return r.fail("found " + quote(words[0]) + ", expected a section such as ROWS, COLUMNS, RHS, RANGES, BOUNDS or ENDATA")
	case r.fixed:
		var ok bool
		if words, ok = appendFixedFields(r.words[:0], line, r.section); !ok {
			return r.fail("the line does not keep to the columns of fixed MPS")
		}
	}
	return r.readRecord(r.trimComment(words))
}

// isHeader tells a header from data, which may use a header's word as a name
// and, in the free layout, may begin in the first column.
func (r *mpsReader) isHeader(line string, words []string) bool {
	indented := isSpace(line[0]) && r.section > objectiveNameSection
	if indented && len(words) > 1 {
		return false
	}
	if indented && r.section == coneSection {
		if _, isMember := r.columnIndex[words[0]]; isMember {
			return false
		}
	}
	header, ok := mpsSections[strings.ToUpper(words[0])]
	switch {
	case !ok || r.section == objectiveNameSection && isSpace(line[0]) && r.objectiveName == "":
		return false
	case header.section == nameSection:
		return r.section < rowsSection
	}
	return len(withoutComment(words)) <= 1+header.arguments
}

func (r *mpsReader) beginSection(line string, words []string) error {
	header := mpsSections[strings.ToUpper(words[0])]
	r.section, r.pendingRefusal = header.section, ""
	switch {
	case r.section == nameSection:
		r.name = strings.TrimSpace(strings.TrimSpace(line)[len(words[0]):])
		return r.limits.name.check(len(r.name), r.line)
	case r.section == triangleSection || r.section == matrixSection:
		return r.beginQuadratic(words)
	case r.section == coneSection:
		return r.beginCone(words[1:])
	case len(words) == 1:
		r.pendingRefusal = header.feature
		return nil
	}
	return r.readSetting(words[1:])
}

// readSetting reads the value of OBJSENSE or OBJNAME.
func (r *mpsReader) readSetting(words []string) error {
	value := strings.Join(words, " ")
	if r.section == objectiveNameSection {
		if r.objectiveName != "" && r.objectiveName != value {
			return r.fail("the objective is already " + quote(r.objectiveName) + ", expected one OBJNAME, before ROWS")
		}
		r.objectiveName = value
		return nil
	}
	maximise, ok := parseSense(value)
	if !ok || r.senseGiven && maximise != r.maximise {
		return r.fail("OBJSENSE is " + quote(value) + ", expected one of MIN and MAX")
	}
	r.maximise, r.senseGiven = maximise, true
	return nil
}

// skipAfterEnd names the sections it meets, since some writers put Q after ENDATA.
func (r *mpsReader) skipAfterEnd(word string) {
	if mpsSections[strings.ToUpper(word)].section == noSection {
		word = ""
	}
	r.warnings.add(r.line, "text after ENDATA is ignored and is no part of the model", word)
}

func (r *mpsReader) readRecord(fields []string) error {
	switch r.section {
	case rowsSection:
		return r.readRow(fields)
	case columnsSection:
		return r.readColumn(fields)
	case rhsSection:
		return r.readRowValues(fields, "RHS", &r.rhsSet, r.rhs)
	case rangesSection:
		return r.readRowValues(fields, "RANGES", &r.rangeSet, r.ranges)
	case boundsSection:
		return r.readBound(fields)
	case coneSection:
		return r.readMember(fields)
	case triangleSection:
		return r.readQuadratic(fields, &r.square.triangle)
	default:
		return r.readQuadratic(fields, &r.square.matrix)
	}
}
