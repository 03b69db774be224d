package modelfile

import (
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/diff"
	"github.com/optlayer/optlayer/ipm"
)

// jsonRoot is what errors call the outermost object.
const jsonRoot = "problem"

func readJSON(text string, limits limits) (*Model, error) {
	each := budget{limit: limits.coefficients}
	s := &jsonScanner{rest: text, line: 1, limits: limits, coefficients: each, rowIndices: each, columnIndices: each}
	m := &Model{}
	p := &m.Problem
	lower := func(name string) (float64, error) { return s.bound(name, -1) }
	upper := func(name string) (float64, error) { return s.bound(name, +1) }
	lines, err := s.object(jsonRoot,
		s.matrix("Q", &p.Q), s.vector("c", &p.C, s.number),
		s.matrix("A", &p.A), s.vector("b", &p.B, s.number),
		s.matrix("G", &p.G), s.vector("h", &p.H, upper), s.vector("h_lower", &p.HLower, lower),
		s.vector("l", &p.L, lower), s.vector("u", &p.U, upper),
		one("constant", &p.Constant, s.number), one("sense", &m.Maximise, s.sense),
		one("name", &m.Name, s.text), one("objective_name", &m.ObjectiveName, s.text),
		names(s, "columns", limits.variables, &m.Columns, s.text), names(s, "rows", limits.rows, &m.Rows, s.row),
		names(s, "cones", limits.rows, &p.Cones, s.cone), s.upstream(m))
	if err != nil {
		return nil, err
	}
	if s.peek() != 0 {
		return nil, s.unexpected(jsonRoot, "nothing after its closing }")
	}

	next := map[bool]int{}
	for k, row := range m.Rows {
		m.Rows[k].Index = next[row.Kind == Equal]
		next[row.Kind == Equal]++
	}
	if fault, ok := errors.AsType[*ipm.InputError](m.check()); ok {
		key, _, _ := strings.Cut(fault.Block, ".")
		return nil, &ReadError{Line: lines[key], Reason: fault.Error(), Err: fault}
	}
	return withSenseApplied(*m), nil
}

func (s *jsonScanner) sense(name string) (maximise bool, err error) {
	word, err := s.text(name)
	maximise, ok := parseSense(word)
	if err == nil && !ok {
		err = errorAt(s.line, name+": found "+quote(word)+`, expected "minimise" or "maximise"`)
	}
	return maximise, err
}

func (s *jsonScanner) row(name string) (row Row, err error) {
	_, err = s.object(name, one("name", &row.Name, s.text), one("kind", (*string)(&row.Kind), s.text))
	return row, err
}

func (s *jsonScanner) cone(name string) (ipm.Cone, error) {
	cone := ipm.Cone{Row: -1, Size: -1}
	_, err := s.object(name, one("kind", (*string)(&cone.Kind), s.text), one("row", &cone.Row, s.index), one("size", &cone.Size, s.index))
	if err == nil && (cone.Kind == "" || cone.Row < 0 || cone.Size < 0) {
		err = errorAt(s.line, name+": a cone lacks a key, expected kind, row and size")
	}
	return cone, err
}

func (s *jsonScanner) upstream(m *Model) member {
	return member{"upstream", func(name string) error {
		u := &diff.Outputs{}
		m.Upstream = u
		_, err := s.object(name,
			s.vector("x", &u.X, s.number), s.vector("y", &u.Y, s.number), s.vector("z", &u.Z, s.number),
			s.vector("zl", &u.ZL, s.number), s.vector("zu", &u.ZU, s.number), one("objective", &u.Objective, s.number))
		return err
	}}
}

// matrix returns the member that holds a matrix in either form. One with no rows stays nil.
func (s *jsonScanner) matrix(key string, target *mat.Matrix) member {
	return member{key, func(name string) (err error) {
		if s.peek() == '{' {
			*target, err = s.sparse(name)
		} else {
			*target, err = s.dense(name)
		}
		return err
	}}
}

func (s *jsonScanner) dense(name string) (mat.Matrix, error) {
	var (
		values     []float64
		rows, cols int
	)
	if err := reserve(s, &s.coefficients, &values); err != nil {
		return nil, err
	}
	readRow := list(s, "", &values, s.number).read
	err := s.sequence(name, "[]", "a list of rows", func() error {
		s.peek()
		line, rowName := s.line, fmt.Sprintf("%s[%d]", name, rows)
		if err := readRow(rowName); err != nil {
			return err
		}
		length := len(values) - rows*cols
		switch {
		case length == 0:
			return errorAt(line, rowName+": has no entries, expected one for each variable")
		case rows > 0 && length != cols:
			return errorAt(line, fmt.Sprintf("%s: has %d entries, expected %d like the rows before it", rowName, length, cols))
		}
		rows, cols = rows+1, length
		return s.limits.rows.check(rows, line)
	})
	if err != nil || rows == 0 {
		return nil, err
	}
	return mat.NewDense(rows, cols, values), nil
}

func (s *jsonScanner) sparse(name string) (mat.Matrix, error) {
	var (
		line       = s.line
		rows, cols = -1, -1
		i, j       = []int{}, []int{}
		values     = []float64{}
	)
	_, err := s.object(name, one("rows", &rows, s.index), one("cols", &cols, s.index),
		numbers(s, "i", &s.rowIndices, &i, s.index), numbers(s, "j", &s.columnIndices, &j, s.index),
		numbers(s, "values", &s.coefficients, &values, s.number))
	if err != nil {
		return nil, err
	}
	if rows < 0 || cols < 0 {
		return nil, errorAt(line, name+": a sparse matrix lacks its size, expected the keys rows and cols")
	}
	matrix, err := ipm.NewSparse(rows, cols, i, j, values)
	if err != nil {
		return nil, &ReadError{Line: line, Reason: name + ": " + err.Error(), Err: err}
	}
	if rows == 0 {
		return nil, nil
	}
	return matrix, nil
}
