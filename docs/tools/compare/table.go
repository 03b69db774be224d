package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/optlayer/optlayer/internal/textbook"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// writeTable writes, in Markdown, the iterations of every method on each model, or the
// status where that is not optimal.
func writeTable(ctx context.Context, w io.Writer, names []string, models []*modelfile.Model) error {
	var table strings.Builder
	fmt.Fprintf(&table, "| Method | %s |\n|---|%s\n", strings.Join(names, " | "), strings.Repeat("--:|", len(names)))
	for _, method := range textbook.Methods() {
		fmt.Fprintf(&table, "| `%s` |", method)
		for _, m := range models {
			switch s, err := method.Solve(ctx, &m.Problem, ipm.Settings{Workers: 1}); {
			case errors.Is(err, textbook.ErrUnsuitable):
				table.WriteString(" LP only |")
			case err != nil:
				return err
			case s.Status == ipm.Optimal:
				fmt.Fprintf(&table, " %d |", s.Iterations)
			default:
				fmt.Fprintf(&table, " %s |", s.Status)
			}
		}
		table.WriteString("\n")
	}
	_, err := io.WriteString(w, table.String())
	return err
}
