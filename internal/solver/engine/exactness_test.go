package engine

import (
	"slices"
	"testing"
)

// solvedWithMask solves everyKind with x₀ held on its bound by the given cost.
func solvedWithMask(t *testing.T, cost float64) *Solver {
	t.Helper()
	p := everyKind()
	p.C[0] = cost
	s := loaded(t, p)
	if err := s.Solve(t.Context(), Settings{Workers: 1}); err != nil || !s.outcomes[0].verified {
		t.Fatalf("cost %g: %+v, %v", cost, s.outcomes[0], err)
	}
	return s
}

func TestALargeCostHidesNoError(t *testing.T) {
	for _, cost := range []float64{2, 1e5, 1e12, 1e30} {
		s := solvedWithMask(t, cost)
		p, pt := &s.program, &s.point
		wantClose(t, "x", pt.x, everyKindSolution, 1e-12)
		errorNow := func() float64 {
			s.residuals.update(p, pt)
			return s.exactness.measure(p, pt, &s.residuals, one)[0]
		}
		if got := errorNow(); got > 1 {
			t.Errorf("cost %g: the solution has the error %g", cost, got)
		}
		pt.z[0] += 1e-9
		if got := errorNow(); got <= 1 {
			t.Errorf("cost %g: a wrong multiplier has only the error %g", cost, got)
		}
	}
}

func TestSharpResidualsAreThePlainOnesWithoutRounding(t *testing.T) {
	s := started(t, everyKind())
	plain := slices.Clone(s.residuals.all)
	s.residuals.sharpen(&s.program, &s.point, one)
	wantClose(t, "the residuals", s.residuals.all, plain, 1e-14)
}

func TestRestatingChangesNothing(t *testing.T) {
	s := loaded(t, everyKind())
	p := &s.program
	data, entries := slices.Clone(p.data.all), slices.Clone(p.entry)
	tmp := p.borrow()
	given, pinned := p.state(tmp), p.state(tmp)
	pinned.pin(0, -1)
	if s.restate(pinned); p.kinds[0] != isEquality || p.count() != len(entries)-1 {
		t.Errorf("pinning x₀ gives the kinds %v", p.kinds)
	}
	if s.restate(given); !slices.Equal(p.data.all, data) || !slices.Equal(p.entry, entries) {
		t.Errorf("got %v on the entries %v, want %v on %v", p.data.all, p.entry, data, entries)
	}
}
