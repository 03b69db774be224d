package sudoku

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/internal/train"
)

func TestGenerate(t *testing.T) {
	if boards := len(completions(Board{}, 0, nil)); boards != 288 {
		t.Errorf("there are %d solved boards, want 288", boards)
	}
	seen := map[Board]bool{}
	for _, e := range generate(train.NewRand(1), 1000) {
		if found := completions(e.Puzzle, 0, nil); !slices.Equal(found, []Board{e.Solution}) || seen[e.Puzzle] {
			t.Fatalf("%v is repeated, or has the solutions %v", e, found)
		}
		seen[e.Puzzle] = true
	}
}

func TestLines(t *testing.T) {
	const want = ". 2 | . .\n3 . | . .\n----+----\n. . | 4 .\n. . | . 1"
	if got := strings.Join(twoExamples[0].Puzzle.Lines(), "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestOneWrongCellLosesTheBoard(t *testing.T) {
	answers := []Board{twoExamples[0].Solution, twoExamples[1].Solution}
	answers[1][7]--
	var r Result
	if r.score(twoExamples, answers); r.TestBoardAccuracy != 0.5 || r.TestCellAccuracy != 31.0/32 {
		t.Errorf("got %v of boards and %v of cells, want 1/2 and 31/32", r.TestBoardAccuracy, r.TestCellAccuracy)
	}
}

func mustTrain(t *testing.T, examples []Example, options Options) *Result {
	t.Helper()
	result, err := Train(t.Context(), examples, options, train.NewProgress(io.Discard))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// No rule of Sudoku holds once the cells are shuffled, so the model cannot have one built in.
func TestLearnsWithTheCellsShuffled(t *testing.T) {
	rng := train.NewRand(7)
	examples, order := generate(rng, 2000), rng.Perm(cells)
	for k, e := range examples {
		for cell, from := range order {
			examples[k].Puzzle[cell], examples[k].Solution[cell] = e.Puzzle[from], e.Solution[from]
		}
	}
	options := DefaultOptions()
	options.Batch, options.Epochs = 100, 10
	if r := mustTrain(t, examples, options); r.TestBoardAccuracy < 0.95 || r.FailedSamples > 0 {
		t.Errorf("solved %v of the boards, with %d failed solves", r.TestBoardAccuracy, r.FailedSamples)
	}
}

func TestRunDependsOnTheSeedAndNotOnTheTestBoards(t *testing.T) {
	examples := generate(train.NewRand(1), 25)
	losses := func(seed uint64) []float64 {
		return mustTrain(t, examples, Options{Seed: seed, Epochs: 2, Batch: 10, Rate: 0.1}).EpochLosses
	}
	first := losses(1)
	copy(examples[23:], twoExamples)
	if again, other := losses(1), losses(2); !slices.Equal(first, again) || slices.Equal(first, other) {
		t.Errorf("seed 1 gave %v and %v, seed 2 gave %v", first, again, other)
	}
}

func TestStopsWhenEverySolveFails(t *testing.T) {
	rng := train.NewRand(1)
	network, err := newNetwork(t.Context(), newParameters(rng), hopeless/2, 0)
	if err != nil {
		t.Fatal(err)
	}
	network.qp.Settings.MaxIterations = 1
	learner, err := newLearner(network, twoExamples, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	_, first := learner.step(make([]int, hopeless/2))
	if _, second := learner.step(make([]int, hopeless/2)); first != nil || second == nil || learner.failures != hopeless {
		t.Errorf("got %v, then %v, after %d failures; want an error at the second step only", first, second, learner.failures)
	}
}

func TestOptNetBoards(t *testing.T) {
	folder := os.Getenv("OPTLAYER_TESTSETS")
	if folder == "" {
		t.Skip("OPTLAYER_TESTSETS does not name the folder with sudoku/optnet-4x4.csv")
	}
	if testing.Short() {
		t.Skip("a whole training run")
	}
	examples, err := ReadFile(filepath.Join(folder, "sudoku", "optnet-4x4.csv"))
	if err != nil {
		t.Fatal(err)
	}
	if r := mustTrain(t, examples, DefaultOptions()); r.TestBoards != 1000 || r.TestBoardAccuracy < 0.995 {
		t.Errorf("solved %d of %d boards, want 995 of 1000", r.TestBoardsSolved, r.TestBoards)
	}
}
