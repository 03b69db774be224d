package simplex

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
)

var (
	errInfeasible = errors.New("the simplex method finds the model infeasible")
	errUnbounded  = errors.New("the simplex method finds the model unbounded")
	errUnstable   = errors.New("rounding errors keep the simplex method from ending")
)

const (
	// patience is how many pivots in a row may make no progress before that is a stall.
	patience = 30
	// mostPerturbations is how many stalls are met with a perturbation. Later ones get Bland's rule.
	mostPerturbations = 12
	// perturbationSize is in tolerances: enough to break ties, and little to undo.
	perturbationSize = 1e4
	// mostRounds bounds the alternation of the two methods, of which each mends what the other's shifts left.
	mostRounds = 30
	// stepsPerVariable is ten times what a start from nothing usually takes.
	stepsPerVariable = 30
)

// search is one run of the simplex method.
//
// It cannot cycle. A pivot that makes progress never returns to an earlier
// basis. A stall is met by perturbing the data, which is quick but proves
// nothing, a bounded number of times; after that by Bland's rule, which is
// finite, until there is progress again. The limits on rounds and steps are for
// rounding errors, of which that argument knows nothing.
type search struct {
	*Basis
	weights              []float64 // the squared lengths of the edges
	steepest             bool      // the weights are exact, not Devex's estimates
	random               *rand.Rand
	stalled, patience    int
	perturbations, steps int  // that are left
	fresh                bool // no step since the last refresh
}

func (b *Basis) newSearch() *search {
	return &search{
		Basis: b, random: rand.New(rand.NewPCG(1, 2)),
		patience: patience, perturbations: mostPerturbations, steps: stepsPerVariable * (len(b.x) + patience),
	}
}

// optimise takes any basis to an optimal one, and settles it.
func (s *search) optimise(ctx context.Context) error {
	for range mostRounds {
		s.refresh()
		s.fresh, s.stalled = true, 0
		var err error
		switch {
		case s.anyHas(s.violation):
			err = s.dual(ctx)
		case s.anyHas(s.gain):
			err = s.primal(ctx)
		default:
			s.settle()
			return ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return errUnstable
}

func (b *Basis) anyHas(fault func(k int) float64) bool {
	for k := range b.x {
		if fault(k) > 0 {
			return true
		}
	}
	return false
}

// price returns the variable whose gain is greatest for its weight or, for Bland's rule, the first.
func (s *search) price() (chosen int, found bool) {
	best := 0.0
	for k, weight := range s.weights {
		size := s.gain(k)
		if size > 0 && (!found || size*size > best*weight) {
			if chosen, found, best = k, true, size*size/weight; s.isStalled() {
				break
			}
		}
	}
	return chosen, found
}

func (s *search) resetWeights() { s.weights = slices.Repeat([]float64{1}, len(s.x)) }

func (s *search) isStalled() bool { return s.stalled >= s.patience }

// shouldPerturb reports whether there is a stall and a perturbation left for it, which it then counts as spent.
func (s *search) shouldPerturb() bool {
	if !s.isStalled() || s.perturbations == 0 {
		return false
	}
	s.perturbations--
	s.stalled = 0
	return true
}

func (s *search) perturbation(tolerance float64) float64 {
	return perturbationSize * tolerance * (1 + s.random.Float64())
}

// count notes a step that ended at the given blocker.
func (s *search) count(stop blocker) {
	s.fresh = false
	if s.stalled++; stop.distance > stop.tolerance {
		s.stalled = 0
	}
}

// iterate takes steps until one is the last. A step that doubts its numbers
// gets a new factor and point, which mend makes feasible for the method again.
func (s *search) iterate(ctx context.Context, step func() (outcome, error), mend func()) error {
	if !s.steepest {
		s.resetWeights()
	}
	defer func() { s.steepest = false }() // the other method has other edges
	mend()
	for ; s.steps > 0; s.steps-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		result, err := step()
		if result == ended && (err == nil || s.fresh) {
			return err
		}
		if result == doubted && s.factor.Updates() == 0 {
			break
		}
		stale := result == doubted || s.factor.Stale()
		if stale {
			if err := s.refactor(ctx); err != nil {
				return err
			}
		}
		if stale || result == ended { // there is no verdict on an updated point
			s.refresh()
			s.fresh = true
			mend()
		}
	}
	return errUnstable
}

// outcome is what became of a step.
type outcome int

const (
	taken outcome = iota
	doubted
	ended
)
