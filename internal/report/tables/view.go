package tables

import (
	"cmp"
	"slices"
)

// view is a table as a person sees it, in text or HTML.
type view struct {
	Title string
	Heads []shownCell
	Lines [][]shownCell
}

type shownCell struct {
	Text     string
	IsNumber bool
}

func (t *table) view() view {
	v, fields := view{Title: t.title}, t.flatFields()
	pick := func(line []cell, textOf func(k int) string) (cells []shownCell) {
		for k, f := range fields {
			if f.title != "" {
				cells = append(cells, shownCell{textOf(k), line[k].isNumber})
			}
		}
		return cells
	}
	for _, line := range t.lines[:cmp.Or(t.shown, len(t.lines))] {
		if !t.sparse || slices.ContainsFunc(line, func(c cell) bool { return c.isNumber && c.shown != "0" }) {
			v.Lines = append(v.Lines, pick(line, func(k int) string { return line[k].shown }))
		}
	}
	if len(v.Lines) > 0 {
		v.Heads = pick(t.lines[0], func(k int) string { return fields[k].title })
	}
	return v
}

// views returns the tables that have something to show.
func (d *Document) views() (views []view) {
	for _, t := range d.tables {
		if v := t.view(); len(v.Lines) > 0 {
			views = append(views, v)
		}
	}
	return views
}

// facts returns the summary as pairs of a title and a value.
func (d *Document) facts() (facts [][]shownCell) {
	if d.name != "" {
		facts = append(facts, []shownCell{{Text: "Model"}, {Text: d.name}})
	}
	v := d.summary.view()
	for k, head := range v.Heads {
		facts = append(facts, []shownCell{{Text: head.Text}, {Text: v.Lines[0][k].Text}})
	}
	return facts
}
