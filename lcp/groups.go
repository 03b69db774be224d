package lcp

import (
	"context"
	"math"
)

// groups gives each variable the least index among those that M joins it to, however
// indirectly. Rounding errors do not pass from one group to another.
type groups []int

func newGroups(ctx context.Context, m matrix) (groups, error) {
	g := make(groups, len(m))
	for i := range g {
		g[i] = i
	}
	root := func(i int) int {
		for g[i] != i {
			g[i] = g[g[i]]
			i = g[i]
		}
		return i
	}
	err := m.eachRow(ctx, func(i int, r row) {
		for _, j := range r.columns {
			a, b := root(i), root(int(j))
			g[max(a, b)] = min(a, b)
		}
	})
	for i := range g {
		g[i] = root(i)
	}
	return g, err
}

// largest returns, for each variable, the largest size of an entry of v in its group.
func (g groups) largest(v []float64) []float64 {
	sizes := make([]float64, len(v))
	for i, first := range g {
		sizes[first] = max(sizes[first], math.Abs(v[i]))
	}
	for i, first := range g {
		sizes[i] = sizes[first]
	}
	return sizes
}
