package ipm_test

import (
	"testing"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// BenchmarkLargeDense times one dense problem on the cores that -cpu gives.
func BenchmarkLargeDense(b *testing.B) {
	structure := qptest.Structure{Variables: 2000, Equalities: 500, Inequalities: 2000, Curvature: qptest.Definite, Bounds: true}
	p := &structure.Plant(qptest.Rand(1)).Problem
	b.ResetTimer()
	for range b.N { // b.Loop would time the first entry of -cpu on the cores of the last
		if got, err := ipm.Solve(b.Context(), p, ipm.Settings{}); err != nil || got.Status != ipm.Optimal {
			b.Fatal(got, err)
		}
	}
}
