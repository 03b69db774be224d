package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/train"
)

// defaultParent holds the runs that are given no directory.
const defaultParent = "runs"

// outputFlags say where the results of any task go.
type outputFlags struct {
	path      string
	overwrite bool
}

func (o *outputFlags) addTo(command *cobra.Command) {
	command.Flags().StringVar(&o.path, "out", "", "write the results to `DIR` (default: a new "+defaultParent+"/"+command.Name()+"-N)")
	command.Flags().BoolVar(&o.overwrite, "overwrite", false, "replace an earlier run in the --out directory")
}

func (o *outputFlags) open(command *cobra.Command) (*train.Directory, error) {
	if !command.Flags().Changed("out") {
		return train.NewDirectory(defaultParent, command.Name())
	}
	directory, err := train.OpenDirectory(o.path, o.overwrite)
	switch {
	case errors.Is(err, train.ErrEarlierRun):
		return nil, fmt.Errorf("%w: choose another --out, or pass --overwrite", err)
	case err != nil:
		return nil, fmt.Errorf("--out %q: %w", o.path, err)
	}
	return directory, nil
}
