// Compare makes the picture and the table of docs/methods.md.
//
//	go run ./docs/tools/compare PICTURE MODEL...
//
// It draws the first model, a linear program in two variables, and prints the
// iterations of every method on each model.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/optlayer/optlayer/internal/files"
	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/modelfile"
)

func main() {
	if err := run(context.Background(), os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "compare:", err)
		os.Exit(2)
	}
}

func run(ctx context.Context, args []string) error {
	if len(args) < 2 {
		return errors.New("usage: compare PICTURE MODEL [MODEL ...]")
	}
	format, err := figure.Format(args[0])
	if err != nil {
		return err
	}
	var names []string
	var models []*modelfile.Model
	for _, path := range args[1:] {
		m, err := modelfile.ReadFile(path, modelfile.Options{})
		if err != nil {
			return err
		}
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		names, models = append(names, name), append(models, m)
	}
	if err := files.Save(args[0], func(w io.Writer) error {
		return writePicture(ctx, w, format, models[0], []float64{100, 20, 5, 1})
	}); err != nil {
		return err
	}
	return writeTable(ctx, os.Stdout, names, models)
}
