package main

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/files"
	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/internal/plot/iterates"
	"github.com/optlayer/optlayer/internal/report/outcome"
	"github.com/optlayer/optlayer/modelfile"
)

// plotFlag is solve's --plot, and what it keeps of the solve.
type plotFlag struct {
	path, format string

	trace  iterates.Trace
	method string
	result *outcome.Result
}

func (f *plotFlag) Set(path string) (err error) {
	f.path = path
	f.format, err = figure.Format(path)
	return err
}
func (f *plotFlag) String() string { return f.path }
func (f *plotFlag) Type() string   { return "file" }

// register adds the flag to a command that has its RunE. The plot comes after the
// result, so that a file that cannot be written does not lose that.
func (f *plotFlag) register(cmd *cobra.Command) {
	cmd.Flags().Var(f, "plot", "also draw the iterations in this `FILE`: .png, .svg or .pdf")
	solveAndPrint := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := solveAndPrint(cmd, args)
		if f.result == nil || err != nil && !errors.Is(err, errNotOptimal) {
			return err
		}
		return cmp.Or(files.Save(f.path, func(w io.Writer) error {
			return f.trace.Write(cmd.Context(), w, f.format, f.result.Model, f.method, &f.result.Solution)
		}), err)
	}
}

// solve is outcome.Solve, watched if a plot was asked for.
func (f *plotFlag) solve(ctx context.Context, m *modelfile.Model, options outcome.Options) (_ *outcome.Result, err error) {
	if f.path == "" {
		return outcome.Solve(ctx, m, options)
	}
	f.trace.Watch(&options.Settings)
	f.method = string(options.Method)
	f.result, err = outcome.Solve(ctx, m, options)
	return f.result, err
}
