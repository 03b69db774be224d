package train

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const summaryName = "summary.json"

// ErrEarlierRun is wrapped by the error for a directory that already holds a run.
var ErrEarlierRun = errors.New("holds an earlier run")

// Directory is where a run keeps its results.
type Directory struct {
	Path      string
	overwrite bool
	created   bool
}

// OpenDirectory makes the directory if need be and checks that it can be written, so
// that no training is lost to a bad path. It refuses an earlier run unless overwrite is set.
func OpenDirectory(path string, overwrite bool) (*Directory, error) {
	_, err := os.Lstat(path)
	d := &Directory{Path: path, overwrite: overwrite, created: errors.Is(err, fs.ErrNotExist)}
	if err := os.MkdirAll(path, 0o777); err != nil {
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

// WriteSummary saves the summary as JSON and returns the file's path.
func (d *Directory) WriteSummary(summary any) (string, error) {
	text, err := json.MarshalIndent(summary, "", "  ")
	if err != nil {
		return "", err
	}
	// Another run may have finished here in the meantime.
	if err := d.checkUnused(); err != nil {
		return "", err
	}
	path := filepath.Join(d.Path, summaryName)
	return path, d.write(path, append(text, '\n'))
}

func (d *Directory) checkUnused() error {
	if _, err := os.Lstat(filepath.Join(d.Path, summaryName)); err == nil && !d.overwrite {
		return fmt.Errorf("%s %w", d.Path, ErrEarlierRun)
	}
	return nil
}

// write replaces a file in one step, so that a kill leaves the old one or the new one.
func (d *Directory) write(path string, data []byte) error {
	file, err := d.createTemporary()
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(data)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// createTemporary avoids os.CreateTemp, whose files only their owner can read.
func (d *Directory) createTemporary() (*os.File, error) {
	return os.Create(filepath.Join(d.Path, fmt.Sprintf(".partial-%d", os.Getpid())))
}
