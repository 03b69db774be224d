package sensitivity

import "fmt"

// Entry names one number of a model. The zero value names none.
type Entry struct {
	hasRow, hasColumn bool
	row, column       int
}

// RHS names the right-hand side of a row.
func RHS(row int) Entry { return Entry{hasRow: true, row: row} }

// Cost names the linear objective coefficient of a column.
func Cost(column int) Entry { return Entry{hasColumn: true, column: column} }

// MatrixEntry names the coefficient of a column in a row. It may be zero, or not stored.
func MatrixEntry(row, column int) Entry { return Entry{true, true, row, column} }

func (a *Analysis) check(e Entry) error {
	switch {
	case !e.hasRow && !e.hasColumn:
		return badInput("entry", "is the zero Entry, expected one from RHS, Cost or MatrixEntry")
	case e.hasRow && (e.row < 0 || e.row >= len(a.rows)):
		return badInput("row", fmt.Sprintf("is %d, expected an index of the %d rows", e.row, len(a.rows)))
	case e.hasColumn && (e.column < 0 || e.column >= len(a.columns)):
		return badInput("column", fmt.Sprintf("is %d, expected an index of the %d columns", e.column, len(a.columns)))
	}
	return nil
}

// checkRanged makes sure that e is an entry that has a range: a right-hand side or cost of a linear program.
func (a *Analysis) checkRanged(e Entry) error {
	switch err := a.check(e); {
	case err != nil:
		return err
	case e.hasRow && e.hasColumn:
		return badInput("entry", "is in the matrix, expected a right-hand side or a cost")
	case !a.Linear():
		return fmt.Errorf("the objective is quadratic: %w", ErrNotLinear)
	}
	return nil
}
