package modelfile

import (
	"math"
	"slices"
	"strconv"
)

// cbfPart is what a section of coefficients has for an expression, or for a variable.
type cbfPart int

const (
	noPart     cbfPart = iota // the objective, or the constant
	scalarPart                // takes one field: its number
	matrixPart                // takes its number, and the row and column before the value
)

// cbfSection is the layout of a section of coefficients.
type cbfSection struct {
	expression, variable cbfPart
	fields               int
	record               string
}

var cbfCoordinates = map[string]cbfSection{
	"OBJFCOORD": {noPart, matrixPart, 4, "matrix variable, row, column and value"},
	"OBJACOORD": {noPart, scalarPart, 2, "variable and value"},
	"OBJBCOORD": {noPart, noPart, 1, "the objective's constant"},
	"FCOORD":    {scalarPart, matrixPart, 5, "constraint, matrix variable, row, column and value"},
	"ACOORD":    {scalarPart, scalarPart, 3, "constraint, variable and value"},
	"BCOORD":    {scalarPart, noPart, 2, "constraint and value"},
	"HCOORD":    {matrixPart, scalarPart, 5, "matrix constraint, variable, row, column and value"},
	"DCOORD":    {matrixPart, noPart, 4, "matrix constraint, row, column and value"},
}

func (r *cbfReader) readCoordinates(keyword string, s cbfSection) error {
	read := func() error { return r.readCoordinate(s) }
	if s.expression == noPart && s.variable == noPart {
		return r.readRecords(keyword, 1, s.fields, s.record, read) // it has no count
	}
	return r.readList(keyword, s.fields, s.record, read)
}

func (r *cbfReader) readCoordinate(s cbfSection) (err error) {
	i, j, factor := r.constraints.length+r.matrixConstraints.length, constantTerm, 1.0
	switch s.expression {
	case scalarPart:
		i, err = r.index(r.fields[0], "constraint", 0, r.constraints.length)
	case matrixPart:
		i, factor, err = r.matrixEntry(r.fields[0], "matrix constraint", &r.matrixConstraints)
		i += r.constraints.length
	}
	if err != nil {
		return err
	}
	variable := r.fields[0]
	if s.expression != noPart {
		variable = r.fields[1]
	}
	switch s.variable {
	case scalarPart:
		j, err = r.index(variable, "variable", 0, r.variables.length)
	case matrixPart:
		j, factor, err = r.matrixEntry(variable, "matrix variable", &r.matrixVariables)
		if j += r.variables.length; factor != 1 {
			factor = 2 // an inner product of matrices counts the entry and its mirror image
		}
	}
	if err != nil {
		return err
	}
	return r.addTerm(i, j, factor, r.fields[s.fields-1])
}

// matrixEntry returns the place in its group of the entry that the current line names.
func (r *cbfReader) matrixEntry(field, what string, group *cbfGroup) (place int, factor float64, err error) {
	k, err := r.index(field, what, 0, len(group.blocks))
	if err != nil {
		return 0, 0, err
	}
	offset, factor, err := r.position(r.fields[len(r.fields)-3:], 0, group.blocks[k].size)
	return group.firsts[k] + offset, factor, err
}

// cbfNames returns a function that names the members of blocks: scalars by the
// letter and their number in the file, and the entries of matrices by their block.
func cbfNames(letter string, scalars int) func(b block, first int) []string {
	return func(b block, first int) []string {
		if first >= scalars {
			return b.memberNames(0)
		}
		names := make([]string, b.size)
		for k := range names {
			names[k] = letter + strconv.Itoa(first+k)
		}
		return names
	}
}

// assemble makes the columns, the rows of the constraints, and those of the cones that variables lie in.
func (r *cbfReader) assemble() error {
	variables := slices.Concat(r.variables.blocks, r.matrixVariables.blocks)
	r.addVariables(variables)
	rowNames := cbfNames("g", r.constraints.length)
	err := r.addBlocks(slices.Concat(r.constraints.blocks, r.matrixConstraints.blocks), func(b block, first int) []string {
		if b.isCone() {
			return b.memberNames(0)
		}
		return rowNames(b, first)
	})
	if err != nil {
		return err
	}
	if len(r.rows) > 0 && len(r.linear) == 0 {
		r.warnings.add(r.line, "no constraint has a coefficient, so the file may have been cut short", "")
	}
	first := 0
	for _, b := range variables {
		if b.isCone() {
			if err := r.addBlock(b, b.memberNames(0), ownTerms(b, first)); err != nil {
				return err
			}
		}
		first += b.length()
	}
	return nil
}

func (r *cbfReader) addVariables(blocks []block) {
	r.columns = slices.Grow(r.columns, r.variables.length+r.matrixVariables.length)
	names := cbfNames("x", r.variables.length)
	for _, b := range blocks {
		for _, name := range names(b, len(r.columns)) {
			if c := r.addColumn(name, b.line); !b.isCone() && b.domain != freeDomain {
				c.setBound(b.kind(), 0, b.line)
			}
		}
	}
	for _, e := range r.integers {
		r.columns[e.j].integerLine = int(e.line)
	}
}

// ownTerms returns the expressions that put the variables from first on in their cone.
func ownTerms(b block, first int) []entry {
	terms := make([]entry, b.length())
	row, diagonal := 0, 0
	for k := range terms {
		terms[k] = newEntry(k, first+k, 1, b.line)
		if k == diagonal {
			row++
			diagonal += row + 1
		} else if b.domain == semidefiniteCone {
			terms[k].value = math.Sqrt2
		}
	}
	return terms
}
