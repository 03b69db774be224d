// Package testset solves a folder of models and judges the results against its optima.csv.
package testset

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/optlayer/optlayer/internal/files/textfile"
	"github.com/optlayer/optlayer/ipm"
)

const optimaFile = "optima.csv"

var modelExtensions = []string{".mps", ".qps", ".lp", ".cbf", ".dat-s", ".json"}

// Case is a model and its known answer.
type Case struct {
	Name, Path string
	// Status is Optimal, Infeasible or Unbounded.
	Status ipm.Status
	// Optimum is in the file's own sense, and NaN unless the status is Optimal.
	Optimum float64
}

// Load returns the named cases of a folder, or all of them if none is named.
func Load(folder string, names []string) ([]Case, error) {
	optima := filepath.Join(folder, optimaFile)
	cases, err := readOptima(optima)
	if err != nil {
		return nil, err
	}
	if len(names) > 0 {
		all := cases
		cases = nil
		for _, name := range names {
			k := slices.IndexFunc(all, func(c Case) bool { return strings.EqualFold(c.Name, name) })
			if k < 0 {
				return nil, fmt.Errorf("%s lists no model named %q", optima, name)
			}
			cases = append(cases, all[k])
		}
	}
	return cases, findFiles(folder, cases)
}

func readOptima(path string) ([]Case, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	records := csv.NewReader(textfile.NewReader(file))
	records.FieldsPerRecord, records.TrimLeadingSpace = -1, true

	var cases []Case
	name, objective := -1, -1
	for {
		record, err := records.Read()
		switch {
		case errors.Is(err, io.EOF) && len(cases) > 0:
			return cases, nil
		case errors.Is(err, io.EOF):
			return nil, fmt.Errorf("%s: no models, expected a comma-separated header with name and objective, then a row for each", path)
		case err != nil:
			return nil, fmt.Errorf("%s: %w", path, err)
		case name < 0 || objective < 0:
			name, objective = columnOf(record, "name"), columnOf(record, "objective")
		case strings.TrimSpace(strings.Join(record, "")) != "":
			c, err := parseCase(record, name, objective)
			if err != nil {
				line, _ := records.FieldPos(0)
				return nil, fmt.Errorf("%s:%d: %w", path, line, err)
			}
			cases = append(cases, c)
		}
	}
}

func columnOf(header []string, title string) int {
	return slices.IndexFunc(header, func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), title) })
}

func parseCase(record []string, name, objective int) (Case, error) {
	if len(record) <= max(name, objective) {
		return Case{}, errors.New("the row is too short, expected a name and an objective")
	}
	answer := strings.ToLower(strings.TrimSpace(record[objective]))
	c := Case{Name: strings.TrimSpace(record[name]), Status: ipm.Status(answer), Optimum: math.NaN()}
	if c.Status == ipm.Infeasible || c.Status == ipm.Unbounded {
		return c, nil
	}
	optimum, err := strconv.ParseFloat(answer, 64)
	if err != nil || math.IsNaN(optimum) || math.IsInf(optimum, 0) {
		return Case{}, fmt.Errorf("the objective is %q, expected a number, infeasible or unbounded", answer)
	}
	c.Status, c.Optimum = ipm.Optimal, optimum
	return c, nil
}

// findFiles sets the path of each case, whatever the letter case of its file.
func findFiles(folder string, cases []Case) error {
	files, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	paths := map[string]string{}
	for _, file := range files {
		name := strings.TrimSuffix(strings.ToLower(file.Name()), ".gz")
		if extension := filepath.Ext(name); slices.Contains(modelExtensions, extension) {
			paths[strings.TrimSuffix(name, extension)] = filepath.Join(folder, file.Name())
		}
	}
	for k, c := range cases {
		if cases[k].Path = paths[strings.ToLower(c.Name)]; cases[k].Path == "" {
			return fmt.Errorf("%s has no file for %q, expected one ending in %s, with or without .gz",
				folder, c.Name, strings.Join(modelExtensions, ", "))
		}
	}
	return nil
}
