package textbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/optlayer/optlayer/internal/solver/engine"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

const (
	defaultTolerance = 1e-8
	// The default limit is iterationsPerRoot·√n. Short steps cut μ by 1e-20 in 115·√n.
	iterationsPerRoot = 500

	// The first start is firstSize units large. One that proves too small is
	// followed by one sizeGrowth times larger, up to lastSize, which leaves half
	// the digits of a double for the solution.
	firstSize, sizeGrowth, lastSize = 1e2, 1e2, 1e8

	// A walk whose own gap is spent times the tolerance has nothing more to gain.
	spent = 1e-4
	// patience is how many iterations may pass without μ falling below recordShare of
	// its last record, per root of n. Short steps would need 0.3.
	patience, recordShare = 20, 0.9
)

// Solve solves p by the method, and is otherwise like [ipm.Solve]. Only Mehrotra
// takes more than a plain LP or QP, a tolerance and limits. For the others the default
// limit on iterations is 500√n, and the certificate of a problem without an optimum comes
// from the default solver. A method that does not fit gives an [*ipm.InputError]
// that wraps [ErrUnsuitable].
func (m Method) Solve(ctx context.Context, p *ipm.Problem, settings ipm.Settings) (*ipm.Solution, error) {
	if m == Mehrotra {
		return ipm.Solve(ctx, p, settings)
	}
	if err := m.check(p, settings); err != nil {
		return nil, err
	}
	problem, err := restate(ctx, p)
	if err != nil {
		return nil, err
	}
	if m == AffineScaling && !problem.isLinear() {
		return nil, m.Unsuitable("is for linear programs, but the objective is quadratic: any other method solves it")
	}
	root := math.Sqrt(float64(len(problem.f) - problem.equalities + 2))
	settings.Tolerance = cmp.Or(settings.Tolerance, defaultTolerance)
	settings.MaxIterations = cmp.Or(settings.MaxIterations, int(iterationsPerRoot*root))
	settings.Workers = cmp.Or(settings.Workers, runtime.GOMAXPROCS(0))
	r := run{method: m, problem: problem, settings: settings, patience: int(patience * root)}
	return r.solve(ctx)
}

func (m Method) check(p *ipm.Problem, s ipm.Settings) error {
	if _, err := Parse(string(m)); err != nil {
		return &ipm.InputError{Block: "method", Reason: fmt.Sprintf("is %q, %v", m, err)}
	}
	if err := (*problem.Problem)(p).CheckShape(); err != nil {
		return err
	}
	ranges := engine.Settings{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, Workers: s.Workers}
	switch {
	case p.Separable != nil || len(p.D) > 0:
		return m.Unsuitable("takes no separable term or least-squares rows: mehrotra does")
	case len(p.Cones) > 0:
		return m.Unsuitable("takes no cones or quadratic constraints: mehrotra does")
	case problem.FormOf(p.A).Operator || problem.FormOf(p.G).Operator:
		return m.Unsuitable("needs the entries of the matrices: mehrotra takes operators")
	case s.Smoothing != 0:
		return m.Unsuitable("cannot stop at a given smoothing: mehrotra does")
	case s.Penalty != 0:
		return m.Unsuitable("has no soft constraints: mehrotra does")
	case s.Start != nil:
		return m.Unsuitable("finds its own start: mehrotra takes a guess")
	case s.MatrixFree:
		return m.Unsuitable("needs exact Newton steps: mehrotra can be matrix-free")
	}
	return ranges.Check()
}

// Unsuitable returns the error for a method that does not fit. The reason follows the method's name.
func (m Method) Unsuitable(reason string) error {
	return &ipm.InputError{Block: "method", Reason: string(m) + " " + reason, Err: ErrUnsuitable}
}

// run is one solve: a walk from each size of start, until one is large enough.
type run struct {
	method   Method
	problem  *restated
	settings ipm.Settings
	patience int

	iterations int
	best       *ipm.Solution
	bestError  float64
}

// ending is why a walk ended.
type ending int

const (
	solved ending = iota
	outOfIterations
	tooSmall
	stuck
)

func (r *run) solve(ctx context.Context) (*ipm.Solution, error) {
	for size := firstSize; size <= lastSize; size *= sizeGrowth {
		end, err := r.walk(ctx, size)
		switch {
		case err != nil && ctx.Err() == nil:
			return nil, err
		case err != nil || end == outOfIterations:
			return r.result(ipm.Limit), err
		case end == solved:
			return r.result(ipm.Optimal), nil
		}
		if size == firstSize {
			if proof, err := r.disprove(ctx); proof != nil || err != nil {
				return cmp.Or(proof, r.result(ipm.Limit)), err
			}
		}
		if end == stuck {
			break
		}
	}
	return r.result(ipm.Inaccurate), nil
}

// disprove asks the default solver whether any start could be large enough.
// It returns that solver's result only if it holds a certificate.
func (r *run) disprove(ctx context.Context) (*ipm.Solution, error) {
	s, err := ipm.Solve(ctx, r.problem.problem, ipm.Settings{Tolerance: r.settings.Tolerance, Workers: r.settings.Workers})
	if err != nil || s.Certificate == nil {
		return nil, err
	}
	s.Iterations = r.iterations
	return s, nil
}

func (r *run) walk(ctx context.Context, size float64) (ending, error) {
	e, err := embed(ctx, r.problem, size)
	if errors.Is(err, errOverflow) {
		return stuck, nil
	}
	if err != nil {
		return stuck, err
	}
	w, err := newWalk(ctx, e, r.settings.Workers)
	if err != nil {
		return stuck, err
	}
	rule, length := r.method.rule(e.mu), 0.0
	record, recordAt := e.mu, r.iterations
	for {
		mu := w.mu()
		if mu < recordShare*record {
			record, recordAt = mu, r.iterations
		}
		switch worst := r.observe(e.original(w.at), mu, length); {
		case worst <= r.settings.Tolerance:
			return solved, nil
		case r.iterations >= r.settings.MaxIterations:
			return outOfIterations, nil
		case e.isTooSmall(w.at, mu):
			return tooSmall, nil
		case r.iterations > recordAt+r.patience, mu*w.count() < spent*r.settings.Tolerance*min(1, e.units.product):
			return stuck, nil
		}
		if err := ctx.Err(); err != nil {
			return stuck, err
		}
		if length, err = rule.step(ctx, w); length == 0 {
			return stuck, err
		}
		r.iterations++
	}
}

// observe reports an iterate, keeps it if it is the best so far, and returns its largest error.
func (r *run) observe(at point, mu, length float64) float64 {
	it := r.problem.measure(at)
	it.Number, it.Mu, it.Step, it.X = r.iterations, mu, length, at.x
	if r.settings.Progress != nil {
		r.settings.Progress(it)
	}
	worst := max(it.Primal, it.Dual, it.Gap)
	if worst < r.bestError || r.best == nil && !math.IsNaN(worst) {
		r.best, r.bestError = r.problem.solution(at), worst
		r.best.Objective = it.Objective
	}
	return worst
}

func (r *run) result(status ipm.Status) *ipm.Solution {
	if r.best == nil {
		r.best = r.problem.solution(r.problem.newPoint())
		r.best.Objective = r.problem.constant
	}
	r.best.Status, r.best.Iterations = status, r.iterations
	return r.best
}
