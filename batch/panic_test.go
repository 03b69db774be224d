package batch_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/batch"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/internal/testkit/workload"
	"github.com/optlayer/optlayer/ipm"
)

// hooked is a matrix that calls a function whenever an entry is read.
type hooked struct {
	mat.Matrix
	hook func()
}

func (h hooked) At(i, j int) float64 {
	h.hook()
	return h.Matrix.At(i, j)
}

type hookedEntropy struct {
	ipm.Entropy
	hook func()
}

func (h hookedEntropy) Term(j int, x float64) (value, slope, curvature float64) {
	h.hook()
	return h.Entropy.Term(j, x)
}

// hookedBatch returns a batch in which reading the G of a sample calls the hook.
func hookedBatch(samples int, hook func(sample int)) *batch.Problem {
	p := tiny(samples)
	g := p.G[0]
	p.G = nil
	for i := range samples {
		p.G = append(p.G, hooked{g, func() { hook(i) }})
	}
	return p
}

// ending says how a function left its goroutine.
type ending struct {
	returned bool
	panicked int
}

func endingOf(run func()) (e ending) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { e.panicked, _ = recover().(int) }()
		run()
		e.returned = true
	}()
	<-done
	return e
}

func TestFirstFailureReachesTheCaller(t *testing.T) {
	const samples, first = 64, 21
	for name, c := range map[string]struct {
		fail      func(sample int)
		badSample int
		want      ending
	}{
		"panic":        {func(sample int) { panic(sample) }, samples - 1, ending{panicked: first}},
		"exit":         {func(int) { runtime.Goexit() }, samples - 1, ending{}},
		"error before": {func(sample int) { panic(sample) }, 9, ending{returned: true}},
	} {
		p := hookedBatch(samples, func(sample int) {
			if sample >= first {
				c.fail(sample)
			}
		})
		p.H[c.badSample] = slices.Repeat([]float64{math.NaN()}, len(p.H[0]))
		var solver batch.Solver // under the race detector, a worker that outlived its Solve would show
		for workers := range 40 {
			var err error
			got := endingOf(func() { _, err = solver.Solve(t.Context(), p, batch.Settings{Workers: 1 + workers%8}) })
			if bad, ok := errors.AsType[*batch.SampleError](err); got != c.want || got.returned && (!ok || bad.Sample != c.badSample) {
				t.Fatalf("%s, %d workers: got %+v and %v, expected %+v", name, 1+workers%8, got, err, c.want)
			}
		}
	}
}

type hookedContext struct {
	context.Context
	hook func()
}

func (h hookedContext) Err() error {
	h.hook()
	return h.Context.Err()
}

func TestSolverIsAsGoodAsNewAfterAPanic(t *testing.T) {
	var left atomic.Int64 // calls until the one that panics
	hook := func() {
		if left.Add(-1) == 0 {
			panic(1)
		}
	}
	separable, implicit := tiny(4), tiny(4)
	separable.Separable = hookedEntropy{hook: hook}
	separable.H = [][]float64{slices.Repeat([]float64{5}, len(separable.H[0]))}
	implicit.Q = []mat.Matrix{mat.NewDiagDense(len(implicit.C[0]), slices.Repeat([]float64{1}, len(implicit.C[0])))}
	g := implicit.G[0]
	rows, cols := g.Dims()
	implicit.G[0] = &ipm.Operator{Rows: rows, Cols: cols,
		Mul:      func(dst, x []float64) { hook(); copy(dst, qptest.Mul(g, x)) },
		MulTrans: func(dst, y []float64) { hook(); copy(dst, qptest.MulTrans(g, y)) },
	}
	for name, c := range map[string]struct {
		ctx     context.Context
		problem *batch.Problem
	}{
		"At":        {t.Context(), hookedBatch(20, func(int) { hook() })},
		"Separable": {t.Context(), separable},
		"Operator":  {t.Context(), implicit},
		"Context":   {hookedContext{t.Context(), hook}, tiny(20)},
	} {
		var stepper workload.Stepper
		step := func() (all []float64) {
			solutions, gradient, err := stepper.Step(c.ctx, c.problem, batch.Settings{Workers: 3})
			if err != nil {
				t.Errorf("%s: %v", name, err)
				return nil
			}
			for i := range solutions {
				all = append(all, outputs(&solutions[i])...)
			}
			return append(all, slices.Concat(slices.Concat(blocksOf(gradient)...)...)...)
		}
		left.Store(0)
		want := step()
		calls := -left.Load()
		for call := calls; call > 0; call -= 1 + calls/16 {
			left.Store(call)
			if got := endingOf(func() { step() }); got.panicked != 1 {
				t.Errorf("%s, call %d of %d: got %+v, expected a panic", name, call, calls, got)
			}
			if !slices.Equal(step(), want) {
				t.Errorf("%s: the results differ after a panic at call %d of %d", name, call, calls)
			}
		}
	}
}

func TestSharingAllocatesNothing(t *testing.T) {
	var stepper workload.Stepper
	p := tiny(64)
	// The mean is rounded down, which forgives the runtime a new goroutine and a worker its first task.
	if count := testing.AllocsPerRun(500, func() {
		if _, _, err := stepper.Step(t.Context(), p, batch.Settings{Workers: 2}); err != nil {
			t.Fatal(err)
		}
	}); count > 0 {
		t.Errorf("%g allocations", count)
	}
}
