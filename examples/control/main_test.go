package main

import (
	"testing"

	"gonum.org/v1/gonum/stat"
)

// The untrained policy costs 17.9 on average, and clipped LQR 16.9.
func TestLearns(t *testing.T) {
	if costs, err := learn(2 * round); err != nil || costs[0] < 15 || stat.Mean(costs[round:], nil) > 14 {
		t.Errorf("got the costs %v, %v", costs, err)
	}
}
