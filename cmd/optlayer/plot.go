package main

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/modelrun"
	"github.com/optlayer/optlayer/internal/picture"
	"github.com/optlayer/optlayer/internal/report"
	"github.com/optlayer/optlayer/modelfile"
)

// plotFlag is solve's --plot, and what it keeps of the solve.
type plotFlag struct {
	path, format string

	trace  picture.Trace
	method string
	result *modelrun.Result
}

func (f *plotFlag) Set(path string) (err error) {
	f.path = path
	f.format, err = report.PlotFormat(path)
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
		return cmp.Or(report.Save(f.path, func(w io.Writer) error {
			return f.trace.Write(cmd.Context(), w, f.format, f.result.Model, f.method, &f.result.Solution)
		}), err)
	}
}

// solve is modelrun.Solve, watched if a plot was asked for.
func (f *plotFlag) solve(ctx context.Context, m *modelfile.Model, options modelrun.Options) (_ *modelrun.Result, err error) {
	if f.path == "" {
		return modelrun.Solve(ctx, m, options)
	}
	f.trace.Watch(&options.Settings)
	f.method = string(options.Method)
	f.result, err = modelrun.Solve(ctx, m, options)
	return f.result, err
}
