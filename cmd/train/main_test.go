package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const row = "0200300000400001,1234341221434321\n"

// inScratch moves to an empty directory with a few data files.
func inScratch(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"good.csv": "puzzle,solution\n" + strings.Repeat(row, 20),
		"few.csv":  row,
		"bad.csv":  row + "12,34\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func command(ctx context.Context, line string) (code int, stdout, stderr string) {
	var out, errs strings.Builder
	code = run(ctx, strings.Fields(line), &out, &errs)
	return code, out.String(), errs.String()
}

func summary(t *testing.T, directory string) (keys map[string]any) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(directory, "summary.json"))
	if err == nil {
		err = json.Unmarshal(text, &keys)
	}
	if err != nil {
		t.Fatal(err)
	}
	return keys
}

func TestSudoku(t *testing.T) {
	inScratch(t)
	code, stdout, stderr := command(t.Context(), "sudoku --data good.csv --epochs 20")
	if code != 0 || !strings.Contains(stdout, "100.00% of boards (2 of 2)") || !strings.Contains(stdout, ". 2 | . .") || !strings.Contains(stderr, "epoch 20/20") {
		t.Errorf("exit code %d\n%s%s", code, stdout, stderr)
	}
	if keys := summary(t, filepath.Join("runs", "sudoku-1")); keys["test_board_accuracy"] != 1.0 || keys["batch"] != 18.0 {
		t.Errorf("the summary is %v", keys)
	}
}

func TestEarlierRunIsReplacedOnlyOnRequest(t *testing.T) {
	inScratch(t)
	for _, c := range []struct {
		flags string
		code  int
		seed  float64
	}{{"--seed 5", 0, 5}, {"--seed 6", exitBadInput, 5}, {"--seed 7 --overwrite", 0, 7}} {
		code, _, stderr := command(t.Context(), "sudoku --data good.csv --epochs 1 --out result "+c.flags)
		if seed := summary(t, "result")["seed"]; code != c.code || seed != c.seed {
			t.Errorf("%s: exit code %d and seed %v, want %d and %v\n%s", c.flags, code, seed, c.code, c.seed, stderr)
		}
	}
}

func TestBadInput(t *testing.T) {
	inScratch(t)
	for line, want := range map[string]string{
		"":                          "expected a task",
		"chess":                     "chess",
		"sudoku good.csv":           "--data",
		"sudoku --colour":           "--colour",
		"sudoku --seed -1":          "--seed",
		"sudoku --epochs -1":        "--epochs",
		"sudoku --batch 0":          "--batch",
		"sudoku --rate NaN":         "--rate",
		"sudoku --smoothing -1":     "--smoothing",
		"sudoku --data=":            "open",
		"sudoku --data missing.csv": "missing.csv",
		"sudoku --data few.csv":     "at least 10",
		"sudoku --data bad.csv":     "bad.csv: row 2",
		"sudoku --out good.csv":     "--out",
	} {
		if code, stdout, stderr := command(t.Context(), line); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%q: exit code %d, want 2 and %q\n%s%s", line, code, want, stdout, stderr)
		}
	}
	if _, err := os.Stat("runs"); err == nil {
		t.Error("a refused run made a directory")
	}
}
