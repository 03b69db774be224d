package modelfile

import "slices"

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
		*entries = append(*entries, entry{i, j, value, r.line})
	}
	return nil
}

// settleQuadratic joins the sections that give Q in full and by one triangle.
func (r *mpsReader) settleQuadratic() {
	matrix := merged(r.matrix, len(r.columns), r.warnOfRepeat)
	if all, _, equal := countMirrored(matrix); equal < all {
		r.warnings.add(r.matrix[0].line,
			"QMATRIX is not symmetric, so its symmetric part is used; one triangle belongs in QUADOBJ", "")
	}

	triangle := merged(r.triangle, len(r.columns), r.warnOfRepeat)
	all, present, equal := countMirrored(triangle)
	if all > 0 && equal == all {
		r.warnings.add(r.triangle[0].line,
			"the quadratic section should hold one triangle but holds both, so it is read as the whole of Q", "")
		r.quadratic = slices.Concat(matrix, triangle)
		return
	}
	if present > 0 {
		r.warnings.add(r.triangle[0].line,
			"the quadratic section should hold one triangle, so entries that it gives in both are added up", "")
	}
	for k, e := range triangle {
		if e.i != e.j {
			triangle[k].value *= 2 // it stands for its mirror image too
		}
	}
	r.quadratic = slices.Concat(matrix, triangle)
}
