package outcome

import (
	"fmt"
	"io"
	"time"

	"github.com/optlayer/optlayer/internal/files/sense"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// Log prints a heading and returns a function for ipm.Settings.Progress that
// prints a line for each iteration, with the objective in the file's sense.
func Log(w io.Writer, m *modelfile.Model) func(ipm.Iteration) {
	fmt.Fprintf(w, "%d rows, %d columns, %d non-zeros\n", len(m.Rows), len(m.Columns), Nonzeros(m))
	fmt.Fprintf(w, "%4s  %16s  %8s  %8s  %8s  %8s  %6s  %8s\n", "iter", "objective", "primal", "dual", "gap", "mu", "step", "seconds")
	start := time.Now()
	return func(it ipm.Iteration) {
		fmt.Fprintf(w, "%4d  %16.9e  %8.2e  %8.2e  %8.2e  %8.2e  %6.4f  %8.3f\n",
			it.Number, sense.Term(m.Maximise, it.Objective), it.Primal, it.Dual, it.Gap, it.Mu, it.Step, time.Since(start).Seconds())
	}
}
