package sparse

import (
	"fmt"
	"testing"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

func BenchmarkSystem(b *testing.B) {
	for _, s := range []system{controlSystem(12, 4, 30), gridSystem(12), randomSystem("dense", newRand(), 10, 20, 1, 1)} {
		for _, w := range []widths{{1, 1}, {dense.Lanes, 1}, {dense.Lanes, dense.Lanes}} {
			b.Run(fmt.Sprintf("%s/width=%d/values=%d", s.name, w.vector, w.values), func(b *testing.B) { benchmarkSteps(b, s, w) })
		}
	}
	b.Run("large", func(b *testing.B) { benchmarkSteps(b, largeSystem(), widths{1, 1}) })
}

func benchmarkSteps(b *testing.B, s system, w widths) {
	values, diagonal := s.batch(newRand(), w)
	f, x := s.analyse(b).NewLDL(w.vector), make([]float64, len(diagonal))
	factor := func(b *testing.B) {
		if _, err := f.Factor(b.Context(), values, diagonal, testGuard, 1); err != nil {
			b.Fatal(err)
		}
	}
	factor(b)
	run := func(name string, step func(b *testing.B)) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				step(b)
			}
		})
	}
	run("analyse", func(b *testing.B) { s.analyse(b).NewLDL(w.vector) })
	run("factor", factor)
	run("refactor", func(b *testing.B) {
		if _, err := f.Refactor(b.Context(), values, diagonal, testGuard, 1); err != nil {
			b.Fatal(err)
		}
	})
	run("solve", func(*testing.B) { f.Solve(x) })
	run("product", func(*testing.B) { MulVec(x, s.lower, values, diagonal, w.vector) })
}
