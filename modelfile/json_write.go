package modelfile

import (
	"io"

	"github.com/optlayer/optlayer/internal/files/jsonform"
	"github.com/optlayer/optlayer/ipm"
)

// WriteJSON writes the model in the JSON form. All of it but Warnings and
// QuadraticRows reads back equal, and a sparse matrix stays sparse. For a model that
// is not consistent it writes nothing and returns an *ipm.InputError.
func WriteJSON(w io.Writer, model *Model) error {
	m, err := asInFile(model)
	if err != nil {
		return err
	}
	p := &m.Problem
	var file jsonform.Object
	if m.Name != "" {
		file.Add("name", jsonform.String(m.Name))
	}
	if m.Maximise {
		file.Add("sense", jsonform.String("maximise"))
	}
	file.AddBlocks(p)
	if len(p.Cones) > 0 {
		file.Add("cones", conesJSON(p.Cones))
	}
	if p.Constant != 0 {
		file.Add("constant", jsonform.Number(p.Constant))
	}
	file.Add("objective_name", jsonform.String(m.ObjectiveName))
	file.Add("columns", jsonform.List(m.Columns, jsonform.String))
	file.Add("rows", rowsJSON(m.Rows))
	if u := m.Upstream; u != nil {
		var upstream jsonform.Object
		upstream.AddVector("x", u.X)
		upstream.AddVector("y", u.Y)
		upstream.AddVector("z", u.Z)
		upstream.AddVector("zl", u.ZL)
		upstream.AddVector("zu", u.ZU)
		upstream.Add("objective", jsonform.Number(u.Objective))
		file.Add("upstream", upstream.Lines())
	}
	return file.Write(w)
}

func conesJSON(cones []ipm.Cone) jsonform.Value {
	items := make([]jsonform.Value, len(cones))
	for k, cone := range cones {
		var item jsonform.Object
		item.AddCone(cone)
		items[k] = item.Inline()
	}
	return jsonform.Lines(items)
}

func rowsJSON(rows []Row) jsonform.Value {
	items := make([]jsonform.Value, len(rows))
	for k, row := range rows {
		var item jsonform.Object
		item.Add("name", jsonform.String(row.Name))
		item.Add("kind", jsonform.String(string(row.Kind)))
		items[k] = item.Inline()
	}
	return jsonform.Lines(items)
}
