package modelfile

import "github.com/optlayer/optlayer/internal/solver/problem"

// expression is a sum of terms in an LP file. The linear ones go straight to the draft.
type expression struct {
	row       int // or objectiveRow
	constant  float64
	quadratic []entry // the M of ½xᵀMx
}

// readExpression reads terms for as long as signs join them. There may be none.
func (r *lpReader) readExpression(row int) (expression, error) {
	sum := expression{row: row}
	startsTerm := r.token.kind == numberToken || r.token.is("[") || r.atVariable()
	for ; startsTerm || r.token.kind == signToken; startsTerm = false {
		if err := r.readTerm(&sum); err != nil {
			return expression{}, err
		}
	}
	return sum, nil
}

func (r *lpReader) atVariable() bool {
	return r.token.kind == nameToken && !r.atKeyword() && !r.atLabel()
}

// readTerm reads a constant, a multiple of a variable, or a bracket of quadratic terms.
func (r *lpReader) readTerm(sum *expression) error {
	line := r.token.line
	coefficient, written, err := r.readCoefficient()
	switch {
	case err != nil:
		return err
	case r.token.is("["):
		return r.readBracket(sum, coefficient)
	case written && !r.atVariable():
		sum.constant += coefficient
		return nil
	case written:
		r.warnOfNumberTail()
	}
	j, err := r.readVariable()
	if err != nil {
		return err
	}
	if r.token.is("^") || r.token.is("*") {
		return errorAt(line, "found "+quote(r.token.text)+" after a variable, expected quadratic terms inside [ ]")
	}
	if r.columns[j].isUsed = true; sum.row == objectiveRow {
		r.columns[j].cost += coefficient
	} else {
		r.linear = push(r.linear, newEntry(sum.row, j, coefficient, line))
	}
	return nil
}

// readBracket reads "[ terms ] / 2" and adds that multiple of it.
func (r *lpReader) readBracket(sum *expression, multiple float64) error {
	line := r.advance().line
	first := len(sum.quadratic)
	for !r.token.is("]") {
		if len(sum.quadratic) > first && r.token.kind != signToken {
			return r.token.unexpected("+, - or ]")
		}
		term, err := r.readProduct()
		if err != nil {
			return err
		}
		r.columns[term.i].isUsed, r.columns[term.j].isUsed = true, true
		sum.quadratic = push(sum.quadratic, term)
	}
	if r.advance(); r.token.is("/") {
		if r.advance(); !r.atTwo() {
			return r.token.unexpected("2, as in [ x^2 ] / 2")
		}
		r.advance()
	} else {
		if sum.row == objectiveRow { // a constraint has none by convention
			r.warnings.add(line, "no / 2 follows the quadratic terms, so they count in full", "")
		}
		multiple *= 2
	}
	for k := first; k < len(sum.quadratic); k++ {
		sum.quadratic[k].value *= multiple
	}
	return nil
}

// readProduct reads "[coefficient] x ^ 2" or "[coefficient] x * y".
func (r *lpReader) readProduct() (entry, error) {
	line := r.token.line
	value, _, err := r.readCoefficient()
	if err != nil {
		return entry{}, err
	}
	i, err := r.readVariable()
	if err != nil {
		return entry{}, err
	}
	j := i
	switch operator := r.advance(); {
	case operator.is("*"):
		j, err = r.readVariable()
	case !operator.is("^"):
		err = operator.unexpected("^ 2 or * and a variable after " + quoteFound(r.columns[i].name) + ", since terms inside [ ] are quadratic")
	case r.atTwo():
		r.advance()
	default:
		err = r.token.unexpected("the exponent 2")
	}
	return newEntry(i, j, value, line), err
}

func (r *lpReader) atTwo() bool {
	value, ok := parseNumber(r.token.text)
	return ok && value == 2
}

func (r *lpReader) readSigns() float64 {
	sign := 1.0
	for r.token.kind == signToken {
		if r.advance().text == "-" {
			sign = -sign
		}
	}
	return sign
}

// readCoefficient reads signs and, if one is written, a number.
func (r *lpReader) readCoefficient() (value float64, written bool, err error) {
	if err := r.coefficients.spend(r.token.line); err != nil {
		return 0, false, err
	}
	sign := r.readSigns()
	if r.token.kind != numberToken {
		return sign, false, nil
	}
	value, ok := parseNumber(r.token.text)
	if !ok || !problem.IsFinite(value) {
		return 0, false, r.token.unexpected("a finite number")
	}
	if r.advance(); r.token.is("*") && r.next.kind == nameToken {
		r.advance()
	}
	return sign * value, true, nil
}

func (r *lpReader) readVariable() (int, error) {
	if !r.atVariable() || r.atInfinity() || r.token.isWord("nan") {
		return 0, r.token.unexpected("a variable")
	}
	name := r.advance()
	return r.column(name.text, name.line)
}

func (r *lpReader) atInfinity() bool { return r.token.isWord("inf") || r.token.isWord("infinity") }

// readValue reads a number or an infinity, with its signs.
func (r *lpReader) readValue() (float64, error) {
	sign := r.readSigns()
	value, ok := parseNumber(r.token.text)
	if r.token.kind != numberToken && !r.atInfinity() || !ok {
		return 0, r.token.unexpected("a number")
	}
	r.advance()
	return sign * value, nil
}

// readSide reads "comparison value".
func (r *lpReader) readSide() (RowKind, float64, error) {
	if r.token.kind != comparisonToken {
		return "", 0, r.token.unexpected("<=, >= or =")
	}
	kind := RowKind(r.advance().text)
	value, err := r.readValue()
	return kind, value, err
}

// readOpeningSide reads "value comparison" if that comes next, and returns how
// what follows compares to the value. Otherwise the kind is empty.
func (r *lpReader) readOpeningSide() (kind RowKind, value float64) {
	start := r.lpLexer
	if value, err := r.readValue(); err == nil && r.token.kind == comparisonToken {
		return mirrored(RowKind(r.advance().text)), value
	}
	r.lpLexer = start
	return "", 0
}

// mirrored returns the comparison with its operands swapped.
func mirrored(kind RowKind) RowKind {
	switch kind {
	case AtMost:
		return AtLeast
	case AtLeast:
		return AtMost
	}
	return kind
}
