package kkt

// EachSingleton visits the rows of G that have one nonzero entry, and so are
// bounds in all but name. Rows count from the first of C. It needs width 1.
func (m *Matrices) EachSingleton(visit func(row, variable int, entry float64)) {
	row, variable, entry, count := -1, 0, 0.0, 0
	finish := func() {
		if count == 1 && row >= m.Equalities {
			visit(row, variable, entry)
		}
	}
	m.c.each(func(i, j int, v float64) {
		if v == 0 {
			return
		}
		if i != row {
			finish()
			row, count = i, 0
		}
		variable, entry, count = j, v, count+1
	})
	finish()
}
