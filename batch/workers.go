package batch

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/conic"
	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// worker is the scratch space of one goroutine.
type worker struct {
	single, lanes engine.Solver
	cones         *conic.Solver
	problems      [dense.Lanes]problem.Problem
	upstream      [dense.Lanes]problem.Outputs
	own           [dense.Lanes]ownMatrices // on their way into lanes
	loan          kkt.Loan

	run  func() // kept, so that starting the goroutine allocates nothing
	next atomic.Int64
	end  int // of the tasks that are this worker's to begin with
	failure
}

// failure is how the earliest of a worker's tasks to fail did so.
type failure struct {
	failedAt int // the end of all tasks, if none has failed
	err      error
	// A user's callback may also leave a task by a panic or, without one, by runtime.Goexit.
	abandoned bool
	panicked  any
}

// deliver makes the calling goroutine fail as the task did.
func (f *failure) deliver() error {
	switch {
	case f.panicked != nil:
		panic(f.panicked)
	case f.abandoned:
		runtime.Goexit()
	}
	return f.err
}

// A job does one of many independent tasks.
type job func(s *Solver, ctx context.Context, w *worker, task int) error

// crew shares out tasks. Each worker has a run of its own, so that it meets the
// same samples, still in its cache, on the way back; then it helps the others.
// What a task computes never depends on who does it.
type crew struct {
	workers []*worker
	busy    []*worker
	done    sync.WaitGroup

	ctx context.Context
	job job
}

// share does the tasks from one number up to another. Once all workers have stopped, it fails as the first task
// to fail did, which is what one worker would have met.
func (s *Solver) share(ctx context.Context, from, to int, do job) error {
	tasks := to - from
	c, count := &s.crew, max(1, min(s.workerLimit, tasks))
	for len(c.workers) < count {
		w, number := new(worker), len(c.workers)
		w.run = func() { s.work(number) }
		c.workers = append(c.workers, w)
	}
	c.ctx, c.job, c.busy = ctx, do, c.workers[:count]
	for k, w := range c.busy {
		w.next.Store(int64(from + k*tasks/count))
		w.end, w.failure = from+(k+1)*tasks/count, failure{failedAt: to}
	}
	c.done.Add(count)
	for _, w := range c.busy[1:] {
		go w.run()
	}
	if count > 1 {
		// The scheduler holds the newest goroutine back from idle cores for a while, so let that be an empty one.
		go func() {}()
	}
	c.takePart()
	return slices.MinFunc(c.busy, func(a, b *worker) int { return a.failedAt - b.failedAt }).deliver()
}

// takePart works on the calling goroutine. It waits for the others even if a callback ends that goroutine.
func (c *crew) takePart() {
	defer func() {
		c.done.Wait()
		c.ctx = nil
	}()
	c.busy[0].run()
}

// work goes on after an error, but skips the tasks whose errors would come later.
// It can stop at a panic: any earlier task that is left is in the run of another worker.
func (s *Solver) work(number int) {
	c := &s.crew
	w, task, finished := c.busy[number], 0, false
	defer func() {
		// A lone worker's panic goes on, and so keeps the callback's stack.
		if !finished && len(c.busy) > 1 {
			w.failure = failure{failedAt: task, abandoned: true, panicked: recover()}
		}
		c.done.Done()
	}()
	for k := range c.busy {
		owner := c.busy[(number+k)%len(c.busy)]
		for {
			if task = int(owner.next.Add(1)) - 1; task >= min(owner.end, w.failedAt) {
				break
			}
			err := c.ctx.Err()
			if err == nil {
				err = c.job(s, c.ctx, w, task)
			}
			if err != nil {
				w.failure = failure{failedAt: task, err: err}
			}
		}
	}
	finished = true
}
