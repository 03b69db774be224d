package sparse

import (
	"context"
	"sync"
	"sync/atomic"
)

// parallelFlops is about a millisecond of work, below which goroutines spend
// longer waking each other than they save.
const parallelFlops = 2e7

// factorInParallel factors the panels on several goroutines. Each takes the
// next panel in order and waits only when it comes to an update from one that is
// unfinished. Separate branches of the tree thus run side by side, and a chain
// runs as a pipeline. The earliest unfinished panel never waits.
func (f *singleFactor) factorInParallel(ctx context.Context, guard float64, workers int) (guarded int, err error) {
	workers = min(workers, len(f.panels))
	for len(f.spaces) < workers {
		f.spaces = append(f.spaces, newWorkspace(f.layout))
	}
	progress := newProgress(len(f.panels))
	var next, replaced atomic.Int64
	work := func(space *workspace, proceed func() bool) {
		// A panel once taken is always finished, since others may wait for it.
		for proceed() {
			i := next.Add(1) - 1
			if i >= int64(len(f.panels)) {
				return
			}
			replaced.Add(int64(f.factorPanel(&f.panels[i], space, guard, progress.await)))
			progress.finish(int32(i))
		}
	}
	var group sync.WaitGroup
	for _, space := range f.spaces[1:workers] {
		group.Go(func() { work(space, func() bool { return true }) })
	}
	// The context is the user's code and may panic, so only the calling goroutine
	// looks at it. However that leaves, it first stops the others.
	defer func() {
		next.Store(int64(len(f.panels)))
		group.Wait()
		guarded = int(replaced.Load())
	}()
	work(f.spaces[0], func() bool { return ctx.Err() == nil })
	return 0, ctx.Err() // the count is known once the others have stopped
}

// progress records which panels are finished.
type progress struct {
	finished []atomic.Bool
	mutex    sync.Mutex
	changed  sync.Cond
}

func newProgress(panels int) *progress {
	p := &progress{finished: make([]atomic.Bool, panels)}
	p.changed.L = &p.mutex
	return p
}

func (p *progress) finish(panel int32) {
	p.mutex.Lock()
	p.finished[panel].Store(true)
	p.mutex.Unlock()
	p.changed.Broadcast()
}

func (p *progress) await(panel int32) {
	if p.finished[panel].Load() {
		return
	}
	p.mutex.Lock()
	for !p.finished[panel].Load() {
		p.changed.Wait()
	}
	p.mutex.Unlock()
}
