// Package table reads CSV files as people and spreadsheets save them.
package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/optlayer/optlayer/internal/files/textfile"
)

const (
	// MaxTextSize is room for tens of millions of numbers, more than trains in an hour.
	MaxTextSize = 256 << 20
	// MaxLineSize is room for tens of thousands of columns.
	MaxLineSize = 1 << 20
	// MaxTitleLines is more than any title, and ends the search early in a file of something else.
	MaxTitleLines = 1000
)

// Error reports a place in a file that cannot be used.
type Error struct {
	// Row counts the lines of the file from 1.
	Row int
	// Column is a name, or is empty if no one cell is at fault.
	Column string
	Reason string
}

func (e *Error) Error() string {
	if e.Column == "" {
		return fmt.Sprintf("row %d: %s", e.Row, e.Reason)
	}
	return fmt.Sprintf("row %d, column %q: %s", e.Row, e.Column, e.Reason)
}

// comment needs its space, or a row that starts with #N/A would be lost.
var comment = regexp.MustCompile(`^#( [^,;\t]*)?\n?$`)

// ReadText returns the text in UTF-8, with each line ended by \n and comments made blank.
func ReadText(r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(textfile.NewReader(r), MaxTextSize+1))
	if err != nil {
		return "", err
	}
	if len(data) > MaxTextSize {
		return "", fmt.Errorf("is too large, expected at most %d MiB of text", MaxTextSize>>20)
	}
	if !utf8.Valid(data) {
		// Digits and separators are the same in all code pages, so a wrong guess can only garble a name.
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	raw := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(string(data))
	var text strings.Builder
	number := 0
	for line := range strings.Lines(strings.TrimRight(raw, "\x1a")) { // the end-of-file mark of DOS
		number++
		switch {
		case strings.ContainsRune(line, 0):
			return "", &Error{Row: number, Reason: "is not text, expected CSV: unpack an archive, or save a workbook as CSV"}
		case len(line) > MaxLineSize:
			return "", &Error{Row: number, Reason: fmt.Sprintf("has %d bytes, expected at most %d", len(line), MaxLineSize)}
		case comment.MatchString(line):
			line = "\n"
		}
		text.WriteString(line)
	}
	return text.String(), nil
}

// NewReader returns a reader that puts up with stray quotes and rows of any length.
func NewReader(text string, delimiter rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = delimiter
	reader.FieldsPerRecord, reader.LazyQuotes = -1, true
	reader.TrimLeadingSpace = delimiter != '\t'
	return reader
}

// Clean strips the spaces, and the marks with which spreadsheets keep digits as text: '0123 and ="0123".
func Clean(fields []string) {
	for k, field := range fields {
		field = strings.TrimSpace(field)
		if strings.HasPrefix(field, `="`) || strings.HasPrefix(field, `"`) {
			field = strings.Trim(field, `="`)
		} else if rest, ok := strings.CutPrefix(field, "'"); ok {
			field = strings.TrimSuffix(rest, "'")
		}
		fields[k] = strings.TrimSpace(field)
	}
}

// IsBlank reports whether every field is empty.
func IsBlank(fields []string) bool { return strings.Join(fields, "") == "" }
