package train

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optlayer/optlayer/internal/plot/figure"
)

const (
	checkpointName = "checkpoint.npz"
	metricsName    = "metrics.csv"
	learningName   = "learning.png"
	resultName     = "result.png"
	summaryName    = "summary.json"

	temporaryPrefix = ".partial-"
)

// The files in which a task that makes up its own input leaves it.
const (
	GeneratedModelName = "generated-model.mps"
	GeneratedDataName  = "generated-data.csv"
)

// finalNames are the files that describe a finished run.
var finalNames = []string{summaryName, resultName, learningName}

// ErrEarlierRun is wrapped by the error for a directory that already holds a run.
var ErrEarlierRun = errors.New("holds an earlier run")

// IfUsed says what becomes of an earlier run in a directory.
type IfUsed int

// An earlier run is left alone, replaced or continued.
const (
	Refuse IfUsed = iota
	Overwrite
	Resume
)

// Directory is where a run keeps its results.
type Directory struct {
	Path    string
	ifUsed  IfUsed
	created bool
	saved   bool
	resumed *Checkpoint
}

// OpenDirectory makes the directory if need be and checks that it can be
// written, so that no training is lost to a bad path. It changes no earlier run.
func OpenDirectory(path string, ifUsed IfUsed) (*Directory, error) {
	_, err := os.Lstat(path)
	d := &Directory{Path: path, ifUsed: ifUsed, created: errors.Is(err, fs.ErrNotExist)}
	if ifUsed == Resume {
		d.resumed, err = ReadCheckpoint(filepath.Join(path, checkpointName))
	} else {
		err = os.MkdirAll(path, 0o777)
	}
	if err != nil {
		return nil, err
	}
	if err := d.checkUnused(); err != nil {
		return nil, err
	}
	probe, err := d.createTemporary()
	if err != nil {
		return nil, err
	}
	return d, errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// NewDirectory makes the first of parent/task-1, parent/task-2, … that does not exist.
func NewDirectory(parent, task string) (*Directory, error) {
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return nil, err
	}
	for number := 1; ; number++ {
		path := filepath.Join(parent, fmt.Sprintf("%s-%d", task, number))
		if err := os.Mkdir(path, 0o777); err == nil {
			return &Directory{Path: path, created: true}, nil
		} else if !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
	}
}

// Close removes the directory if this run made it and wrote nothing.
func (d *Directory) Close() {
	if d.created {
		_ = os.Remove(d.Path) // fails, as it should, if there are results
	}
}

// CanResume reports whether the directory holds a checkpoint of this run.
func (d *Directory) CanResume() bool { return d.saved || d.resumed != nil }

// WriteReport saves the outcome. The summary comes last, and so marks a finished run.
func (d *Directory) WriteReport(report Report) error {
	text, err := json.MarshalIndent(report, "", "  ")
	if err != nil {
		return err
	}
	return errors.Join(d.writeFigure(resultName, report.Figure()), d.Write(summaryName, append(text, '\n')))
}

// Write replaces a file in one step, so that a kill leaves the old one or the new one.
func (d *Directory) Write(name string, data []byte) error {
	file, err := d.createTemporary()
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(data)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), filepath.Join(d.Path, name))
}

func (d *Directory) writeFigure(name string, f figure.Figure) error {
	var image bytes.Buffer
	if err := f.Write(&image, "png"); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return d.Write(name, image.Bytes())
}

// claim prepares for the first checkpoint. It clears away the results that
// would no longer describe it, and any file that a kill left half written.
func (d *Directory) claim() error {
	if err := d.checkUnused(); err != nil { // another run may have begun here in the meantime
		return err
	}
	entries, err := os.ReadDir(d.Path)
	for _, entry := range entries {
		name := entry.Name()
		process, isTemporary := strings.CutPrefix(name, temporaryPrefix)
		if isTemporary && strings.Trim(process, "0123456789") == "" || slices.Contains(finalNames, name) {
			err = errors.Join(err, os.Remove(filepath.Join(d.Path, name)))
		}
	}
	return err
}

func (d *Directory) checkUnused() error {
	for _, name := range append([]string{checkpointName, metricsName, GeneratedModelName, GeneratedDataName}, finalNames...) {
		if d.ifUsed == Refuse && d.has(name) {
			return fmt.Errorf("%s %w (%s)", d.Path, ErrEarlierRun, name)
		}
	}
	return nil
}

func (d *Directory) has(name string) bool {
	_, err := os.Lstat(filepath.Join(d.Path, name))
	return err == nil
}

// createTemporary avoids os.CreateTemp, whose files only their owner can read.
func (d *Directory) createTemporary() (*os.File, error) {
	return os.Create(filepath.Join(d.Path, fmt.Sprint(temporaryPrefix, os.Getpid())))
}
