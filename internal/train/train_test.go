package train

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// descend takes steps on Σp² and returns the final p.
func descend(t *testing.T, start []float64, steps int, step func(gorgonia.Nodes) error) ([]float64, error) {
	t.Helper()
	g, values := gorgonia.NewGraph(), slices.Clone(start)
	p := gorgonia.NodeFromAny(g, tensor.New(tensor.WithBacking(values)), gorgonia.WithName("p"))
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

func TestAdamMatchesGorgoniasAndContinuesFromItsFields(t *testing.T) {
	start, theirs := []float64{1, -2, 0.01}, gorgonia.NewAdamSolver(gorgonia.WithLearnRate(0.1))
	want, _ := descend(t, start, 30, func(p gorgonia.Nodes) error { return theirs.Step(gorgonia.NodesToValueGrads(p)) })
	first := Adam{Rate: 0.1}
	halfway, _ := descend(t, start, 15, first.Step)
	second := Adam{Rate: first.Rate, Steps: first.Steps, Mean: first.Mean, Square: first.Square}
	if got, err := descend(t, halfway, 15, second.Step); err != nil || !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
}

func TestAdamRefusesADivergedGradient(t *testing.T) {
	for _, bad := range []float64{math.NaN(), 1e200} {
		adam := Adam{Rate: 0.1}
		if got, err := descend(t, []float64{1, bad}, 1, adam.Step); err == nil || got[0] != 1 || adam.Steps != 0 {
			t.Errorf("%v: got %v, %v, want an error and no step", bad, got, err)
		}
	}
}

func TestRunCoversEveryExampleInEachEpoch(t *testing.T) {
	visit := func(seed uint64) (visited []int) {
		plan := Plan{Seed: seed, Examples: 10, Batch: 4, Epochs: 2}
		losses, err := Run(t.Context(), plan, func(batch []int) (float64, error) {
			visited = append(visited, batch...)
			return float64(len(visited)), nil
		}, NewProgress(io.Discard))
		if err != nil || !slices.Equal(losses, []float64{8, 20}) {
			t.Fatalf("got losses %v, %v, want [8 20]", losses, err)
		}
		return visited
	}
	visited := visit(1)
	for epoch := range slices.Chunk(visited, 12) {
		if len(slices.Compact(slices.Sorted(slices.Values(epoch)))) != 10 {
			t.Errorf("an epoch visited %v, want all 10", epoch)
		}
	}
	if slices.Equal(visited[:12], visited[12:]) || !slices.Equal(visited, visit(1)) || slices.Equal(visited, visit(2)) {
		t.Error("the order should depend on the epoch and the seed, and on nothing else")
	}
}

func TestRunStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	plan, progress := Plan{Examples: 4, Batch: 2, Epochs: 9}, NewProgress(io.Discard)
	if _, err := Run(ctx, plan, func([]int) (float64, error) { return 0, io.EOF }, progress); !errors.Is(err, io.EOF) {
		t.Errorf("got %v, want the step's error", err)
	}
	steps := 0
	_, err := Run(ctx, plan, func([]int) (float64, error) { steps++; cancel(); return 0, nil }, progress)
	if !errors.Is(err, context.Canceled) || steps != 1 {
		t.Errorf("got %v after %d steps, want cancellation after 1", err, steps)
	}
}

func TestProgressHasABarOnlyOnATerminal(t *testing.T) {
	for _, terminal := range []bool{false, true} {
		var out strings.Builder
		progress := &Progress{out: &out, terminal: terminal}
		if _, err := Run(t.Context(), Plan{Examples: 1, Batch: 1, Epochs: 1001}, func([]int) (float64, error) { return 1, nil }, progress); err != nil {
			t.Fatal(err)
		}
		text := out.String()
		if strings.Contains(text, "\r") != terminal || !strings.Contains(text, "epoch 1001/1001") || strings.Count(text, "\n") > maxEpochLines+1 {
			t.Errorf("terminal %v: got %q", terminal, text)
		}
	}
}

func TestDirectoryKeepsAnEarlierRun(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a", "b")
	open := func(overwrite bool) *Directory {
		d, err := OpenDirectory(path, overwrite)
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	first, rival := open(false), open(false)
	if _, err := first.WriteSummary(1); err != nil {
		t.Fatal(err)
	}
	first.Close()
	_, late := rival.WriteSummary(2)
	if _, err := OpenDirectory(path, false); !errors.Is(err, ErrEarlierRun) || !errors.Is(late, ErrEarlierRun) {
		t.Errorf("got %v and %v, want ErrEarlierRun twice", err, late)
	}
	file, err := open(true).WriteSummary(3)
	text, _ := os.ReadFile(file)
	if entries, _ := os.ReadDir(path); err != nil || string(text) != "3\n" || len(entries) != 1 {
		t.Errorf("got %q, %v, in %v, want 3 in the only file", text, err, entries)
	}
}

func TestNewDirectoryTakesTheFirstFreeNumber(t *testing.T) {
	parent := t.TempDir()
	for _, want := range []string{"task-1", "task-2", "task-2"} {
		d, err := NewDirectory(parent, "task")
		if err != nil || filepath.Base(d.Path) != want {
			t.Fatalf("got %v, %v, want %s", d, err, want)
		}
		if want == "task-2" {
			d.Close() // it is empty, so its number is free again
		}
	}
}
