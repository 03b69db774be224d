package modelfile

import "strings"

type tokenKind int

const (
	endOfText tokenKind = iota
	nameToken
	numberToken
	signToken
	comparisonToken
	symbolToken
)

// token is a word of an LP file.
type token struct {
	kind tokenKind
	// text is as written, but a comparison is spelled as its RowKind.
	text       string
	line       int
	startsLine bool
}

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

func (t token) isWord(word string) bool {
	return t.kind == nameToken && strings.EqualFold(t.text, word)
}

// unexpected reports that something else should stand in the token's place.
func (t token) unexpected(expected string) error {
	if t.kind == endOfText {
		return errorAt(t.line, "the file ends, expected "+expected)
	}
	return errorAt(t.line, "found "+quote(t.text)+", expected "+expected)
}

// lpComparisons lists the spellings, longer before shorter.
var lpComparisons = []struct {
	spelling string
	kind     RowKind
}{
	{"<=", AtMost}, {"=<", AtMost}, {">=", AtLeast}, {"=>", AtLeast}, {"==", Equal},
	{"<", AtMost}, {">", AtLeast}, {"=", Equal},
}

// lpLexer splits an LP text into tokens, and looks one ahead.
type lpLexer struct {
	rest        string
	line        int
	token, next token
}

func newLPLexer(text string) lpLexer {
	l := lpLexer{rest: text, line: 1}
	l.advance()
	l.advance()
	return l
}

// advance moves on and returns the token that it leaves.
func (l *lpLexer) advance() token {
	left := l.token
	l.token = l.next
	l.skipSpace()
	l.next = token{line: l.line, startsLine: l.line > l.token.line}
	if l.rest == "" {
		l.next.line = max(1, l.token.line)
		return left
	}
	var length int
	l.next.kind, l.next.text, length = firstToken(l.rest)
	l.rest = l.rest[length:]
	return left
}

// skipSpace also skips comments, which run from a backslash to the end of the line.
func (l *lpLexer) skipSpace() {
	inComment := false
	for ; l.rest != ""; l.rest = l.rest[1:] {
		switch c := l.rest[0]; {
		case c == '\n':
			l.line++
			inComment = false
		case c == '\\':
			inComment = true
		case !inComment && !isSpace(c):
			return
		}
	}
}

func firstToken(s string) (kind tokenKind, text string, length int) {
	switch c := s[0]; {
	case strings.HasPrefix(s, "->"):
		return symbolToken, s[:2], 2
	case c == '+' || c == '-':
		return signToken, s[:1], 1
	case c == '<' || c == '>' || c == '=':
		for _, comparison := range lpComparisons {
			if strings.HasPrefix(s, comparison.spelling) {
				return comparisonToken, string(comparison.kind), len(comparison.spelling)
			}
		}
	case isDigit(c) || c == '.' && len(s) > 1 && isDigit(s[1]):
		length = numberLength(s)
		return numberToken, s[:length], length
	case !endsName(c) && strings.IndexByte("[/,;.", c) < 0:
		length = nameLength(s)
		return nameToken, s[:length], length
	}
	return symbolToken, s[:1], 1
}

// numberLength takes an e for an exponent only before digits, since a name may follow at once.
func numberLength(s string) int {
	digitsFrom := func(k int) int {
		for k < len(s) && (isDigit(s[k]) || s[k] == '.') {
			k++
		}
		return k
	}
	end := digitsFrom(0)
	if end < len(s) && (s[end] == 'e' || s[end] == 'E') {
		k := end + 1
		if k < len(s) && (s[k] == '+' || s[k] == '-') {
			k++
		}
		if k < len(s) && isDigit(s[k]) {
			return digitsFrom(k)
		}
	}
	return end
}

// nameLength lets a name hold subscripts, as in x[1,-2], but not close a quadratic term's bracket.
func nameLength(s string) int {
	depth := 0
	for k := range len(s) {
		switch c := s[k]; {
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		case isSpace(c) || depth == 0 && endsName(c):
			return k
		}
	}
	return len(s)
}

func endsName(c byte) bool { return c < ' ' || strings.IndexByte(`+-<>=:*^]\`, c) >= 0 }
