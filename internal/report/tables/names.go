package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/optlayer/optlayer/internal/files/textfile"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

// Named is an entry of a model, and what to call it.
type Named struct {
	entry sensitivity.Entry
	// kind is "rhs", "cost" or "coefficient". One of row and column may be empty.
	kind, row, column string
	// value returns the entry's value in the model. A coefficient has none.
	value func(*sensitivity.Analysis) float64
}

func (n Named) String() string {
	row, column := textfile.Printable(n.row), textfile.Printable(n.column)
	switch {
	case n.column == "":
		return "the right-hand side of " + row
	case n.row == "":
		return "the cost of " + column
	}
	return "the coefficient of " + column + " in " + row
}

func rowIndex(m *modelfile.Model, name string) int {
	return slices.IndexFunc(m.Rows, func(row modelfile.Row) bool { return row.Name == name })
}

// RHS finds the right-hand side of the named row.
func RHS(m *modelfile.Model, row string) (Named, error) {
	i := rowIndex(m, row)
	if i < 0 {
		return Named{}, fmt.Errorf("the model has no row named %q", row)
	}
	return Named{sensitivity.RHS(i), "rhs", row, "", func(a *sensitivity.Analysis) float64 { return a.Rows()[i].RHS }}, nil
}

// Cost finds the cost of the named column.
func Cost(m *modelfile.Model, column string) (Named, error) {
	j := slices.Index(m.Columns, column)
	if j < 0 {
		return Named{}, fmt.Errorf("the model has no column named %q", column)
	}
	return Named{sensitivity.Cost(j), "cost", "", column, func(a *sensitivity.Analysis) float64 { return a.Columns()[j].Cost }}, nil
}

// Coefficient finds the entry given as "row,column". Either name may have commas of its own.
func Coefficient(m *modelfile.Model, names string) (Named, error) {
	parts := strings.Split(names, ",")
	for k := 1; k < len(parts); k++ {
		row, column := strings.Join(parts[:k], ","), strings.Join(parts[k:], ",")
		if i, j := rowIndex(m, row), slices.Index(m.Columns, column); i >= 0 && j >= 0 {
			return Named{entry: sensitivity.MatrixEntry(i, j), kind: "coefficient", row: row, column: column}, nil
		}
	}
	return Named{}, fmt.Errorf("%q is no coefficient of the model, expected a row's name, a comma and a column's name", names)
}

// SelectRows marks the rows in lists of names that are separated by commas. A name may have commas of its own.
func SelectRows(m *modelfile.Model, lists []string) ([]bool, error) {
	selected := make([]bool, len(m.Rows))
	for _, list := range lists {
		name := ""
		for part := range strings.SplitSeq(list, ",") {
			if name != "" {
				name += ","
			}
			name += part
			if i := rowIndex(m, list); i >= 0 {
				selected[i], name = true, ""
			} else if i := rowIndex(m, name); i >= 0 {
				selected[i], name = true, ""
			}
		}
		if name != "" {
			first, _, _ := strings.Cut(name, ",")
			return nil, fmt.Errorf("the model has no row named %q", first)
		}
	}
	return selected, nil
}
