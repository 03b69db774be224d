package table

import (
	"encoding/csv"
	"io"
	"strconv"
)

// Write writes a header and rows as plain CSV.
func Write(w io.Writer, header []string, rows [][]string) error {
	return csv.NewWriter(w).WriteAll(append([][]string{header}, rows...))
}

// Format returns the numbers as cells that read back equal.
func Format(values []float64) []string {
	cells := make([]string, len(values))
	for k, v := range values {
		cells[k] = strconv.FormatFloat(v, 'g', -1, 64)
	}
	return cells
}

// Numbered returns the names prefix1, prefix2, and so on.
func Numbered(prefix string, count int) []string {
	names := make([]string, count)
	for k := range names {
		names[k] = prefix + strconv.Itoa(k+1)
	}
	return names
}
