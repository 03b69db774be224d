package train

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
)

// descend takes steps on Σp² and returns the final p.
func descend(t *testing.T, start []float64, steps int, step func(gorgonia.Nodes) error) ([]float64, error) {
	t.Helper()
	g, values := gorgonia.NewGraph(), slices.Clone(start)
	p := Vector(values).Node(g, "p")
	if _, err := gorgonia.Grad(gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.Square(p)))), p); err != nil {
		t.Fatal(err)
	}
	machine := gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(p))
	for range steps {
		machine.Reset()
		if err := errors.Join(machine.RunAll(), step(gorgonia.Nodes{p})); err != nil {
			return values, err
		}
	}
	return values, nil
}

func newAdamStep() func(gorgonia.Nodes) error {
	var a adam
	return func(p gorgonia.Nodes) error {
		if a.steps == 0 {
			a = newAdam(p)
		}
		return a.step(p, 0.1)
	}
}

func TestAdamMatchesGorgonias(t *testing.T) {
	start, theirs := []float64{1, -2, 0.01}, gorgonia.NewAdamSolver(gorgonia.WithLearnRate(0.1))
	want, _ := descend(t, start, 30, func(p gorgonia.Nodes) error { return theirs.Step(gorgonia.NodesToValueGrads(p)) })
	if got, err := descend(t, start, 30, newAdamStep()); err != nil || !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
}

func TestAdamRefusesADivergedGradient(t *testing.T) {
	for _, bad := range []float64{math.NaN(), 1e200} {
		if got, err := descend(t, []float64{1, bad}, 1, newAdamStep()); !errors.Is(err, ErrDiverged) || got[0] != 1 {
			t.Errorf("%v: got %v, %v, want an error and no step", bad, got, err)
		}
	}
}
