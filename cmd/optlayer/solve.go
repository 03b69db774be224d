package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/report/outcome"
	"github.com/optlayer/optlayer/internal/textbook"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

const vertexHelp = "go on to a verified optimal vertex and basis of an LP"

func solveCommand() *cobra.Command {
	var vertex bool
	var plot plotFlag
	chosen := textbook.Mehrotra
	cmd := modelCommand("solve FILE", "Solve a model and print its solution by name",
		func(ctx context.Context, m *modelfile.Model, options outcome.Options) (*outcome.Result, error) {
			options.Vertex, options.Method = vertex, chosen
			return plot.solve(ctx, m, options)
		})
	cmd.Flags().BoolVar(&vertex, "vertex", false, vertexHelp)
	cmd.Flags().Var((*method)(&chosen), "method", "one of "+textbook.Names()+"; all but the first allow more iterations")
	plot.register(cmd)
	return cmd
}

func gradCommand() *cobra.Command {
	var ofObjective bool
	cmd := modelCommand("grad FILE", "Solve a model and print the gradient of a loss in its data",
		func(ctx context.Context, m *modelfile.Model, options outcome.Options) (*outcome.Result, error) {
			return outcome.Differentiate(ctx, m, options, ofObjective)
		})
	cmd.Long = cmd.Short + `.

A JSON file gives the loss by its gradient in the outputs, as in "upstream": {"x": [1, 0]}.`
	cmd.Flags().BoolVar(&ofObjective, "objective", false, "add the optimal objective to the loss")
	return cmd
}

type work func(context.Context, *modelfile.Model, outcome.Options) (*outcome.Result, error)

// modelCommand returns a command that reads one model, works on it and prints the result.
func modelCommand(use, short string, do work) *cobra.Command {
	var (
		flags solvingFlags
		log   bool
	)
	cmd := &cobra.Command{Use: use, Short: short, Args: withUsage(cobra.ExactArgs(1))}
	flags.register(cmd)
	cmd.Flags().BoolVar(&log, "log", false, "print each iteration to standard error")
	cmd.Flags().Float64Var(&flags.run.Settings.Smoothing, "smoothing", 0, "return the point where each slack times its multiplier is `K`")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := flags.read(cmd, args[0])
		if err != nil {
			return err
		}
		ctx, stop := interruptible(cmd.Context())
		defer stop()
		if log {
			flags.run.Settings.Progress = outcome.Log(cmd.ErrOrStderr(), m)
		}
		result, err := do(ctx, m, flags.run)
		if err != nil {
			return fmt.Errorf("%s: %w", inputName(args[0]), err)
		}
		result.NarrowConflict(ctx, flags.run)
		return printResult(cmd, result, flags.json)
	}
	return cmd
}

func printResult(cmd *cobra.Command, result *outcome.Result, asJSON bool) error {
	write := result.WriteText
	if asJSON {
		write = result.WriteJSON
	}
	if err := write(cmd.OutOrStdout()); err != nil {
		return err
	}
	warn(cmd, result.Warnings...)
	if result.Solution.Status != ipm.Optimal {
		return errNotOptimal
	}
	return nil
}
