// Package files saves what the commands write. Its folders each hold one format, encoding or convention of files.
package files

import (
	"bytes"
	"io"
	"os"
)

// Save writes a file, but leaves an existing one alone if write fails.
func Save(path string, write func(io.Writer) error) error {
	var data bytes.Buffer
	if err := write(&data); err != nil {
		return err
	}
	return os.WriteFile(path, data.Bytes(), 0o666)
}
