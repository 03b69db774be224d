package modelfile

import (
	"slices"
	"strings"
)

var mpsCones = map[string]domain{"QUAD": quadraticCone, "RQUAD": rotatedCone}

// beginCone reads "name [parameter] type". Only power cones use the parameter.
func (r *mpsReader) beginCone(words []string) error {
	if len(words) < 2 {
		return r.wrongFields(append([]string{"CSECTION"}, words...), "a cone's name, parameter and type, as in CSECTION k 0 QUAD")
	}
	kind := words[len(words)-1]
	if _, isNumber := parseNumber(kind); isNumber {
		return r.fail("the cone " + quote(words[0]) + " has no type, expected QUAD or RQUAD")
	}
	in, ok := mpsCones[strings.ToUpper(kind)]
	if !ok {
		r.section = refusedSection
		r.unsupported.add(r.line, otherCones, words[0]+" ("+kind+")")
		return nil
	}
	r.namedCones = append(r.namedCones, namedCone{block: block{name: words[0], domain: in, line: r.line}})
	return r.limits.rows.check(len(r.namedCones), r.line)
}

// readMember reads the next variable of a cone.
func (r *mpsReader) readMember(fields []string) error {
	if fields = withoutComment(slices.DeleteFunc(fields, func(field string) bool { return field == "" })); len(fields) != 1 {
		return r.wrongFields(fields, "one column of the cone")
	}
	j, err := r.knownColumn(fields[0])
	if err != nil {
		return err
	}
	c := &r.namedCones[len(r.namedCones)-1]
	r.columns[j].isUsed, c.terms = true, append(c.terms, newEntry(len(c.terms), j, 1, r.line))
	return r.coefficients.spend(r.line)
}

func (r *mpsReader) settleCones() (err error) {
	lastCone := make([]int, len(r.columns)) // from 1
	for k := range r.namedCones {
		c := &r.namedCones[k]
		for _, e := range c.terms {
			if lastCone[e.j] == k+1 {
				return errorAt(int(e.line), "the cone "+quote(c.name)+" has "+quote(r.columns[e.j].name)+" twice, expected each column once")
			}
			lastCone[e.j] = k + 1
		}
		if c.block, err = newBlock(c.name, c.domain, len(c.terms), c.line); err != nil {
			return err
		}
	}
	return nil
}
