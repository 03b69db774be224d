package costs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/optlayer/optlayer/internal/files/table"
	"github.com/optlayer/optlayer/internal/train"
	"github.com/optlayer/optlayer/modelfile"
)

const (
	// holdOut is the reciprocal of the share of the rows that is kept for the test, and of the rest for validation.
	holdOut = 5
	// fewestHeldOut is what a standard error needs.
	fewestHeldOut = 2
	fewestRows    = fewestHeldOut * holdOut
)

// dateName matches a column of dates, which a spreadsheet may save as numbers such as 45383 or 20240401.
var dateName = regexp.MustCompile(`^(?i:date|date[ _]?time|time[ _]?stamp)$`)

// Files names the user's input.
type Files struct {
	Model string
	Relax bool
	Data  table.Source
	// Ignore names columns that are neither costs nor features.
	Ignore []string
	Long   LongForm
}

// Input is a model with a history of its costs.
type Input struct {
	// Remarks tell how the files were understood, and are for the user to see.
	Remarks []string

	model *modelfile.Model
	// costs has an entry for every variable, with the signs of a minimisation. A variable without a column keeps the model's.
	features, costs                 train.Array
	featureNames, observed, ignored []string
	rowNumbers                      []int // in the file
	// In long form, items are the observed variables, and a row of features has those of each item in turn.
	long   LongForm
	items  []int
	groups []string
	// generated holds the files of a generated task by name.
	generated map[string][]byte
}

// Read reads a model and its data.
func Read(files Files) (*Input, error) {
	model, err := modelfile.ReadFile(files.Model, modelfile.Options{Relax: files.Relax})
	if errors.Is(err, modelfile.ErrInteger) {
		return nil, fmt.Errorf("%w; --relax treats them as continuous", err)
	}
	if err != nil {
		return nil, err
	}
	if len(model.Problem.Cones) > 0 {
		return nil, fmt.Errorf("%s: the model has cones or quadratic constraints, expected linear constraints for learning costs", files.Model)
	}
	var t *table.Table
	if files.Long.isSet() {
		t, err = files.Long.readTable(files.Data)
	} else {
		t, err = table.Read(files.Data, model.Columns)
	}
	if err != nil {
		return nil, err
	}
	return newInput(model, t, files)
}

func newInput(model *modelfile.Model, t *table.Table, files Files) (*Input, error) {
	in := &Input{model: model, rowNumbers: t.RowNumbers(), long: files.Long}
	read := in.readWide
	if in.long.isSet() {
		read = in.readLong
	}
	if err := read(t, files); err != nil {
		if !in.long.isSet() && namesVariable(t, model) {
			err = fmt.Errorf("%w; if the file has a row for each occasion and item, pass --group, --item and --cost", err)
		}
		return nil, err
	}
	for _, warning := range t.Omissions.ForTraining() {
		in.Remarks = append(in.Remarks, fmt.Sprintf("warning: %s: %s", files.Data.Path, warning))
	}
	in.describe()
	return in, nil
}

// namesVariable reports whether the first row has a variable's name in it, as in long form.
func namesVariable(t *table.Table, model *modelfile.Model) bool {
	cells := table.NewKeys(&t.Grid, t.Names, nil).Row(0)
	return slices.ContainsFunc(table.Match(cells, model.Columns), func(j int) bool { return j != table.Absent })
}

func (in *Input) readWide(t *table.Table, files Files) error {
	if t.Len() < fewestRows {
		return fmt.Errorf("%s: has %d rows, expected at least %d so that a fifth can be held out", files.Data.Path, t.Len(), fewestRows)
	}
	unwanted, err := files.unwanted(t)
	if err != nil {
		return err
	}
	named, err := t.Find(in.model.Columns)
	if err != nil {
		return err
	}
	var costColumns, variables []int
	for j, column := range named {
		if column != table.Absent && !slices.Contains(unwanted, column) {
			costColumns, variables = append(costColumns, column), append(variables, j)
		}
	}
	if len(costColumns) == 0 {
		return fmt.Errorf("%s: has no costs, expected columns named after some of %s", files.Data.Path, table.List(in.model.Columns))
	}
	featureColumns, err := in.findFeatures(t, files, costColumns, unwanted)
	if err != nil {
		return err
	}
	costs, features, err := readNumbers(t, costColumns, featureColumns)
	if err != nil {
		return err
	}
	in.fill(features, costs, variables)
	return nil
}

