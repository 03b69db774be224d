package modelfile

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// sdpaReader reads the sparse format of SDPA: minimise cᵀx subject to ΣxᵢFᵢ − F₀ ⪰ 0.
type sdpaReader struct {
	coordinateReader
	hasRemark bool // whether text follows the fields

	variables  int
	blocks     []block
	firstRows  []int // of each block, and then the objective's
	inIntegers bool  // after the comment *INTEGER
}

func readSDPA(text string, options Options) (*Model, remarks, error) {
	r := &sdpaReader{coordinateReader: newCoordinateReader(text, options), firstRows: []int{0}}
	err := r.parse()
	return r.finish(err)
}

func (r *sdpaReader) parse() error {
	if err := r.readHeader(); err != nil {
		return err
	}
	for line := r.nextLine(); line != ""; line = r.nextLine() {
		var err error
		if isSDPAComment(line) {
			err = r.readExtension(line)
		} else if r.split(line); len(r.fields) > 0 || r.hasRemark {
			err = r.readEntry(line)
		}
		if err != nil {
			return err
		}
	}
	if err := r.addBlocks(r.blocks, func(b block, _ int) []string { return b.memberNames(1) }); err != nil {
		return err
	}
	r.warnOfUnused("these variables have no matrix, so the file may have been cut short")
	return nil
}

func isSDPAComment(line string) bool { return line[0] == '"' || line[0] == '*' }

func isSDPASeparator(c byte) bool {
	return isSpace(c) || c == ',' || c == '(' || c == ')' || c == '{' || c == '}'
}

// cutSDPANumber returns the next word if it begins as a number does. Otherwise
// the rest is empty, or a remark such as "= mDIM".
func cutSDPANumber(line string) (number, rest string) {
	for line != "" && isSDPASeparator(line[0]) {
		line = line[1:]
	}
	if line == "" || !isDigit(line[0]) && line[0] != '-' && line[0] != '+' && line[0] != '.' {
		return "", line
	}
	end := 1
	for end < len(line) && !isSDPASeparator(line[end]) && line[end] != '=' {
		end++
	}
	return line[:end], line[end:]
}

// entryFields is the length of "matrix block row column value".
const entryFields = 5

// split takes the numbers of an entry, and one more if there are too many.
func (r *sdpaReader) split(line string) {
	r.fields = r.fields[:0]
	number, rest := cutSDPANumber(line)
	for ; number != "" && len(r.fields) <= entryFields; number, rest = cutSDPANumber(rest) {
		r.fields = append(r.fields, number)
	}
	r.hasRemark = rest != "" && !isSDPAComment(rest)
}

// readList reads so many numbers, which begin a line and may run over several. A remark may follow the last.
func (r *sdpaReader) readList(many int, what string, read func(k int, field string) error) error {
	expected := what
	if many > 1 {
		expected = fmt.Sprintf("%d %s", many, what)
	}
	for k := 0; k < many; {
		line := r.nextLine()
		if line == "" {
			return r.unexpected(expected)
		}
		number, rest := cutSDPANumber(line)
		for ; number != ""; number, rest = cutSDPANumber(rest) {
			if k == many {
				return r.fail("found " + quote(number) + ", expected the line to end after " + expected)
			}
			if err := read(k, number); err != nil {
				return err
			}
			k++
		}
		if k < many && rest != "" && !isSDPAComment(rest) {
			return r.fail("found " + quoteFound(rest) + ", expected " + expected)
		}
	}
	return nil
}

func (r *sdpaReader) readSize(what string) (size int, err error) {
	err = r.readList(1, what, func(_ int, field string) (err error) {
		if size, err = r.count(field, what); err == nil && size == 0 {
			return r.fail(what + " is 0, expected 1 or more")
		}
		return cmp.Or(err, r.declared.check(size, r.line))
	})
	return size, err
}

func (r *sdpaReader) readHeader() (err error) {
	if r.variables, err = r.readSize("the number of variables"); err != nil {
		return err
	}
	if err := r.declare(r.variables); err != nil {
		return err
	}
	blocks, err := r.readSize("the number of blocks")
	if err != nil {
		return err
	}
	if err := r.readList(blocks, "block sizes", r.readBlock); err != nil {
		return err
	}
	return r.readList(r.variables, "costs", func(j int, field string) error {
		r.addColumn("x"+strconv.Itoa(j+1), r.line)
		return r.addTerm(r.firstRows[blocks], j, 1, field)
	})
}

// readBlock reads a size, which is negative for a diagonal block.
func (r *sdpaReader) readBlock(k int, field string) error {
	in := semidefiniteCone
	if size, isDiagonal := strings.CutPrefix(field, "-"); isDiagonal {
		in, field = nonNegative, size
	}
	size, err := r.count(field, "the size of a block")
	if err != nil {
		return err
	}
	b, err := newBlock("block"+strconv.Itoa(k+1), in, size, r.line)
	if err != nil {
		return err
	}
	r.blocks, r.firstRows = append(r.blocks, b), append(r.firstRows, r.firstRows[k]+b.length())
	return r.declare(b.length())
}

func (r *sdpaReader) readEntry(line string) error {
	if len(r.fields) != entryFields || r.hasRemark {
		return r.fail("found " + quoteFound(line) + ", expected five numbers: matrix, block, row, column and value")
	}
	matrix, matrixErr := r.index(r.fields[0], "matrix", 0, r.variables+1)
	k, err := r.index(r.fields[1], "block", 1, len(r.blocks))
	if err := cmp.Or(matrixErr, err); err != nil {
		return err
	}
	offset, factor, err := r.position(r.fields[2:], 1, r.blocks[k].size)
	switch {
	case err != nil:
		return err
	case r.blocks[k].isCone():
	case factor != 1:
		return r.fail(fmt.Sprintf("the entry is off the diagonal, expected none there: block %d has a negative size", k+1))
	default:
		offset, _ = r.index(r.fields[2], "row", 1, r.blocks[k].size) // position has checked it
	}
	if matrix == 0 {
		return r.addTerm(r.firstRows[k]+offset, constantTerm, -factor, r.fields[4])
	}
	return r.addTerm(r.firstRows[k]+offset, matrix-1, factor, r.fields[4])
}

// readExtension reads the comments with which SCIP-SDP states integer variables and ranks.
func (r *sdpaReader) readExtension(line string) error {
	switch word := strings.TrimSpace(line[1:]); {
	case strings.HasPrefix(line, "*INTEGER"):
		r.inIntegers = true
	case strings.HasPrefix(line, "*RANK1"):
		r.inIntegers = false
		r.unsupported.add(r.line, "constraints on a rank", "RANK1")
	case r.inIntegers && word != "" && isDigit(word[0]):
		number, _ := cutSDPANumber(word)
		j, err := r.index(number, "integer variable", 1, r.variables)
		r.columns[j].integerLine = r.line
		return err
	}
	return nil
}
