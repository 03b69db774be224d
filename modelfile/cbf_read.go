package modelfile

import (
	"fmt"
	"strconv"
	"strings"
)

// latestCBF is the latest version of the format. Each only adds cones to the one before.
const latestCBF = 4

var cbfDomains = map[string]domain{
	"F": freeDomain, "L+": nonNegative, "L-": nonPositive, "L=": zeroDomain, "Q": quadraticCone, "QR": rotatedCone,
}

// cbfGroup is the scalar or the matrix variables, or the constraints of either sort.
type cbfGroup struct {
	blocks []block
	firsts []int // where each block begins
	length int
}

func (g *cbfGroup) add(b block) {
	g.blocks, g.firsts = append(g.blocks, b), append(g.firsts, g.length)
	g.length += b.length()
}

// cbfReader reads the Conic Benchmark Format. Scalar variables come before the
// entries of matrix ones, and likewise for constraints.
type cbfReader struct {
	coordinateReader
	sectionLines map[string]int
	inData       bool // whether coefficients have begun, which fixes the sizes

	variables, matrixVariables     cbfGroup
	constraints, matrixConstraints cbfGroup
	integers                       []entry // the column and the line of each
}

func readCBF(text string, options Options) (*Model, remarks, error) {
	r := &cbfReader{coordinateReader: newCoordinateReader(text, options), sectionLines: map[string]int{}}
	err := r.parse()
	return r.finish(err)
}

// next takes the fields of the next line that is no comment, and returns how many there are.
func (r *cbfReader) next() int {
	for r.fields = r.fields[:0]; len(r.fields) == 0 && r.rest != ""; {
		line, _, _ := strings.Cut(r.nextLine(), "#")
		r.fields = appendWords(r.fields, line)
	}
	return len(r.fields)
}

func (r *cbfReader) parse() error {
	for r.next() > 0 {
		keyword := strings.ToUpper(r.fields[0])
		switch first, isRepeat := r.sectionLines[keyword]; {
		case len(r.sectionLines) == 0 && keyword != "VER":
			return r.unexpected("VER, with which CBF begins")
		case len(r.fields) > 1:
			return r.unexpected("a keyword on a line of its own; the count of the section before may be too low")
		case isRepeat:
			return r.fail(fmt.Sprintf("%s was given on line %d already, expected it once", keyword, first))
		}
		r.sectionLines[keyword] = r.line
		if err := r.readSection(keyword); err != nil {
			return err
		}
	}
	if r.sectionLines["OBJSENSE"] == 0 {
		return r.fail("the file has no OBJSENSE, expected it with MIN or MAX")
	}
	if err := r.unsupported.refusal(); err != nil {
		return err
	}
	return r.assemble()
}

func (r *cbfReader) readSection(keyword string) error {
	if section, ok := cbfCoordinates[keyword]; ok {
		r.inData = true
		return r.readCoordinates(keyword, section)
	}
	switch keyword {
	case "VER":
		return r.readVersion()
	case "OBJSENSE":
		return r.readSense()
	case "VAR":
		return r.readScalars(keyword, "x", &r.variables)
	case "CON":
		return r.readScalars(keyword, "g", &r.constraints)
	case "PSDVAR":
		return r.readMatrices(keyword, "X", &r.matrixVariables)
	case "PSDCON":
		return r.readMatrices(keyword, "G", &r.matrixConstraints)
	case "INT":
		return r.readList(keyword, 1, "a variable", r.readInteger)
	case "POWCONES", "POW*CONES":
		r.unsupported.add(r.line, otherCones, keyword)
	case "CHANGE":
		r.unsupported.add(r.line, "a sequence of changes", keyword)
	default:
		return r.unexpected("a keyword such as VAR, CON, OBJACOORD, ACOORD or BCOORD")
	}
	return r.unsupported.refusal()
}

func (r *cbfReader) readVersion() error {
	if r.next() == 1 {
		if version, err := strconv.Atoi(r.fields[0]); err == nil && 1 <= version && version <= latestCBF {
			return nil
		}
	}
	return r.unexpected(fmt.Sprintf("a version from 1 to %d", latestCBF))
}

func (r *cbfReader) readSense() error {
	var ok bool
	if r.next() == 1 {
		r.maximise, ok = parseSense(r.fields[0])
	}
	if !ok {
		return r.unexpected("MIN or MAX")
	}
	return nil
}

// readList reads a count, and then so many records.
func (r *cbfReader) readList(keyword string, fields int, record string, read func() error) error {
	what := "the number of entries in " + keyword
	if r.next() != 1 {
		return r.unexpected(what)
	}
	many, err := r.count(r.fields[0], what)
	if err != nil {
		return err
	}
	return r.readRecords(keyword, many, fields, record, read)
}

func (r *cbfReader) readRecords(keyword string, many, fields int, record string, read func() error) error {
	for k := range many {
		if r.next() != fields {
			return r.unexpected(fmt.Sprintf("entry %d of the %d in %s: %s", k+1, many, keyword, record))
		}
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

// readBlock reads the size that ends the line, and adds a block of it to the group.
func (r *cbfReader) readBlock(group *cbfGroup, in domain, name func(size int) string) error {
	if r.inData {
		return r.fail("a size is declared after coefficients, expected VAR, PSDVAR, CON and PSDCON before them")
	}
	size, err := r.count(r.fields[len(r.fields)-1], "a size")
	if err != nil {
		return err
	}
	b, err := newBlock(name(size), in, size, r.line)
	if err != nil {
		return err
	}
	group.add(b)
	if b.isCone() && (group == &r.variables || group == &r.matrixVariables) {
		if err := r.declare(b.length()); err != nil { // each has a row too
			return err
		}
	}
	return r.declare(b.length())
}

// readScalars reads "members cones", and then "cone size" for each.
func (r *cbfReader) readScalars(keyword, letter string, group *cbfGroup) error {
	if r.next() != 2 {
		return r.unexpected("the numbers of members and of cones in " + keyword)
	}
	line := r.line
	members, err := r.count(r.fields[0], "the number of members")
	if err != nil {
		return err
	}
	cones, err := r.count(r.fields[1], "the number of cones")
	if err != nil {
		return err
	}
	name := func(size int) string { return fmt.Sprintf("%s%d:%d", letter, group.length, group.length+size-1) }
	err = r.readRecords(keyword, cones, 2, "a cone and its size", func() error {
		in, ok := cbfDomains[strings.ToUpper(r.fields[0])]
		if strings.EqualFold(r.fields[0], "SVECPSD") {
			r.unsupported.add(r.line, "a semidefinite cone on a vector, rather than in PSDVAR or PSDCON", r.fields[0])
		} else if !ok {
			r.unsupported.add(r.line, otherCones, r.fields[0])
		}
		return r.readBlock(group, in, name)
	})
	if err == nil && group.length != members {
		return errorAt(line, fmt.Sprintf("%s declares %d members, expected the %d that its cones have", keyword, members, group.length))
	}
	return err
}

func (r *cbfReader) readMatrices(keyword, letter string, group *cbfGroup) error {
	name := func(int) string { return letter + strconv.Itoa(len(group.blocks)) }
	return r.readList(keyword, 1, "the order of a matrix", func() error { return r.readBlock(group, semidefiniteCone, name) })
}

func (r *cbfReader) readInteger() error {
	j, err := r.index(r.fields[0], "variable", 0, r.variables.length)
	r.integers = push(r.integers, newEntry(0, j, 0, r.line))
	return err
}
