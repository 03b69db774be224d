package tables

import (
	"io"
	"strings"
	"unicode/utf8"
)

// WriteText writes aligned tables for a person to read.
func (d *Document) WriteText(w io.Writer) error {
	var out strings.Builder
	align(&out, d.facts())
	for _, v := range d.views() {
		out.WriteString("\n")
		if v.Title != "" {
			out.WriteString(v.Title + "\n")
		}
		align(&out, append([][]shownCell{v.Heads}, v.Lines...))
	}
	if len(d.notes) > 0 {
		out.WriteString("\n" + strings.Join(d.notes, "\n") + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// align sets names to the left and numbers to the right, which text/tabwriter cannot mix.
func align(out *strings.Builder, lines [][]shownCell) {
	widths := make([]int, len(lines[0]))
	for _, line := range lines {
		for k, c := range line {
			widths[k] = max(widths[k], utf8.RuneCountInString(c.Text))
		}
	}
	texts := make([]string, len(widths))
	for _, line := range lines {
		for k, c := range line {
			padding := strings.Repeat(" ", widths[k]-utf8.RuneCountInString(c.Text))
			if texts[k] = c.Text + padding; c.IsNumber {
				texts[k] = padding + c.Text
			}
		}
		out.WriteString(strings.TrimRight(strings.Join(texts, "  "), " ") + "\n")
	}
}
