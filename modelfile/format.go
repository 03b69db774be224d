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

// parseSense reads the direction of the objective as any of the formats spells it.
func parseSense(word string) (maximise, ok bool) {
	switch strings.ToLower(word) {
	case "min", "minimise", "minimize", "minimum":
		return false, true
	case "max", "maximise", "maximize", "maximum":
		return true, true
	}
	return false, false
}
