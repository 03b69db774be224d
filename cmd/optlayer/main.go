// Optlayer solves and differentiates linear, quadratic and cone programs from files.
//
//	optlayer solve FILE
//	optlayer grad FILE
//	optlayer sensitivity FILE
//	optlayer sweep FILE (--rhs ROW | --cost COLUMN) --from A --to B
//	optlayer convert FILE OUTPUT
//	optlayer bench FOLDER [NAME...]
//
// Results go to standard output, logs and warnings to standard error. The exit
// code is 0 for an optimum, 1 for any other status, and 2 for bad input or
// usage. The page docs/cli.md is the manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/files/textfile"
)

const (
	exitOptimal    = 0
	exitNotOptimal = 1
	exitBadInput   = 2
)

// errNotOptimal sets the exit code after a result that speaks for itself.
var errNotOptimal = errors.New("not optimal")

func main() { os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "optlayer",
		Short: "Solve and differentiate linear, quadratic and cone programs",
		Long: `Solve and differentiate linear, convex quadratic, second-order cone and semidefinite programs.

A FILE is in MPS, QPS, CPLEX LP, CBF, sparse SDPA or JSON form, plain or gzipped; - is standard input.
The exit code is 0 for an optimum, 1 for any other status, 2 for bad input or usage.`,
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.AddCommand(solveCommand(), gradCommand(), sensitivityCommand(), sweepCommand(), convertCommand(), benchCommand())
	root.SetFlagErrorFunc(usageError)
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	if len(args) == 0 {
		root.SetOut(stderr)
		_ = root.Help() // the exit code is the same if it fails
		return exitBadInput
	}

	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return exitOptimal
	case errors.Is(err, errNotOptimal):
		return exitNotOptimal
	default:
		fmt.Fprintln(stderr, "optlayer:", escapedLines(err.Error()))
		return exitBadInput
	}
}

// escapedLines keeps a path or an argument in a message from steering the terminal.
func escapedLines(message string) string {
	lines := strings.Split(strings.ReplaceAll(message, "\n\t", "\n  "), "\n") // cobra indents its suggestions
	for k, line := range lines {
		lines[k] = textfile.Escaped(line)
	}
	return strings.Join(lines, "\n")
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nusage: %s\nsee %s --help", err, cmd.UseLine(), cmd.CommandPath())
}

// withUsage adds the usage to the error for a wrong number of arguments.
func withUsage(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if err := check(cmd, args); err != nil {
			return usageError(cmd, err)
		}
		return nil
	}
}

// interruptible returns a context that the first Ctrl-C ends. A second one ends the program.
func interruptible(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

func warn(cmd *cobra.Command, warnings ...string) {
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", textfile.Escaped(warning))
	}
}