func (in *Input) readLong(t *table.Table, files Files) error {
	unwanted, err := files.unwanted(t)
	if err != nil {
		return err
	}
	columns, err := in.long.columns(t, files.Data.Path)
	if err != nil {
		return err
	}
	if k := slices.IndexFunc(unwanted, func(column int) bool { return slices.Contains(columns, column) }); k >= 0 {
		return fmt.Errorf("--ignore names the column %q, which --group, --item or --cost needs", files.Ignore[k])
	}
	p, err := in.long.readPairs(table.NewKeys(&t.Grid, t.Names, nil), files.Data.Path, in.model.Columns, false)
	if err != nil {
		return err
	}
	if len(p.groups) < fewestRows {
		return fmt.Errorf("%s: has %d values of %s, expected at least %d so that a fifth can be held out", files.Data.Path, len(p.groups), in.long.Group, fewestRows)
	}
	in.items, in.groups, in.rowNumbers = p.items, p.groups, p.firstRows
	// Sorting would be a guess: a day of the year starts again, and a key need not be a time.
	if k := p.firstOutOfOrder(); k > 0 {
		in.Remarks = append(in.Remarks, fmt.Sprintf("warning: %s: row %d: %s comes after %.40q. The file's last groups validate and test the model, so put the oldest first",
			files.Data.Path, p.firstRows[k], in.locate(k), p.groups[k-1]))
	}
	featureColumns, err := in.findFeatures(t, files, columns, unwanted)
	if err != nil {
		return err
	}
	costs, features, err := readNumbers(t, columns[len(columns)-1:], featureColumns)
	if err != nil {
		return err
	}
	in.fill(p.widen(features), p.widen(costs), p.items)
	return nil
}

func readNumbers(t *table.Table, costColumns, featureColumns []int) (costs, features train.Array, err error) {
	numbers, err := t.Numbers(slices.Concat(costColumns, featureColumns))
	if err != nil {
		return costs, features, err
	}
	count, width := numbers.Dims()
	return train.CopyOf(numbers.Slice(0, count, 0, len(costColumns))), train.CopyOf(numbers.Slice(0, count, len(costColumns), width)), t.CheckTotals(numbers)
}

// fill takes a row for each occasion, with the costs of the given variables.
func (in *Input) fill(features, costs train.Array, variables []int) {
	in.features, in.observed = features, pick(in.model.Columns, variables)
	in.costs = train.Zeros(costs.Shape[0], len(in.model.Columns))
	for i := range costs.Shape[0] {
		copy(in.costs.Row(i), in.model.Problem.C)
		for k, j := range variables {
			in.costs.Row(i)[j] = sense(in.model) * costs.Row(i)[k]
		}
	}
}

// occasions is the user's word for them.
func (in *Input) occasions() string {
	if in.long.isSet() {
		return "groups"
	}
	return "rows"
}

// locate tells the user where an occasion is.
func (in *Input) locate(i int) string {
	if in.long.isSet() {
		return fmt.Sprintf("%s %.40q", in.long.Group, in.groups[i])
	}
	return fmt.Sprintf("row %d", in.rowNumbers[i])
}

// sense turns the file's costs into those of a minimisation, and back.
func sense(model *modelfile.Model) float64 {
	if model.Maximise {
		return -1
	}
	return 1
}

// unwanted returns the columns to ignore.
func (f Files) unwanted(t *table.Table) ([]int, error) {
	columns, err := t.Find(f.Ignore)
	if k := slices.Index(columns, table.Absent); k >= 0 {
		return nil, fmt.Errorf("%s: has no column %q to ignore", f.Data.Path, f.Ignore[k])
	}
	return columns, err
}

// findFeatures sorts the columns that are not taken into features, which it returns, and ignored ones.
func (in *Input) findFeatures(t *table.Table, files Files, taken, unwanted []int) (features []int, err error) {
	isTaken := make([]bool, len(t.Names))
	for _, column := range taken {
		isTaken[column] = true
	}
	for column, name := range t.Names {
		switch {
		case isTaken[column], name == "" && t.IsEmpty(column):
		case name == "": // a prediction could not find it again; it is usually a row number
			in.ignored = append(in.ignored, table.Unnamed(column))
		case slices.Contains(unwanted, column), dateName.MatchString(name), !t.IsNumeric(column):
			in.ignored = append(in.ignored, name)
		default:
			features, in.featureNames = append(features, column), append(in.featureNames, name)
		}
	}
	if len(features) == 0 {
		return nil, fmt.Errorf("%s: has no features, expected a column of numbers beside the costs", files.Data.Path)
	}
	if _, err := t.Find(in.featureNames); err != nil { // refuses a repeated name
		return nil, err
	}
	return features, in.checkSize(len(in.rowNumbers), files)
}

func (in *Input) describe() {
	for _, warning := range in.model.Warnings {
		in.Remarks = append(in.Remarks, "warning: "+warning)
	}
	observed := slices.Sorted(slices.Values(in.observed))
	fixed := slices.DeleteFunc(slices.Clone(in.model.Columns), func(name string) bool {
		_, found := slices.BinarySearch(observed, name)
		return found
	})
	list := func(label string, names []string, join func([]string) string) {
		if len(names) > 0 {
			in.Remarks = append(in.Remarks, fmt.Sprintf("%s (%d): %s", label, len(names), join(names)))
		}
	}
	list("Observed costs", in.observed, table.List)
	list("Costs kept from the model", fixed, table.List)
	list("Features", in.featureNames, table.List)
	list("Ignored columns", in.ignored, table.Join)
}
