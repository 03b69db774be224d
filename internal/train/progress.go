package train

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	// maxEpochLines keeps the log of many short epochs to about a screen.
	maxEpochLines = 25
	// redrawInterval is fast enough for the eye and costs the training nothing.
	redrawInterval = 100 * time.Millisecond
	// barWidth leaves room for the loss and the times in 80 columns.
	barWidth = 20
)

// Progress shows a run as a line for each epoch, and on a terminal also a bar with the time left.
type Progress struct {
	out      io.Writer
	terminal bool
	epochs   int
	began    time.Time
	bar      *progressbar.ProgressBar
}

// NewProgress returns a display that writes to out.
func NewProgress(out io.Writer) *Progress {
	file, isFile := out.(*os.File)
	return &Progress{out: out, terminal: isFile && term.IsTerminal(int(file.Fd()))}
}

// Printf writes a line. A display that cannot be written is no reason to stop training, so errors are dropped.
func (p *Progress) Printf(format string, args ...any) {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
	fmt.Fprintf(p.out, format+"\n", args...)
}

func (p *Progress) start(plan Plan) {
	p.epochs, p.began = plan.Epochs, time.Now()
	if p.terminal {
		p.bar = progressbar.NewOptions(plan.Epochs*plan.StepsPerEpoch(),
			progressbar.OptionSetWriter(p.out),
			progressbar.OptionSetWidth(barWidth),
			progressbar.OptionThrottle(redrawInterval),
			progressbar.OptionClearOnFinish())
	}
}

func (p *Progress) step(epoch int, loss float64) {
	if p.bar != nil {
		p.bar.Describe(fmt.Sprintf("epoch %d/%d  loss %.3e", epoch, p.epochs, loss))
		_ = p.bar.Add(1)
	}
}

func (p *Progress) epoch(epoch int, loss float64) {
	if every := (p.epochs-1)/maxEpochLines + 1; epoch%every == 0 || epoch == p.epochs {
		p.Printf("epoch %d/%d  loss %.3e  %.1f s", epoch, p.epochs, loss, time.Since(p.began).Seconds())
	}
}

func (p *Progress) stop() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
