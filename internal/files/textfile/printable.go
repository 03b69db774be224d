package textfile

import (
	"strconv"
	"strings"
	"unicode"
)

// Printable keeps a name from a file from steering the terminal or the table.
func Printable(name string) string {
	if strings.ContainsFunc(name, func(c rune) bool { return !unicode.IsPrint(c) }) {
		return strconv.Quote(name)
	}
	return name
}
