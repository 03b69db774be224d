package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/files"
	"github.com/optlayer/optlayer/internal/plot/figure"
	"github.com/optlayer/optlayer/internal/report/outcome"
	"github.com/optlayer/optlayer/internal/report/tables"
	"github.com/optlayer/optlayer/sensitivity"
)

func sweepCommand() *cobra.Command {
	var (
		flags    reportFlags
		entries  entryFlags
		from, to float64
		plot     string
	)
	cmd := &cobra.Command{
		Use:   "sweep FILE (--rhs ROW | --cost COLUMN) --from A --to B",
		Short: "Print an LP's optimal value over an interval of one right-hand side or cost",
		Args:  withUsage(cobra.ExactArgs(1)),
	}
	flags.register(cmd)
	set := cmd.Flags()
	set.StringArrayVar(&entries.rhs, "rhs", nil, "sweep the right-hand side of this `ROW`")
	set.StringArrayVar(&entries.costs, "cost", nil, "sweep the cost of this `COLUMN`")
	set.Float64Var(&from, "from", 0, "the least value")
	set.Float64Var(&to, "to", 0, "the greatest value")
	set.StringVar(&plot, "plot", "", "also draw it in this `FILE`: .png, .svg or .pdf")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(entries.rhs)+len(entries.costs) != 1 || !set.Changed("from") || !set.Changed("to") {
			return usageError(cmd, errors.New("expected one --rhs or --cost, with --from and --to"))
		}
		format, err := figure.Format(plot)
		if plot != "" && err != nil {
			return err
		}
		m, err := flags.readLinear(cmd, args[0])
		if err != nil {
			return err
		}
		named, err := entries.find(m)
		if err != nil {
			return err
		}
		return flags.analyse(cmd, args[0], m, func(ctx context.Context, result *outcome.Result) (*tables.Document, error) {
			s, err := tables.NewSweep(ctx, result, named[0], from, to)
			if err != nil && (ctx.Err() != nil || errors.Is(err, sensitivity.ErrNoBasis)) {
				warn(cmd, "the sweep did not finish: "+err.Error())
				return nil, errNotOptimal
			}
			if err != nil {
				return nil, err
			}
			if plot != "" {
				err = files.Save(plot, func(w io.Writer) error { return s.WritePlot(w, format) })
			}
			return s.Document, err
		})
	}
	return cmd
}
