package modelfile

import (
	"cmp"
	"strings"
)

// census counts the parts of a text while it is being loaded. It refuses one that
// is far beyond the limits in a fraction of the time and memory that parsing
// up to them would take. The readers' own counts are the exact ones.
type census struct {
	name   string
	limits limits

	counted int // bytes
	begun   bool
	format  format

	lines, lineStart          int
	words, signs, comparisons int
	inComment                 bool

	commas, commasSinceKey, objects int
}

// count takes all the text so far.
func (c *census) count(text string) error {
	if !c.begun {
		for ; c.counted < len(text) && isSpace(text[c.counted]); c.counted++ {
			if text[c.counted] == '\n' {
				c.lines, c.lineStart = c.lines+1, c.counted+1
			}
		}
		if len(text)-c.counted < headSize {
			return nil
		}
		c.begun, c.format = true, formatOf(text[c.counted:], c.name)
	}
	from := c.counted
	c.counted = len(text)
	switch c.format {
	case mpsFormat, cbfFormat:
		return c.countLines(text, from, c.limits.mpsLine)
	case sdpaFormat:
		return c.countLines(text, from, c.limits.lpLine) // all the costs are on one
	case lpFormat:
		return cmp.Or(c.countLines(text, from, c.limits.lpLine), c.countOperators(text, from))
	case jsonFormat:
		return c.countValues(text[from:])
	}
	return nil
}

func (c *census) countLines(text string, from int, length limit) error {
	piece := text[from:]
	// Only a line that began before it can be too long, since a piece is shorter than any limit.
	first, _, _ := strings.Cut(piece, "\n")
	if err := length.check(from+len(first)-c.lineStart, c.lines+1); err != nil {
		return err
	}
	if len(first) < len(piece) {
		c.lines, c.lineStart = c.lines+strings.Count(piece, "\n"), from+strings.LastIndexByte(piece, '\n')+1
	}
	words := 0
	for k := max(from, 1); k < len(text); k++ {
		if text[k] > ' ' && text[k-1] <= ' ' {
			words++
		}
	}
	c.words += words
	return cmp.Or(c.limits.lines.check(c.lines, 0), c.limits.words.check(c.words, 0))
}

// countOperators counts the signs that join the terms of an LP text, and its comparisons.
func (c *census) countOperators(text string, from int) error {
	for k := from; k < len(text); k++ {
		switch text[k] {
		case '\n':
			c.inComment = false
		case '\\':
			c.inComment = true
		case '+', '-':
			if inExponent := k > 1 && (text[k-1] == 'e' || text[k-1] == 'E') && isDigit(text[k-2]); !c.inComment && !inExponent {
				c.signs++
			}
		case '<', '>', '=':
			if !c.inComment && !isComparison(text[max(k-1, 0):k]) {
				c.comparisons++
			}
		}
	}
	return cmp.Or(c.limits.coefficients.check(c.signs, 0), c.limits.comparisons.check(c.comparisons, 0))
}

// countValues goes by the punctuation of a JSON text.
func (c *census) countValues(piece string) error {
	c.commas += strings.Count(piece, ",")
	c.objects += strings.Count(piece, "{")
	if strings.Contains(piece, ":") {
		c.commasSinceKey, piece = 0, piece[strings.LastIndexByte(piece, ':'):]
	}
	c.commasSinceKey += strings.Count(piece, ",")
	return cmp.Or(c.limits.coefficients.check(c.commasSinceKey, 0), c.limits.words.check(c.commas, 0), c.limits.objects.check(c.objects, 0))
}
