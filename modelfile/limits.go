package modelfile

import (
	"fmt"

	"github.com/optlayer/optlayer/ipm"
)

// defaultMaxBytes holds some seven million coefficients in MPS, far more than
// any model of the public test sets, and is reached in about a second.
const defaultMaxBytes = 256 << 20

// The other limits are shares of that on the text. They bound the time and memory
// for a text such as x+x+x, whose parts are far smaller on disk than once read.
const (
	bytesPerCoefficient = 16      // 16.8 million, and as many lines
	bytesPerName        = 64      // 4.2 million variables, and as many rows
	wordsPerCoefficient = 3       // in every format
	namesPerText        = 1 << 16 // 4096 bytes each; other programs stop at 255
	mpsLinesPerText     = 256     // 1 MiB each, for a long comment
	lpLinesPerText      = 4       // 64 MiB each, since some programs write a whole row on one
)

// limit is the most that a file may have of something.
type limit struct {
	most int64
	what string
}

func (l limit) check(count, line int) error {
	if int64(count) > l.most {
		return l.exceeded(line)
	}
	return nil
}

func (l limit) exceeded(line int) error {
	reason := fmt.Sprintf("the model is too large: it exceeds the limit of %d %s", l.most, l.what)
	return &ReadError{Line: line, Reason: reason, Err: ipm.ErrTooLarge}
}

// budget counts towards a limit.
type budget struct {
	limit
	spent int
}

func (b *budget) spend(line int) error {
	b.spent++
	return b.check(b.spent, line)
}

type limits struct {
	coefficients, variables, rows, entries limit
	// terms is coefficients for MPS and LP, where a lower MaxBytes lowers it too.
	terms                              limit
	lines, words, comparisons, objects limit
	name, mpsLine, lpLine              limit
}

// limits grow with MaxBytes. A lower MaxBytes bounds most of them well enough by itself.
func (o Options) limits() limits {
	size := max(o.maxBytes(), defaultMaxBytes)
	coefficients, names := size/bytesPerCoefficient, size/bytesPerName
	return limits{
		coefficients: limit{coefficients, "coefficients"},
		variables:    limit{names, "variables"},
		rows:         limit{names, "rows"},
		entries:      limit{names, "entries in a vector"},
		terms:        limit{o.maxBytes() / bytesPerCoefficient, "coefficients"},
		lines:        limit{coefficients, "lines"},
		words:        limit{wordsPerCoefficient*coefficients + names, "words or numbers"},
		comparisons:  limit{2 * names, "comparisons"},
		objects:      limit{2 * names, "objects"},
		name:         limit{size / namesPerText, "bytes in a name or number"},
		mpsLine:      limit{size / mpsLinesPerText, "bytes in a line"},
		lpLine:       limit{size / lpLinesPerText, "bytes in a line"},
	}
}

// A size that CBF or SDPA declares costs memory whatever the length of the text, so
// a short text gets only a share of the limit on rows.
const (
	bytesPerDeclared = 1024 // 262,144 for any text: a matrix of order 700
	declaredPerByte  = 256  // a matrix of order 2,000 has 1,000 rows for each line that gives its diagonal
)

// declaredLimit bounds the variables and rows together of a text that declares their numbers.
func (o Options) declaredLimit(textSize int) limit {
	most := o.maxBytes() / bytesPerName
	if share := o.maxBytes()/bytesPerDeclared + declaredPerByte*int64(textSize); share < most {
		return limit{share, "variables and rows for so short a file"}
	}
	return limit{most, "variables and rows"}
}

// push appends, doubling a full slice. The smaller steps of append would
// allocate five times the final size, and the untouched half costs nothing.
func push[T entry | draftRow | draftColumn](items []T, item T) []T {
	if len(items) == cap(items) {
		items = append(make([]T, 0, 2*len(items)+1), items...)
	}
	return append(items, item)
}
