package kkt

import "testing"

func TestSumKeepsWhatRoundingLoses(t *testing.T) {
	const large, small = 1 << 40, 1.0 / (1 << 40)
	var s Sum
	s.AddProduct(1+small, 1-small) // 1 − small²
	s.Add(large)
	s.Add(-1)
	s.Add(-large)
	if got := s.Float(); got != -small*small {
		t.Errorf("got %g, want %g", got, -small*small)
	}
}
