// Package jsonform writes the JSON that problem files and results share: keys
// in a fixed order, null for a number that is not finite, and two forms of matrix.
package jsonform

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/files/textfile"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Value is the text of a JSON value.
type Value string

// Number returns the shortest text that reads back as v, or null.
func Number(v float64) Value {
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return "null"
	}
	return Value(strconv.FormatFloat(v+0, 'g', -1, 64)) // adding 0 turns −0 into 0
}

// Int returns a whole number.
func Int(v int) Value { return Value(strconv.Itoa(v)) }

// Bool returns true or false.
func Bool(v bool) Value { return Value(strconv.FormatBool(v)) }

// String returns a quoted string, with escapes for whatever would steer a terminal.
func String(v string) Value {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // or "<=" would be unreadable
	_ = encoder.Encode(v)        // a string and a Builder cannot fail
	var escaped strings.Builder
	for _, c := range strings.TrimSuffix(text.String(), "\n") {
		if textfile.IsControl(c) {
			fmt.Fprintf(&escaped, `\u%04x`, c)
		} else {
			escaped.WriteRune(c)
		}
	}
	return Value(escaped.String())
}

// List returns a list on one line.
func List[T int | float64 | string](items []T, encode func(T) Value) Value {
	texts := make([]string, len(items))
	for k, item := range items {
		texts[k] = string(encode(item))
	}
	return Value("[" + strings.Join(texts, ", ") + "]")
}

// Vector returns a list of numbers.
func Vector(v []float64) Value { return List(v, Number) }

// Lines returns a list with one item to a line.
func Lines(items []Value) Value {
	texts := make([]string, len(items))
	for k, item := range items {
		texts[k] = string(item)
	}
	return indented("[", texts, "]")
}

// Matrix returns a dense matrix as a list of rows, and a sparse one as its size and entries.
func Matrix(m mat.Matrix) Value {
	rows, cols := m.Dims()
	if !problem.HasPattern(m) {
		lines := make([]Value, rows)
		for i := range lines {
			lines[i] = Vector(mat.Row(nil, i, m))
		}
		return Lines(lines)
	}
	i, j, values := problem.Triplets(m)
	return Object{
		{"rows", Int(rows)}, {"cols", Int(cols)},
		{"i", List(i, Int)}, {"j", List(j, Int)}, {"values", Vector(values)},
	}.Lines()
}

// Object is a JSON object under construction.
type Object []member

type member struct {
	key   string
	value Value
}

// Add appends a member.
func (o *Object) Add(key string, value Value) { *o = append(*o, member{key, value}) }

// AddVector appends a vector, unless it is empty.
func (o *Object) AddVector(key string, v []float64) {
	if len(v) > 0 {
		o.Add(key, Vector(v))
	}
}

// AddBlocks appends the blocks that are present, of a problem or of a gradient in its shape.
func (o *Object) AddBlocks(p *ipm.Problem) {
	addMatrix := func(key string, m mat.Matrix) {
		if m != nil {
			o.Add(key, Matrix(m))
		}
	}
	addMatrix("Q", p.Q)
	o.AddVector("c", p.C)
	addMatrix("A", p.A)
	o.AddVector("b", p.B)
	addMatrix("G", p.G)
	o.AddVector("h", p.H)
	o.AddVector("h_lower", p.HLower)
	o.AddVector("l", p.L)
	o.AddVector("u", p.U)
}

// AddCone appends the fields of a cone.
func (o *Object) AddCone(cone ipm.Cone) {
	o.Add("kind", String(string(cone.Kind)))
	o.Add("row", Int(cone.Row))
	o.Add("size", Int(cone.Size))
}

// Inline returns the object on one line.
func (o Object) Inline() Value { return Value("{" + strings.Join(o.texts(), ", ") + "}") }

// Lines returns the object with one member to a line.
func (o Object) Lines() Value { return indented("{", o.texts(), "}") }

// Write writes the object as a whole document.
func (o Object) Write(w io.Writer) error {
	_, err := io.WriteString(w, string(o.Lines())+"\n")
	return err
}

func (o Object) texts() []string {
	texts := make([]string, len(o))
	for k, m := range o {
		texts[k] = string(String(m.key) + ": " + m.value)
	}
	return texts
}

func indented(opening string, texts []string, closing string) Value {
	if len(texts) == 0 {
		return Value(opening + closing)
	}
	return Value(opening + strings.ReplaceAll("\n"+strings.Join(texts, ",\n"), "\n", "\n  ") + "\n" + closing)
}
