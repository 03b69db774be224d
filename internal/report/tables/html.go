package tables

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
)

//go:embed page.html
var pageText string

// page escapes by context, which is what keeps a name from a model text.
var page = template.Must(template.New("page").Parse(pageText))

// WriteHTML writes one page that needs no other file and has no script.
func (r *Report) WriteHTML(w io.Writer) error {
	return page.Execute(w, struct {
		Name   string
		Facts  [][]shownCell
		Notes  []string
		Charts []chart
		Tables []view
	}{r.name, r.facts(), slices.Concat(r.notes, r.Warnings), r.charts(), r.views()})
}
