package modelfile

import (
	"maps"
	"slices"
	"strings"
)

// mpsSquares is what the sections give of the matrix of the objective or of a row.
type mpsSquares struct{ triangle, matrix []entry }

// beginQuadratic reads "section [row]".
func (r *mpsReader) beginQuadratic(words []string) (err error) {
	i := objectiveRow
	if len(words) > 1 && words[1] != r.objectiveName {
		if i, err = r.knownRow(words[1]); err != nil {
			return err
		}
	}
	if i == objectiveRow && strings.EqualFold(words[0], "QCMATRIX") {
		return r.fail("QCMATRIX names the objective or no row, expected a constraint; QMATRIX and QUADOBJ are for the objective")
	}
	if r.squares[i] == nil {
		r.squares[i] = new(mpsSquares)
	} else if i >= 0 {
		return r.fail("row " + quote(words[1]) + " has a second quadratic section, expected one")
	}
	r.square = r.squares[i]
	return nil
}

// readQuadratic reads "column column value [column value]".
func (r *mpsReader) readQuadratic(fields []string, entries *[]entry) error {
	if len(fields) != 3 && len(fields) != 5 {
		return r.wrongFields(fields, "two columns and a value")
	}
	i, err := r.knownColumn(fields[0])
	if err != nil {
		return err
	}
	for pair := range slices.Chunk(fields[1:], 2) {
		j, err := r.knownColumn(pair[0])
		if err != nil {
			return err
		}
		value, err := r.coefficient(pair[1])
		if err != nil {
			return err
		}
		r.columns[i].isUsed, r.columns[j].isUsed = true, true
		*entries = push(*entries, newEntry(i, j, value, r.line))
	}
	return nil
}

func (r *mpsReader) settleQuadratic() {
	for _, i := range slices.Sorted(maps.Keys(r.squares)) {
		switch s := r.squares[i]; i {
		case ignoredRow:
		case objectiveRow:
			r.quadratic = r.joinSquares(s, "", "QMATRIX is not symmetric, so its symmetric part is used; one triangle belongs in QUADOBJ")
		default:
			for k := range s.matrix {
				s.matrix[k].value *= 2 // QCMATRIX alone is without the ½
			}
			r.rowSquares[i] = r.joinSquares(s, r.rows[i].name, "QCMATRIX is not symmetric, so its symmetric part is used")
		}
	}
}

// joinSquares returns the M of ½xᵀMx, from the sections that give it in full and by one triangle.
func (r *mpsReader) joinSquares(s *mpsSquares, row, asymmetry string) []entry {
	n, matrixLine, triangleLine := len(r.columns), firstLine(s.matrix), firstLine(s.triangle)
	matrix := merged(s.matrix, n, n, r.warnOfRepeat)
	if all, _, equal := countMirrored(matrix); equal < all {
		r.warnings.add(matrixLine, asymmetry, row)
	}

	triangle := merged(s.triangle, n, n, r.warnOfRepeat)
	all, present, equal := countMirrored(triangle)
	if all > 0 && equal == all {
		r.warnings.add(triangleLine,
			"the quadratic section should hold one triangle but holds both, so it is read as the whole of Q", row)
		return joined(matrix, triangle)
	}
	if present > 0 {
		r.warnings.add(triangleLine,
			"the quadratic section should hold one triangle, so entries that it gives in both are added up", row)
	}
	for k, e := range triangle {
		if e.i != e.j {
			triangle[k].value *= 2 // it stands for its mirror image too
		}
	}
	return joined(matrix, triangle)
}

func firstLine(entries []entry) int {
	if len(entries) == 0 {
		return 0
	}
	return int(entries[0].line)
}

// joined copies nothing for a file with one quadratic section.
func joined(first, second []entry) []entry {
	if len(first) == 0 {
		return second
	}
	return append(first, second...)
}
