package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/files"
	"github.com/optlayer/optlayer/internal/report/outcome"
	"github.com/optlayer/optlayer/internal/report/tables"
	"github.com/optlayer/optlayer/modelfile"
)

// reportFlags are those of the commands that print a tables.Document.
type reportFlags struct {
	solvingFlags
	csv bool
}

func (f *reportFlags) register(cmd *cobra.Command) {
	f.solvingFlags.register(cmd)
	cmd.Flags().BoolVar(&f.csv, "csv", false, "print the result as CSV")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
}

// readLinear reads a model whose constraints must be linear.
func (f *reportFlags) readLinear(cmd *cobra.Command, path string) (*modelfile.Model, error) {
	m, err := f.read(cmd, path)
	if err != nil {
		return nil, err
	}
	if err := outcome.RefuseCones(m, cmd.Name()); err != nil {
		return nil, fmt.Errorf("%s: %w", inputName(path), err)
	}
	return m, nil
}

// analyse prints the document that build makes of a model's optimum. A model without one gets what solve prints.
// A document is printed even if it comes with an error, which is that of a file that could not be written.
func (f *reportFlags) analyse(cmd *cobra.Command, path string, m *modelfile.Model,
	build func(context.Context, *outcome.Result) (*tables.Document, error),
) error {
	ctx, stop := interruptible(cmd.Context())
	defer stop()
	result, err := outcome.Analyse(ctx, m, f.run)
	if err != nil {
		return fmt.Errorf("%s: %w", inputName(path), err)
	}
	if result.Analysis == nil {
		result.NarrowConflict(ctx, f.run)
		result.Warnings = append(result.Warnings, "there is no report, because the status is "+string(result.Solution.Status))
		if f.csv {
			cmd.SetOut(cmd.ErrOrStderr()) // the explanation is not CSV
		}
		return printResult(cmd, result, f.json)
	}

	ctx, cancel := f.run.Limit(ctx, result.Elapsed)
	defer cancel()
	document, buildErr := build(ctx, result)
	if document == nil {
		return buildErr
	}
	write := document.WriteText
	if f.json {
		write = document.WriteJSON
	} else if f.csv {
		write = document.WriteCSV
	}
	if err := write(cmd.OutOrStdout()); err != nil {
		return err
	}
	if warn(cmd, document.Warnings...); len(document.Warnings) > 0 && buildErr == nil {
		return errNotOptimal
	}
	return buildErr
}

// entryFlags name entries of a model.
type entryFlags struct{ rhs, costs, coefficients []string }

func (f *entryFlags) find(m *modelfile.Model) (entries []tables.Named, err error) {
	finders := []func(*modelfile.Model, string) (tables.Named, error){tables.RHS, tables.Cost, tables.Coefficient}
	for kind, names := range [][]string{f.rhs, f.costs, f.coefficients} {
		for _, name := range names {
			entry, err := finders[kind](m, name)
			if err != nil {
				return nil, err
			}
			entries = append(entries, entry)
		}
	}
	return entries, nil
}

func sensitivityCommand() *cobra.Command {
	var (
		flags   reportFlags
		entries entryFlags
		request tables.Request
		rows    []string
		html    string
	)
	cmd := &cobra.Command{
		Use:   "sensitivity FILE",
		Short: "Print what each constraint is worth, and how far that holds",
		Args:  withUsage(cobra.ExactArgs(1)),
	}
	flags.register(cmd)
	set := cmd.Flags()
	set.StringVar(&html, "html", "", "also write the report, with charts, to this `FILE`")
	set.StringArrayVar(&rows, "rows", nil, "spend pivots on the one-sided prices of these `ROW,...` only (default all)")
	set.IntVar(&request.Top, "top", 0, "list the `N` coefficients that matter most, or -1 for all (default 10; all in JSON and CSV)")
	set.StringArrayVar(&entries.rhs, "rhs", nil, "differentiate the solution in the right-hand side of this `ROW`")
	set.StringArrayVar(&entries.costs, "cost", nil, "differentiate the solution in the cost of this `COLUMN`")
	set.StringArrayVar(&entries.coefficients, "coefficient", nil, "differentiate the solution in the coefficient at `ROW,COLUMN`")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := flags.readLinear(cmd, args[0])
		if err == nil {
			request.Derivatives, err = entries.find(m)
		}
		if err == nil && set.Changed("rows") {
			request.Rows, err = tables.SelectRows(m, rows)
		}
		if err != nil {
			return err
		}
		request.Progress = rowProgress(cmd)
		return flags.analyse(cmd, args[0], m, func(ctx context.Context, result *outcome.Result) (*tables.Document, error) {
			r := tables.New(ctx, result, request)
			if html == "" {
				return r.Document, nil
			}
			return r.Document, files.Save(html, r.WriteHTML)
		})
	}
	return cmd
}

// rowProgress says now and then why a report is taking long.
func rowProgress(cmd *cobra.Command) func(row, rows int) {
	last := time.Now()
	return func(row, rows int) {
		if time.Since(last) > 10*time.Second {
			last = time.Now()
			cmd.PrintErrf("one-sided prices: at row %d of %d; --rows limits them, and Ctrl-C prints what is known\n", row+1, rows)
		}
	}
}
