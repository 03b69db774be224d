package outcome

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/files"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/modelfile"
)

// Target is where and how a model is to be written.
type Target struct {
	path       string // "-" for a stream
	json, gzip bool
}

// NewTarget takes the format from the path's extension unless one is given.
func NewTarget(path, format string) (Target, error) {
	name, compressed := strings.CutSuffix(strings.ToLower(path), ".gz")
	if format == "" {
		format = strings.TrimPrefix(filepath.Ext(name), ".")
	}
	switch strings.ToLower(format) {
	case "mps", "qps":
		return Target{path, false, compressed}, nil
	case "json":
		return Target{path, true, compressed}, nil
	}
	return Target{}, fmt.Errorf("%s: no format to write, expected the extension .mps, .qps or .json, or --to mps or json", path)
}

// glpkZero is the size below which GLPK drops a number of an MPS file.
const glpkZero = 1e-12

// Warnings tells what the format has no place for, and what GLPK would silently read otherwise.
func (t Target) Warnings(m *modelfile.Model) (warnings []string) {
	if t.json && len(m.QuadraticRows) > 0 {
		return []string{"quadratic rows are written as the second-order cones that stand for them"}
	}
	if t.json || len(m.Problem.Cones) > 0 { // which MPS refuses
		return nil
	}
	if m.Upstream != nil {
		warnings = append(warnings, "MPS has no place for upstream, which is left out")
	}
	for _, block := range []mat.Matrix{mat.NewVecDense(len(m.Problem.C), m.Problem.C), m.Problem.A, m.Problem.G} {
		for e := range problem.Entries(block) {
			if e.Value != 0 && math.Abs(e.Value) < glpkZero {
				return append(warnings, fmt.Sprintf("there are coefficients below %g, which GLPK reads as 0", glpkZero))
			}
		}
	}
	return warnings
}

// Save writes the model. It leaves an existing file alone if the format cannot hold the model.
func (t Target) Save(m *modelfile.Model, stream io.Writer) error {
	write := func(w io.Writer) error {
		if err := t.encode(w, m); err != nil {
			return fmt.Errorf("%s: %w", t.path, err)
		}
		return nil
	}
	if t.path != "-" {
		return files.Save(t.path, write)
	}
	var data bytes.Buffer // so that the stream gets all or nothing
	if err := write(&data); err != nil {
		return err
	}
	_, err := data.WriteTo(stream)
	return err
}

func (t Target) encode(w io.Writer, m *modelfile.Model) error {
	write := modelfile.WriteMPS
	if t.json {
		write = modelfile.WriteJSON
	}
	if !t.gzip {
		return write(w, m)
	}
	compressed := gzip.NewWriter(w)
	if err := write(compressed, m); err != nil {
		return err
	}
	return compressed.Close()
}
