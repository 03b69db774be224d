package main

import "testing"

// Half of the steps are enough to get most boards right; guessing gets none.
func TestLearns(t *testing.T) {
	if solved, err := learn(steps / 2); err != nil || solved < batch/2 {
		t.Errorf("solved %d of %d boards, %v", solved, batch, err)
	}
}
