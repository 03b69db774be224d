package batch

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/engine"
	"github.com/optlayer/optlayer/internal/qp"
)

// worker is the scratch space of one goroutine.
type worker struct {
	single, lanes engine.Solver
	problems      [dense.Lanes]qp.Problem
	upstream      [dense.Lanes]qp.Outputs
	own           [dense.Lanes]ownMatrices // on their way into lanes

	run      func() // kept, so that starting the goroutine allocates nothing
	err      error
	failedAt int
}

// A job does one of many independent tasks.
type job func(s *Solver, ctx context.Context, w *worker, task int) error

// crew hands tasks to workers. What a task computes never depends on who does it.
type crew struct {
	workers []*worker
	done    sync.WaitGroup
	next    atomic.Int64

	ctx   context.Context
	job   job
	tasks int
}

// share does every task and returns the error of the first that has one.
func (s *Solver) share(ctx context.Context, tasks int, do job) error {
	c, count := &s.crew, max(1, min(s.workerLimit, tasks))
	for len(c.workers) < count {
		w := new(worker)
		w.run = func() { s.work(w) }
		c.workers = append(c.workers, w)
	}
	c.ctx, c.job, c.tasks = ctx, do, tasks
	c.next.Store(0)
	c.done.Add(count)
	for _, w := range c.workers[1:count] {
		go w.run()
	}
	c.workers[0].run()
	c.done.Wait()
	c.ctx = nil

	first := c.workers[0]
	for _, w := range c.workers[1:count] {
		if w.failedAt < first.failedAt {
			first = w
		}
	}
	return first.err
}

// work takes tasks in order, so all before a failed one are sure to be done.
func (s *Solver) work(w *worker) {
	c := &s.crew
	defer c.done.Done()
	w.err, w.failedAt = nil, c.tasks
	for {
		task := int(c.next.Add(1)) - 1
		if task >= c.tasks {
			return
		}
		if w.err = c.ctx.Err(); w.err == nil {
			w.err = c.job(s, c.ctx, w, task)
		}
		if w.err != nil {
			w.failedAt = task
			c.next.Store(int64(c.tasks))
			return
		}
	}
}
