package train

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAnEarlierRunIsReplacedOnlyOnRequest(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a", "b")
	rival := must(OpenDirectory(path, Refuse))
	first := mustFit(t, path, Refuse, toy(1))
	_, late := Session{rival, quiet()}.Fit(t.Context(), toy(2))
	if _, err := OpenDirectory(path, Refuse); !errors.Is(err, ErrEarlierRun) || !errors.Is(late, ErrEarlierRun) || !bytes.Equal(first, savedIn(path)) {
		t.Errorf("got %v and %v, want ErrEarlierRun twice and the same checkpoint", err, late)
	}

	left := map[string]bool{summaryName: false, temporaryPrefix + "1": false, "notes.txt": true, temporaryPrefix + "notes": true}
	for name := range left {
		if err := rival.Write(name, nil); err != nil {
			t.Fatal(err)
		}
	}
	if bytes.Equal(first, mustFit(t, path, Overwrite, toy(2))) {
		t.Error("the checkpoint was not replaced")
	}
	for name, want := range left {
		if rival.has(name) != want {
			t.Errorf("%s: left behind is %v, want %v", name, !want, want)
		}
	}
}

// What a reader sees at any moment is what a kill at that moment would leave.
func TestAFileIsAlwaysWhole(t *testing.T) {
	d, data := must(OpenDirectory(t.TempDir(), Refuse)), make([]byte, 1<<20)
	done := make(chan error, 1)
	go func() {
		var err error
		for range 20 {
			err = errors.Join(err, d.Write(checkpointName, data))
		}
		done <- err
	}()
	for len(done) == 0 {
		if info, err := os.Stat(filepath.Join(d.Path, checkpointName)); err == nil && info.Size() != int64(len(data)) {
			t.Errorf("saw %d bytes of %d", info.Size(), len(data))
			break
		}
	}
	if err := <-done; err != nil {
		t.Error(err)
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
