package modelfile

import (
	"path/filepath"
	"regexp"
	"strings"
)

type format int

const (
	unknownFormat format = iota
	mpsFormat
	lpFormat
	jsonFormat
	cbfFormat
	sdpaFormat
	lpSolveFormat // recognised only to be named
)

// headSize is more than any comment that stands before a model.
const headSize = 1 << 16

// lpSolveStart matches the comments of lp_solve, or its objective after remarks of any kind.
var lpSolveStart = regexp.MustCompile(`(?im)\A\s*/[*/]|^\s*(max|min)(imi[sz]e)?\s*:`)

var (
	// cbfStart matches the first keyword, after comments.
	cbfStart = regexp.MustCompile(`\A(#.*\n\s*)*(?i:VER)(\s|\z)`)
	// sdpaStart matches two lines with one whole number each, after comments. A remark may follow either.
	sdpaStart = regexp.MustCompile(`\A((["*].*\n\s*)*[({ \t]*\+?\d+[,)} \t]*([=a-zA-Z"*].*)?\n\s*){2}`)
	mpsRows   = regexp.MustCompile(`(?im)^\s*(ROWS|ENDATA)\b`)
)

func formatOf(text, name string) format {
	text = strings.TrimSpace(text)
	head := text[:min(len(text), headSize)]
	found := formatOfText(head)
	if named := formatOfName(name); found == mpsFormat && (named == sdpaFormat || named == cbfFormat) && !mpsRows.MatchString(head) {
		return named // SDPA shares its comments with MPS, and CBF shares OBJSENSE
	}
	if found != unknownFormat {
		return found
	}
	if found = formatOfName(name); found != mpsFormat && found != jsonFormat && lpSolveStart.MatchString(head) {
		return lpSolveFormat
	}
	return found
}

// formatOfText recognises a format by its first words.
func formatOfText(text string) format {
	switch text = plainSpaces(text); {
	case cbfStart.MatchString(text):
		return cbfFormat
	case sdpaStart.MatchString(text):
		return sdpaFormat
	}
	for word := range strings.FieldsSeq(text) {
		_, isSense := parseSense(strings.TrimSuffix(word, ":"))
		_, isSection := mpsSections[strings.ToUpper(word)]
		switch {
		case word[0] == '{':
			return jsonFormat
		case word[0] == '\\' || isSense:
			return lpFormat
		case word[0] == '*' || isSection:
			return mpsFormat
		}
		break
	}
	return unknownFormat
}

// formatOfName picks the reader that can best say what is wrong with a text that starts badly.
func formatOfName(name string) format {
	switch filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")) {
	case ".mps", ".qps":
		return mpsFormat
	case ".lp":
		return lpFormat
	case ".json":
		return jsonFormat
	case ".cbf":
		return cbfFormat
	case ".dat-s":
		return sdpaFormat
	}
	return unknownFormat
}
