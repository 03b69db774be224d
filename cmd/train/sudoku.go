package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/task/sudoku"
	"github.com/optlayer/optlayer/internal/train"
)

type sudokuFlags struct {
	data    string
	options sudoku.Options
	output  outputFlags
}

func sudokuCommand() *cobra.Command {
	f := sudokuFlags{options: sudoku.DefaultOptions()}
	command := &cobra.Command{
		Use:   "sudoku",
		Short: "Learn the rules of 4×4 Sudoku from solved puzzles",
		Long: "Learn the rules of 4×4 Sudoku from solved puzzles alone, and test on the last tenth of them.\n" +
			"A board counts only if every cell equals the given solution.",
		RunE: f.run,
	}
	flags, o := command.Flags(), &f.options
	flags.StringVar(&f.data, "data", "", "read the columns puzzle and solution of a CSV `FILE` (default: generate puzzles)")
	flags.Uint64Var(&o.Seed, "seed", o.Seed, "seed of the puzzles, their order and the starting point")
	flags.IntVar(&o.Epochs, "epochs", o.Epochs, "passes over the training boards (default: to suit their number)")
	flags.IntVar(&o.Batch, "batch", o.Batch, "boards in a step")
	flags.Float64Var(&o.Rate, "rate", o.Rate, "Adam's learning rate")
	flags.Float64Var(&o.Smoothing, "smoothing", o.Smoothing, "smoothing of the layer, 0 for exact solutions")
	f.output.addTo(command)
	return command
}

func (f *sudokuFlags) run(command *cobra.Command, args []string) (err error) {
	if len(args) > 0 {
		return fmt.Errorf("unexpected argument %q: a file of puzzles goes after --data", args[0])
	}
	if err := f.options.Check(); err != nil {
		return fmt.Errorf("--%w", err)
	}
	var examples []sudoku.Example
	if command.Flags().Changed("data") {
		if examples, err = sudoku.ReadFile(f.data); err != nil {
			return err
		}
	}
	directory, err := f.output.open(command)
	if err != nil {
		return err
	}
	defer directory.Close()

	progress := train.NewProgress(command.ErrOrStderr())
	result, err := sudoku.Train(command.Context(), examples, f.options, progress)
	if err != nil {
		return runError{err}
	}
	printSudoku(command.OutOrStdout(), result)
	path, err := directory.WriteSummary(result)
	if err != nil {
		return runError{err}
	}
	progress.Printf("Wrote %s", path)
	return nil
}

func printSudoku(out io.Writer, r *sudoku.Result) {
	const columns = "%-18s%-18s%s\n"
	fmt.Fprintf(out, "\n"+columns, "Held-out puzzle", "Model's answer", "Given solution")
	answer, solution := r.Answer.Lines(), r.Shown.Solution.Lines()
	for k, puzzle := range r.Shown.Puzzle.Lines() {
		fmt.Fprintf(out, columns, puzzle, answer[k], solution[k])
	}
	fmt.Fprintf(out, "\nTest accuracy: %.2f%% of boards (%d of %d), %.2f%% of cells\n",
		100*r.TestBoardAccuracy, r.TestBoardsSolved, r.TestBoards, 100*r.TestCellAccuracy)
}
