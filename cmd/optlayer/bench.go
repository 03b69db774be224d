package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/report/testset"
)

func benchCommand() *cobra.Command {
	var flags solvingFlags
	cmd := &cobra.Command{
		Use:   "bench FOLDER [NAME...]",
		Short: "Solve a folder of models and check them against its optima.csv",
		Args:  withUsage(cobra.MinimumNArgs(1)),
	}
	flags.run.TimeLimit = time.Minute
	flags.register(cmd)
	cmd.Flags().BoolVar(&flags.run.Vertex, "vertex", false, vertexHelp)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cases, err := testset.Load(args[0], args[1:])
		if err != nil {
			return err
		}
		ctx, stop := interruptible(cmd.Context())
		defer stop()
		lines := cmd.OutOrStdout()
		if flags.json {
			lines = cmd.ErrOrStderr() // as progress
		}
		table := testset.NewTable(cases)
		fmt.Fprintln(lines, table.Heading())
		var outcomes []testset.Outcome
		for _, c := range cases {
			outcome := c.Run(ctx, flags.options(), flags.run)
			if ctx.Err() != nil {
				warn(cmd, "interrupted during "+c.Name)
				break
			}
			warn(cmd, outcome.Warnings...)
			fmt.Fprintln(lines, table.Line(outcome))
			outcomes = append(outcomes, outcome)
		}

		summary := testset.Summarise(outcomes)
		if _, err = fmt.Fprintln(lines, summary); flags.json {
			err = testset.WriteJSON(cmd.OutOrStdout(), outcomes)
		}
		if err == nil && summary.Solved < len(cases) {
			return errNotOptimal
		}
		return err
	}
	return cmd
}
