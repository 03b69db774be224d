package batch

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// worker is the scratch space of one goroutine.
type worker struct {
	single, lanes engine.Solver
	problems      [dense.Lanes]problem.Problem
	upstream      [dense.Lanes]problem.Outputs
	own           [dense.Lanes]ownMatrices // on their way into lanes

	run      func() // kept, so that starting the goroutine allocates nothing
	next     atomic.Int64
	end      int // of the tasks that are this worker's to begin with
	err      error
	failedAt int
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

// share does every task and returns the error of the first that has one.
func (s *Solver) share(ctx context.Context, tasks int, do job) error {
	c, count := &s.crew, max(1, min(s.workerLimit, tasks))
	for len(c.workers) < count {
		w, number := new(worker), len(c.workers)
		w.run = func() { s.work(number) }
		c.workers = append(c.workers, w)
	}
	c.ctx, c.job, c.busy = ctx, do, c.workers[:count]
	for k, w := range c.busy {
		w.next.Store(int64(k * tasks / count))
		w.end, w.err, w.failedAt = (k+1)*tasks/count, nil, tasks
	}
	c.done.Add(count)
	for _, w := range c.busy[1:] {
		go w.run()
	}
	if count > 1 {
		// The scheduler holds the newest goroutine back from idle cores for a while, so let that be an empty one.
		go func() {}()
	}
	c.busy[0].run()
	c.done.Wait()
	c.ctx = nil
	return slices.MinFunc(c.busy, func(a, b *worker) int { return a.failedAt - b.failedAt }).err
}

// work goes on after an error, but skips the tasks whose errors would come later.
func (s *Solver) work(number int) {
	c := &s.crew
	defer c.done.Done()
	w := c.busy[number]
	for k := range c.busy {
		owner := c.busy[(number+k)%len(c.busy)]
		for {
			task := int(owner.next.Add(1)) - 1
			if task >= min(owner.end, w.failedAt) {
				break
			}
			err := c.ctx.Err()
			if err == nil {
				err = c.job(s, c.ctx, w, task)
			}
			if err != nil {
				w.err, w.failedAt = err, task
			}
		}
	}
}
