package modelfile

import (
	"path/filepath"
	"strings"
)

type format int

const (
	unknownFormat format = iota
	mpsFormat
	lpFormat
	jsonFormat
)

// formatOfText recognises a format by its first word.
func formatOfText(text string) format {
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
	}
	return unknownFormat
}
