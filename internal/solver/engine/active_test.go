package engine

import (
	"slices"
	"testing"
)

// everyKindActive marks the sides that are tight at the solution of everyKind.
func everyKindActive() (active []float64) {
	f, b := sidesOf(everyKind())
	for i, activity := range product(f, everyKindSolution) {
		active = append(active, indicator(activity == b[i]))
	}
	return active
}

// polishedOn takes one step onto an active set, and returns the next guess.
func polishedOn(t *testing.T, active []float64) (s *Solver, guess []float64) {
	t.Helper()
	s = started(t, everyKind())
	copy(s.point.active, active)
	if err := s.newton.factorActive(t.Context(), active); err != nil {
		t.Fatal(err)
	}
	guess = make([]float64, len(active))
	s.point.stepOntoActive(guess, &s.newton, &s.residuals, one, scalar{}, refined)
	s.measure(0)
	return s, guess
}

func TestTheRightActiveSetGivesTheSolution(t *testing.T) {
	s, guess := polishedOn(t, everyKindActive())
	wantClose(t, "x", s.point.x, everyKindSolution, 1e-11)
	wantClose(t, "the next guess", guess, everyKindActive(), 0)
	wantClose(t, "the objective and the error", []float64{s.accuracy.objective[0], s.accuracy.worst(0)}, []float64{-16.875, 0}, 1e-10)
}

func TestAWrongActiveSetIsRefusedAndCorrected(t *testing.T) {
	right := everyKindActive()
	for side := loaded(t, everyKind()).point.firstPair; side < len(right); side++ {
		wrong := slices.Clone(right)
		wrong[side] = 1 - wrong[side]
		s, guess := polishedOn(t, wrong)
		if s.accuracy.worst(0) < 1e-3 {
			t.Errorf("side %d: the error is only %g", side, s.accuracy.worst(0))
		}
		if right[side] == 1 && guess[side] != 1 {
			t.Errorf("side %d is violated, but not in the next guess", side)
		}
	}
}

func TestLinearisedConditionsAreThoseOfTheActiveSet(t *testing.T) {
	s := loaded(t, everyKind())
	if err := s.Solve(t.Context(), Settings{Workers: 1}); err != nil {
		t.Fatal(err)
	}
	l, err := s.linearise(t.Context(), s.Instance)
	if err != nil {
		t.Fatal(err)
	}
	tmp := s.program.borrow()
	d, rhs := tmp.stack(), tmp.stack()
	waves(rhs.all)
	if inconsistent, err := l.solve(t.Context(), d, rhs); err != nil || !none(inconsistent) {
		t.Fatal(inconsistent, err)
	}
	got := product(systemOf(everyKind(), make([]float64, len(d.z))), d.all)
	for i, active := range everyKindActive() {
		if at := len(d.x) + i; active == 0 {
			got[at] = rhs.all[at] + d.z[i]
		}
	}
	wantClose(t, "the product with the solution", got, rhs.all, 1e-12)
}
