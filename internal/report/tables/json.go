package tables

import (
	"io"

	"github.com/optlayer/optlayer/internal/files/jsonform"
)

// WriteJSON writes the summary's keys, and then a list of objects for each table.
func (d *Document) WriteJSON(w io.Writer) error {
	out := d.summary.object(d.summary.lines[0])
	var keys []string
	lists := map[string][]jsonform.Value{} // tables may share a key
	for _, t := range d.tables {
		if _, known := lists[t.key]; !known {
			keys, lists[t.key] = append(keys, t.key), nil
		}
		for _, line := range t.lines {
			lists[t.key] = append(lists[t.key], t.object(line).Inline())
		}
	}
	for _, key := range keys {
		out.Add(key, jsonform.Lines(lists[key]))
	}
	out.Add("notes", jsonform.List(d.notes, jsonform.String))
	return out.Write(w)
}

func (t *table) object(line []cell) (out jsonform.Object) {
	for _, f := range t.fields {
		value := line[0].json
		if line = line[1:]; f.isRange {
			if value == "" {
				value = "null" // not a pair, so not mistaken for an infinite range
			} else {
				value = "[" + value + ", " + line[0].json + "]"
			}
			line = line[1:]
		}
		if value != "" {
			out.Add(f.key, value)
		}
	}
	return out
}
