package outcome

import (
	"io"

	"github.com/optlayer/optlayer/internal/files/jsonform"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// WriteJSON writes the result for a program to read.
func (r *Result) WriteJSON(w io.Writer) error {
	s := &r.Solution
	var out jsonform.Object
	out.Add("status", jsonform.String(string(s.Status)))
	out.Add("objective", jsonform.Number(s.Objective))
	out.Add("iterations", jsonform.Int(s.Iterations))
	out.Add("seconds", jsonform.Number(r.Elapsed.Seconds()))
	out.Add("x", jsonform.Vector(s.X))
	addMultipliers(&out, s.Y, s.Z, s.ZL, s.ZU)
	out.Add("names", namesJSON(r.Model))
	if len(r.Model.Problem.Cones) > 0 {
		out.Add("cones", conesJSON(conesOf(r.Model, rowsOf(r.Model))))
	}
	if len(r.Model.QuadraticRows) > 0 && len(s.X) > 0 && s.Certificate == nil {
		out.Add("quadratic_rows", quadraticRowsJSON(r.Model, s))
	}
	switch s.Status {
	case ipm.Infeasible:
		out.Add("certificate", conflictJSON(r.Model, s.Certificate))
	case ipm.Unbounded:
		out.Add("certificate", rayJSON(r.Model, s.Certificate.Ray))
	}
	if r.isVertex() {
		out.Add("basis", basisJSON(r.Analysis))
	}
	if r.Gradient != nil {
		out.Add("grad", r.gradientJSON())
		out.Add("verified", jsonform.Bool(r.Verified))
		out.Add("degeneracy", r.degeneracyJSON())
	}
	return out.Write(w)
}

func addMultipliers(out *jsonform.Object, y, z, zl, zu []float64) {
	out.Add("y", jsonform.Vector(y))
	out.Add("z", jsonform.Vector(z))
	out.Add("zl", jsonform.Vector(zl))
	out.Add("zu", jsonform.Vector(zu))
}

func namesJSON(m *modelfile.Model) jsonform.Value {
	equalities, inequalities := rowNames(m)
	var out jsonform.Object
	out.Add("x", jsonform.List(m.Columns, jsonform.String))
	out.Add("y", jsonform.List(equalities, jsonform.String))
	out.Add("z", jsonform.List(inequalities, jsonform.String))
	return out.Lines()
}

func conflictJSON(m *modelfile.Model, certificate *ipm.Certificate) jsonform.Value {
	rows, bounds, cones := conflict(m, certificate)
	var out jsonform.Object
	out.Add("rows", sidesJSON(rows))
	out.Add("bounds", sidesJSON(bounds))
	if len(m.Problem.Cones) > 0 {
		out.Add("cones", conesJSON(cones))
	}
	addMultipliers(&out, certificate.Y, certificate.Z, certificate.ZL, certificate.ZU)
	return out.Lines()
}

func sidesJSON(sides []side) jsonform.Value {
	items := make([]jsonform.Value, len(sides))
	for k, s := range sides {
		var item jsonform.Object
		item.Add("name", jsonform.String(s.name))
		item.Add("kind", jsonform.String(string(s.kind)))
		item.Add("value", jsonform.Number(s.value))
		item.Add("multiplier", jsonform.Number(s.multiplier))
		items[k] = item.Inline()
	}
	return jsonform.Lines(items)
}

func conesJSON(cones []cone) jsonform.Value {
	items := make([]jsonform.Value, len(cones))
	for k, c := range cones {
		var item jsonform.Object
		item.Add("name", jsonform.String(c.name))
		item.AddCone(c.Cone)
		items[k] = item.Inline()
	}
	return jsonform.Lines(items)
}

func quadraticRowsJSON(m *modelfile.Model, s *ipm.Solution) jsonform.Value {
	items := make([]jsonform.Value, len(m.QuadraticRows))
	for k, q := range m.QuadraticRows {
		var item jsonform.Object
		item.Add("name", jsonform.String(q.Name))
		item.Add("activity", jsonform.Number(q.Activity(s.X)))
		item.Add("multiplier", jsonform.Number(q.Multiplier(s)))
		items[k] = item.Inline()
	}
	return jsonform.Lines(items)
}

func rayJSON(m *modelfile.Model, ray []float64) jsonform.Value {
	var items []jsonform.Value
	for _, j := range rayColumns(ray) {
		var item jsonform.Object
		item.Add("name", jsonform.String(m.Columns[j]))
		item.Add("direction", jsonform.Number(ray[j]))
		items = append(items, item.Inline())
	}
	var out jsonform.Object
	out.Add("variables", jsonform.Lines(items))
	out.Add("ray", jsonform.Vector(ray))
	return out.Lines()
}

func (r *Result) gradientJSON() jsonform.Value {
	g := r.Gradient
	var out jsonform.Object
	out.AddBlocks(&ipm.Problem{Q: g.Q, C: g.C, A: g.A, B: g.B, G: g.G, H: g.H, HLower: g.HLower, L: g.L, U: g.U})
	return out.Lines()
}

func (r *Result) degeneracyJSON() jsonform.Value {
	var out jsonform.Object
	out.Add("weakly_active", jsonform.Bool(r.Degeneracy.WeaklyActive))
	out.Add("non_unique_solution", jsonform.Bool(r.Degeneracy.NonUniqueSolution))
	out.Add("non_unique_multipliers", jsonform.Bool(r.Degeneracy.NonUniqueMultipliers))
	return out.Inline()
}
